//! Hooks by element and by number.

use crate::base::{Error, Result};
use crate::term::{Ranges, Shape, Signal, Signals};

/// The number of a hook of `shape`.
pub fn hook_number(shape: &Shape, hook: &Signal) -> Result<usize> {
    let (ranges, mut factors) = (Ranges::default(), Signals::new());
    shape.encode(hook, &ranges, &mut factors)?;
    Ok(shape.join(&factors, &ranges)? as usize)
}

/// The user's name for the hook with this number.
pub(super) fn hook_name(shape: &Shape, number: usize) -> String {
    match shape.decode(number as u64, &Ranges::default()) {
        Ok(hook) if !shape.is_one() => shape.describe(&hook),
        _ => "()".to_owned(),
    }
}

/// What each hook of `shape` points to, by the hook's number. Each must be given once.
pub fn hook_targets<S>(shape: &Shape, given: impl Iterator<Item = (Signal, S)>) -> Result<Vec<S>> {
    let fault = |number: usize, what: &str| {
        let name = hook_name(shape, number);
        Err(Error::model(format!("the hook {name} of {shape} {what}; give it one state")))
    };
    let numbered = given.map(|(hook, state)| Ok((hook_number(shape, &hook)?, state)));
    let mut numbered = numbered.collect::<Result<Vec<_>>>()?;
    numbered.sort_by_key(|&(number, _)| number);
    if let Some(pair) = numbered.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return fault(pair[0].0, "is given twice");
    }
    let mapped = numbered.iter().zip(0..).take_while(|((number, _), at)| number == at).count();
    if mapped < shape.hook_count() {
        return fault(mapped, "is left unmapped");
    }
    Ok(numbered.into_iter().map(|(_, state)| state).collect())
}
