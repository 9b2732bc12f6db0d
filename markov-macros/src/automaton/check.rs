//! The faults of a definition that the compiler would not find, or not in the user's words.

use super::syntax::{Definition, States};
use crate::tokens::advice;
use std::collections::HashSet;
use syn::{Error, Result};

/// Checks that each state or variable is declared once, and that there is a start.
pub(super) fn names(definition: &Definition) -> Result<()> {
    let mut known = HashSet::new();
    match &definition.states {
        States::Listed(states) => {
            if let Some(state) = states.iter().find(|state| !known.insert(state.text.clone())) {
                let message = format!("the state `{}` is listed twice", state.text);
                return Err(Error::new(state.span, message));
            }
            let mentioned = &definition.mentions.states;
            if let Some(state) = mentioned.iter().find(|state| !known.contains(&state.text)) {
                let listed: Vec<String> = states.iter().map(|state| state.text.clone()).collect();
                let advice = advice(&state.text, &listed);
                let message = format!("unknown state `{}`; {advice}", state.text);
                return Err(Error::new(state.span, message));
            }
        }
        States::Variables(variables) => {
            let mut names = variables.iter().map(|variable| &variable.name);
            if let Some(name) = names.find(|name| !known.insert(name.to_string())) {
                let message = format!("the variable `{name}` is declared twice");
                return Err(Error::new(name.span(), message));
            }
        }
        States::Value { initial: None, span, .. } if definition.start.is_none() => {
            let message = "there is no initial state; add `= value` here, or `start a, b;`";
            return Err(Error::new(*span, message));
        }
        States::Value { .. } => {}
    }
    Ok(())
}
