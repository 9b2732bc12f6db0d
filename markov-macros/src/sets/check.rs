//! The faults of a declared set.

use super::{Sort, parse::Declaration};
use std::collections::HashSet;
use syn::Error;

/// Makes the declaration one that can be expanded, and returns its first fault.
pub(super) fn repair(declaration: &mut Declaration, sort: Sort) -> Option<Error> {
    let name = &declaration.name;
    let Some(members) = &mut declaration.members else {
        let message = format!("hooks are listed: write `hooks!({name} {{ a, b }})`");
        return (sort == Sort::Hooks).then(|| Error::new(name.span(), message));
    };
    if members.is_empty() {
        return Some(Error::new(
            name.span(),
            format!("`{name}` is empty; the empty set is `Zero`"),
        ));
    }
    let (mut seen, mut fault) = (HashSet::new(), None);
    members.retain(|member| {
        let new = seen.insert(member.name.to_string());
        if !new && fault.is_none() {
            let message = format!("`{}` is listed twice in `{name}`", member.name);
            fault = Some(Error::new(member.name.span(), message));
        }
        new
    });
    fault
}
