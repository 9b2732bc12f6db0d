//! The rows of a run of states, made by one task in two passes. Between them the explorer numbers
//! the new targets, in order, so that no number depends on the threads.

use super::packed::{MISSING, Packed};
use crate::base::{Result, number};
use crate::chain::matrix::{SAFE_WEIGHT, normalise};
use crate::chain::numbered::{Numbering, exact_row};
use crate::network::{Network, Stepper};
use std::ops::Range;

/// How many targets are looked up together.
const FETCHED: usize = 64;

/// Why a task did not finish its states.
#[derive(Clone, Copy, Default)]
pub(super) enum Stop {
    #[default]
    Finished,
    /// The next state has this many joint moves, and there is no room for them.
    Full(f64),
    DeadEnd,
}

#[derive(Default)]
pub(super) struct Rows {
    pub(super) states: Range<u32>,
    pub(super) stop: Stop,
    /// Where each row ends in `entries`.
    pub(super) ends: Vec<usize>,
    /// A target and a weight. After `finish`, sorted and normalised.
    pub(super) entries: Vec<(u32, f64)>,
    /// The most joint moves that were added into one entry.
    pub(super) most_merged: usize,
    /// The entries whose target was new, and the key of every entry's target.
    missing: Vec<usize>,
    keys: Vec<u64>,
    /// The states whose weights are out of range for floats.
    extreme: Vec<u32>,
    locals: Vec<u32>,
    key: Vec<u64>,
    weights: Vec<f64>,
}

impl Rows {
    /// Lists the joint moves of `self.states`, as far as there is `room`, and shortens it to those done.
    pub(super) fn list(
        &mut self,
        network: &Network,
        packed: &Packed,
        stepper: &mut Stepper,
        room: f64,
        absorb: bool,
    ) -> Result<()> {
        let Self { ends, entries, missing, keys, extreme, locals, key, weights, .. } = self;
        let levels = network.levels.len();
        ends.clear();
        entries.clear();
        missing.clear();
        keys.clear();
        extreme.clear();
        locals.resize(levels, 0);
        key.clear();
        key.resize(packed.words(), 0);
        weights.clear();
        weights.resize(levels + 1, 1.0);
        self.stop = Stop::Finished;
        for state in self.states.clone() {
            packed.locals(state, locals);
            let moves = stepper.load(network, locals);
            if entries.len() as f64 + moves > room || (moves == 0.0 && !absorb) {
                self.stop = if moves == 0.0 { Stop::DeadEnd } else { Stop::Full(moves) };
                self.states.end = state;
                break;
            }
            if moves == 0.0 {
                packed.pack(locals, key);
                keys.extend_from_slice(key);
                entries.push((MISSING, 1.0));
            } else if stepper.least_weight() < SAFE_WEIGHT {
                extreme.push(state);
            }
            stepper.walk(|level, step| {
                packed.field(network.levels[level].component).set(key, step.target);
                weights[level + 1] = weights[level] * step.weight;
                if level + 1 == levels {
                    key.iter().for_each(|&word| keys.push(word));
                    entries.push((MISSING, weights[levels]));
                }
                Ok(())
            })?;
            ends.push(entries.len());
        }
        let blocks = entries.chunks_mut(FETCHED).zip(keys.chunks(FETCHED * packed.words()));
        for (entries, keys) in blocks {
            packed.fetch(keys.chunks_exact(packed.words()));
            let each = entries.iter_mut().zip(keys.chunks_exact(packed.words()));
            each.for_each(|(entry, key)| entry.0 = packed.find(key));
        }
        missing.extend((0..entries.len()).filter(|&entry| entries[entry].0 == MISSING));
        Ok(())
    }

    pub(super) fn number_targets(&mut self, packed: &mut Packed) {
        let words = packed.words();
        let key = |&entry: &usize| &self.keys[entry * words..][..words];
        for block in self.missing.chunks(FETCHED) {
            packed.fetch(block.iter().map(key));
            block.iter().for_each(|entry| self.entries[*entry].0 = packed.insert(key(entry)));
        }
    }

    /// Sorts each row, adds up the moves to one target, and normalises.
    pub(super) fn finish(&mut self, network: &Network, packed: &Packed) -> Result<()> {
        let Self { ends, entries, weights, locals, .. } = self;
        let (mut first, mut kept, mut stepper) = (0, 0, None);
        for (state, end) in self.states.clone().zip(ends) {
            let row = &mut entries[first..*end];
            row.sort_unstable_by_key(|&(target, _)| target);
            weights.clear();
            while first < *end {
                let run =
                    entries[first..*end].iter().take_while(|entry| entry.0 == entries[first].0);
                let (merged, weight) =
                    run.fold((0, 0.0), |(count, sum), entry| (count + 1, sum + entry.1));
                self.most_merged = self.most_merged.max(merged);
                entries[kept + weights.len()].0 = entries[first].0;
                weights.push(weight);
                first += merged;
            }
            if self.extreme.binary_search(&state).is_ok() || !normalise(weights) {
                let stepper = stepper.get_or_insert_with(|| Stepper::new(network));
                packed.locals(state, locals);
                stepper.load(network, locals);
                let exact = exact_row(network, stepper, state, |target| packed.number(target))?;
                weights
                    .iter_mut()
                    .zip(exact)
                    .for_each(|(weight, (_, p))| *weight = number::nearest(&p));
            }
            entries[kept..].iter_mut().zip(&*weights).for_each(|(entry, &weight)| entry.1 = weight);
            kept += weights.len();
            *end = kept;
        }
        entries.truncate(kept);
        Ok(())
    }
}
