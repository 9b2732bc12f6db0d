//! Gathers transitions in the order of a file, and makes stochastic rows of them.

use super::lines::{Line, fault_at, shown};
use super::numbers::{Numbers, ZERO};
use crate::base::{Error, ErrorKind, Options, Rational, Result, number};
use crate::chain::Listing;
use crate::files::fault;
use hashbrown::HashSet;
use std::path::Path;

/// By how much a row may miss 1: PRISM's figure, with room for the rounding of the sum.
const TOLERANCE: f64 = 1.0001e-5;

/// The most states beyond those that the transitions could mention.
const MAX_UNMENTIONED: usize = 1 << 16;

/// Transitions between two checks of the limit on memory.
const TRANSITIONS_PER_CHECK: usize = 1 << 16;

/// Consecutive transitions with one source.
struct Run {
    source: u32,
    line: u64,
    span: std::ops::Range<usize>,
}

pub(super) struct Rows<'a> {
    path: &'a Path,
    options: &'a Options,
    runs: Vec<Run>,
    /// The target of each transition, and the position of its probability.
    entries: Vec<(u32, u32)>,
    numbers: Numbers,
}

/// The rows of a file, and what was done to them.
pub(super) struct Checked {
    pub(super) listing: Listing,
    /// The states that had no transition, and got a loop.
    pub(super) dead_ends: Vec<u32>,
    /// The pairs of states that the file lists with probability 0.
    pub(super) impossible: HashSet<(u32, u32)>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(path: &'a Path, options: &'a Options) -> Self {
        Self { path, options, runs: Vec::new(), entries: Vec::new(), numbers: Numbers::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// Says that the transitions from this line on leave `source`.
    #[inline]
    pub(super) fn leave(&mut self, line: &Line<'_>, source: u32) {
        if self.runs.last().is_none_or(|run| run.source != source) {
            self.runs.push(Run { source, line: line.number, span: self.len()..self.len() });
        }
    }

    #[inline]
    pub(super) fn add(&mut self, line: &Line<'_>, target: u32, probability: &str) -> Result<()> {
        let known = self.numbers.len();
        let position = self.numbers.read(line, probability, "the probability")?;
        if self.numbers.len() > known && number::is_negative(self.numbers.exact(position)) {
            return Err(line.fault(format!("the probability {} is negative", shown(probability))));
        }
        let run = self.runs.last_mut().ok_or_else(|| line.expected("`state 0`"))?;
        run.span.end += 1;
        self.entries.push((target, position));
        if self.len().is_multiple_of(TRANSITIONS_PER_CHECK) {
            let bytes = 16 * self.len() + 48 * self.runs.len() + 100 * self.numbers.len();
            let affordable = self.options.afford("the chain", bytes as f64);
            affordable.map_err(|error| error.within(self.path.display()))?;
        }
        Ok(())
    }

    /// Sorts each row, adds up its repeated targets and checks its sum. A state with no
    /// transition gets a loop if `absorb` says so.
    pub(super) fn check(mut self, states: usize, absorb: bool) -> Result<Checked> {
        if states > 2 * self.len() + self.runs.len() + MAX_UNMENTIONED {
            let count = self.len();
            let cause = format!("there are {states} states, but only {count} transitions");
            return Err(fault(
                self.path,
                format!("{cause}; number the states from 0 without gaps"),
            ));
        }
        let mut runs = std::mem::take(&mut self.runs);
        runs.sort_by_key(|run| run.source);
        let mut listing = Listing::from_rows([]);
        listing.targets.reserve(self.len());
        listing.weights.reserve(self.len());
        let (mut dead_ends, mut impossible) = (Vec::new(), HashSet::new());
        let (mut row, mut runs) = (Vec::new(), runs.into_iter().peekable());
        for state in 0..states as u32 {
            let line = runs.peek().filter(|run| run.source == state).map(|run| run.line);
            while let Some(run) = runs.next_if(|run| run.source == state) {
                row.extend_from_slice(&self.entries[run.span]);
            }
            if row.is_empty() {
                if !absorb {
                    return Err(self.dead_end(state, line));
                }
                dead_ends.push(state);
                row.push((state, self.numbers.add(Rational::ONE)));
            }
            self.check_sum(&row, state, line)?;
            row.sort_unstable();
            for same in row.chunk_by(|a, b| a.0 == b.0) {
                let (target, mut weight) = same[0];
                if same.len() > 1 {
                    let each = same.iter().map(|&(_, weight)| self.numbers.exact(weight));
                    weight = self.numbers.add(each.fold(Rational::ZERO, |sum, p| sum + p));
                }
                if weight == ZERO {
                    impossible.insert((state, target));
                } else {
                    listing.targets.push(target);
                    listing.weights.push(weight);
                }
            }
            listing.starts.push(listing.targets.len());
            row.clear();
        }
        listing.distinct = self.numbers.into_values();
        Ok(Checked { listing, dead_ends, impossible })
    }

    fn fault(&self, line: Option<u64>, cause: &str) -> Error {
        line.map_or_else(|| fault(self.path, cause), |line| fault_at(self.path, line, cause))
    }

    fn check_sum(&self, row: &[(u32, u32)], state: u32, line: Option<u64>) -> Result<()> {
        let sum: f64 = row.iter().map(|&(_, weight)| self.numbers.float(weight)).sum();
        if (sum - 1.0).abs() <= TOLERANCE {
            return Ok(());
        }
        // Twelve digits hide the rounding of the sum itself.
        let sum = format!("{sum:.11e}").parse().unwrap_or(sum);
        let cause = format!("the probabilities out of state {state} sum to {sum:?}, not 1");
        let advice = match (sum - 1.0).abs() < 0.02 {
            true => "; write them with more digits, or as fractions",
            false if sum > 1.0 => "; if they are the rates of a CTMC, that cannot be read",
            false => "",
        };
        Err(self.fault(line, &format!("{cause}{advice}")))
    }

    fn dead_end(&self, state: u32, line: Option<u64>) -> Error {
        let cause = format!(
            "state {state} has no transition; if the file is not cut off, give the state a loop, \
             or use `Options::absorb_dead_ends`"
        );
        Error::new(ErrorKind::DeadEnd, self.fault(line, &cause).to_string())
    }
}
