//! Dijkstra's search, in which a step costs minus the logarithm of its probability. Logarithms do
//! not underflow, however long the path or rare the step.

use super::{NONE, Search, trace};
use crate::base::{Rational, Result, number};
use crate::chain::{Direction, StateSet};
use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The operations that the budget is charged for one transition of an exact row.
const EXACT_TRANSITION: u64 = 2000;

pub(super) fn search(work: &mut Search<'_>, goal: &StateSet) -> Result<Vec<u32>> {
    let chain = work.chain;
    let (initial, count, matrix) =
        (chain.initial(), chain.state_count(), chain.operator().matrix());
    let mut open = StateSet::with_capacity(count);
    open.insert_range(..);
    if matrix.is_none() {
        // Rows are costly here, and only those that lead to the goal need to be read.
        open = chain.operator().closure(Direction::Backward, goal, &open, chain.options())?;
    }
    let mut frontier = Frontier {
        open,
        best: vec![(f64::INFINITY, 0); count],
        before: vec![NONE; count],
        pending: BinaryHeap::new(),
    };
    match &initial.distribution {
        Some(states) => states.iter().for_each(|(s, p)| frontier.offer(NONE, *s, (cost(p), 0))),
        None => initial.states.ones().for_each(|s| frontier.offer(NONE, s as u32, (0.0, 0))),
    }
    let mut rows = chain.space().rows();
    while let Some((state, (so_far, steps))) = frontier.settle() {
        if goal[state as usize] {
            return Ok(trace(state, &frontier.before));
        }
        let mut offer = |to: u32, cost: f64| frontier.offer(state, to, (so_far + cost, steps + 1));
        match matrix.map(|matrix| matrix.row(state)) {
            Some((targets, values)) if values.iter().all(|p| p.is_normal()) => {
                work.spend(targets.len() as u64)?;
                targets.iter().zip(values).for_each(|(&to, p)| offer(to, -p.min(1.0).ln()));
            }
            _ => {
                let row = rows(state)?;
                work.spend(row.len() as u64 * EXACT_TRANSITION)?;
                row.iter().for_each(|(to, p)| offer(*to, cost(p)));
            }
        }
    }
    Ok(Vec::new())
}

fn cost(probability: &Rational) -> f64 {
    let logarithm = |integer: &UBig| {
        let shift = integer.bit_len().saturating_sub(64);
        (integer >> shift).to_f64().value().ln() + shift as f64 * std::f64::consts::LN_2
    };
    match number::nearest(probability) {
        float if float.is_normal() => float.ln().abs(),
        _ => {
            logarithm(probability.denominator())
                - logarithm(&probability.numerator().unsigned_abs())
        }
    }
}

/// The cost of a path, and then its steps, which decide a tie.
type Length = (f64, u32);

struct Frontier {
    /// The states whose best path is not known yet.
    open: StateSet,
    best: Vec<Length>,
    before: Vec<u32>,
    /// The bits of a float that is not negative are in its order.
    pending: BinaryHeap<Reverse<(u64, u32, u32)>>,
}

impl Frontier {
    #[inline]
    fn offer(&mut self, from: u32, to: u32, length: Length) {
        if self.open[to as usize] && length < self.best[to as usize] {
            (self.best[to as usize], self.before[to as usize]) = (length, from);
            self.pending.push(Reverse((length.0.to_bits(), length.1, to)));
        }
    }

    /// The nearest open state, which is then closed.
    fn settle(&mut self) -> Option<(u32, Length)> {
        let mut nearest = std::iter::from_fn(|| self.pending.pop()).map(|Reverse(entry)| entry.2);
        let state = nearest.find(|&state| self.open[state as usize])?;
        self.open.remove(state as usize);
        Some((state, self.best[state as usize]))
    }
}
