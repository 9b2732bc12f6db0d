//! What a minimisation has to keep, from the names that the user gives.

use crate::base::{Result, unknown_name};
use crate::term::Name;

const BUILT_IN: [&str; 2] = ["init", "deadlock"];

pub(super) struct Kept {
    /// The model's own labels that are kept, in its order.
    pub(super) labels: Vec<Name>,
    pub(super) rewards: Vec<Name>,
    /// Whether the built-in `init` must keep its meaning.
    pub(super) init: bool,
    /// Whether the built-in `deadlock` must keep its meaning.
    pub(super) deadlock: bool,
}

impl Kept {
    /// Those of the model's `own` labels and rewards that are asked for. `-init` and `-deadlock`
    /// among the labels waive these two.
    pub(super) fn new(own: (&[Name], &[Name]), labels: &[&str], rewards: &[&str]) -> Result<Self> {
        let has = |names: &[Name], name: &str| names.iter().any(|other| **other == *name);
        let is_built_in =
            |label: &str| BUILT_IN.contains(&label.strip_prefix('-').unwrap_or(label));
        if let Some(label) = labels.iter().find(|label| !has(own.0, label) && !is_built_in(label)) {
            return Err(unknown_name("label", label, own.0.iter().map(|l| &**l).chain(BUILT_IN)));
        }
        if let Some(reward) = rewards.iter().find(|reward| !has(own.1, reward)) {
            return Err(unknown_name("reward", reward, own.1));
        }
        // Dropping a model's own `deadlock` would let the built-in one take its place unnoticed.
        let keeps = |label: &str| {
            labels.contains(&label)
                || (BUILT_IN.contains(&label) && !labels.contains(&&*format!("-{label}")))
        };
        let [init, deadlock] = BUILT_IN.map(|label| keeps(label) && !has(own.0, label));
        Ok(Self {
            labels: own.0.iter().filter(|label| keeps(label)).cloned().collect(),
            rewards: own.1.iter().filter(|name| rewards.contains(&&***name)).cloned().collect(),
            init,
            deadlock,
        })
    }
}
