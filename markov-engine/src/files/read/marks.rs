//! Gathers what a file says of its states (labels, rewards, names), and completes the chain.

use super::numbers::{Numbers, ZERO};
use crate::base::{Interner, Options, Result};
use crate::chain::{Amounts, Chain, Initial, Listing, Reward, StateSet};
use crate::files::{fault, names::unescape};
use hashbrown::{HashMap, HashSet};
use std::path::Path;

/// States with the positions of their amounts; the other states have 0.
pub(super) type Sparse = Vec<(u32, u32)>;

#[derive(Default)]
pub(super) struct Marks {
    /// The position in `labels` of each label, as the file spells it.
    positions: HashMap<String, usize>,
    labels: Vec<(String, Vec<u32>)>,
    /// Each reward, as the file spells it, with its amounts on states and on transitions.
    pub(super) rewards: Vec<(String, [Sparse; 2])>,
    pub(super) amounts: Numbers,
    /// Used only if every state has a name of its own.
    pub(super) names: Vec<String>,
}

impl Marks {
    /// Declares a label, if it is new, and gives its position.
    pub(super) fn declare(&mut self, label: &str) -> usize {
        *self.positions.entry_ref(label).or_insert_with(|| {
            self.labels.push((label.to_owned(), Vec::new()));
            self.labels.len() - 1
        })
    }

    pub(super) fn declared(&self, label: &str) -> Option<usize> {
        self.positions.get(label).copied()
    }

    pub(super) fn mark(&mut self, label: usize, state: u32) {
        self.labels[label].1.push(state);
    }

    /// The chain with these rows. `path` is the file that has the labels.
    pub(super) fn complete(
        self,
        mut listing: Listing,
        path: &Path,
        options: &Options,
    ) -> Result<Chain> {
        let count = listing.starts.len() - 1;
        let per_state = self.labels.len() as f64 / 8.0 + 8.0 * self.rewards.len() as f64;
        let affordable = options.afford("the labels and rewards", per_state * count as f64);
        affordable.map_err(|error| error.within(path.display()))?;
        let mut initial = StateSet::new();
        for (label, states) in &self.labels {
            let mut set = StateSet::with_capacity(count);
            set.extend(states.iter().map(|&state| state as usize));
            let absorbing =
                |s: usize| listing.targets[listing.starts[s]..listing.starts[s + 1]] == [s as u32];
            match label.as_str() {
                "init" => initial = set,
                // The built-in label says the same, and keeps its meaning in a composite.
                "deadlock" if (0..count).all(|state| set[state] == absorbing(state)) => {}
                _ => listing.labels.push((unescape(label).into(), vec![set])),
            }
        }
        if initial.is_clear() {
            return Err(fault(path, "no state is labelled `init`; label the initial states"));
        }
        for (name, [state, transition]) in &self.rewards {
            let (state, transition) = (self.dense(state, count), self.dense(transition, count));
            listing.rewards.push((unescape(name).into(), Reward { state, transition }));
        }
        let labels = repeated(listing.labels.iter().map(|(name, _)| &**name));
        let rewards = repeated(listing.rewards.iter().map(|(name, _)| &**name));
        if let Some((what, name)) =
            labels.map(|n| ("labels", n)).or(rewards.map(|n| ("rewards", n)))
        {
            return Err(fault(path, format!("two {what} are called \"{name}\"; rename one")));
        }
        if self.names.len() == count && repeated(self.names.iter().map(String::as_str)).is_none() {
            listing.names = self.names;
        }
        Ok(listing.into_chain(Initial { states: initial, distribution: None }, options))
    }

    fn dense(&self, sparse: &Sparse, count: usize) -> Amounts {
        let mut positions = vec![ZERO; if sparse.is_empty() { 1 } else { count }];
        sparse.iter().for_each(|&(state, amount)| positions[state as usize] = amount);
        let mut used = Interner::default();
        positions.iter_mut().for_each(|position| *position = used.intern(*position));
        let distinct = used.values().iter().map(|&at| self.amounts.exact(at).clone()).collect();
        Amounts { distinct, positions: if used.len() > 1 { positions } else { Vec::new() } }
    }
}

fn repeated<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let mut seen = HashSet::new();
    names.find(|&name| !seen.insert(name))
}
