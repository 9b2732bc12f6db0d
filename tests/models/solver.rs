//! Textbook linear algebra on the chain of a closed naive automaton, in fractions.

use crate::naive::{Naive, entries};
use num_rational::BigRational;
use num_traits::{One, Zero};

type Vector = Vec<BigRational>;

/// The reachable part of N(Q), from one initial state.
pub struct Dense {
    pub rows: Vec<Vector>,
    start: Vector,
    /// For each state, its number in the naive automaton.
    pub states: Vec<usize>,
}

impl Dense {
    pub fn new(naive: &Naive) -> Self {
        let (normal, states) = (naive.normalise(), Vec::from_iter(naive.reachable().into_keys()));
        let mut rows = vec![vec![BigRational::zero(); states.len()]; states.len()];
        for (from, to, entry) in entries(&normal.matrices[&(0, 0)]) {
            if let (Ok(from), Ok(to)) = (states.binary_search(&from), states.binary_search(&to)) {
                rows[from][to] = entry.weight.clone();
            }
        }
        let start = states.iter().map(|q| naive.start.get(q).cloned().unwrap_or_default());
        Self { rows, start: start.collect(), states }
    }

    /// The chance of being in `goal` at step `steps`, or with `absorb` by then.
    pub fn transient(&self, steps: u64, goal: &[bool], absorb: bool) -> BigRational {
        let mut now = self.start.clone();
        for _ in 0..steps {
            let mut next = vec![BigRational::zero(); now.len()];
            for (from, chance) in now.iter().enumerate() {
                if absorb && goal[from] {
                    next[from] += chance;
                    continue;
                }
                let moves = next.iter_mut().zip(&self.rows[from]).filter(|(_, p)| !p.is_zero());
                moves.for_each(|(sum, p)| *sum += chance * p);
            }
            now = next;
        }
        share(&now, goal)
    }

    /// The share of time in `goal`, for a chain with one recurrent class: π P = π, and π sums to 1.
    pub fn long_run(&self, goal: &[bool]) -> BigRational {
        let size = self.rows.len();
        let mut equations = vec![vec![BigRational::one(); size + 1]];
        for to in 1..size {
            let mut inflow = Vec::from_iter(self.rows.iter().map(|row| row[to].clone()));
            inflow[to] -= BigRational::one();
            inflow.push(BigRational::zero());
            equations.push(inflow);
        }
        equations.rotate_left(1);
        share(&solve(equations), goal)
    }
}

fn share(chances: &[BigRational], goal: &[bool]) -> BigRational {
    chances.iter().zip(goal).filter(|pair| *pair.1).map(|pair| pair.0).sum()
}

/// Gauss-Jordan elimination. Each row ends with its right-hand side.
fn solve(mut rows: Vec<Vector>) -> Vector {
    for column in 0..rows.len() {
        let pivot = (column..rows.len()).find(|&row| !rows[row][column].is_zero()).unwrap();
        rows.swap(column, pivot);
        let unit = Vec::from_iter(rows[column].iter().map(|entry| entry / &rows[column][column]));
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = row[column].clone();
            let terms = row.iter_mut().zip(&unit).filter(|(_, term)| !term.is_zero());
            terms.for_each(|(entry, term)| *entry -= &factor * term);
        }
        rows[column] = unit;
    }
    rows.iter_mut().map(|row| row.pop().unwrap()).collect()
}
