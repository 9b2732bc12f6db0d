//! Random runs of a closed automaton.

use super::Automaton;
use crate::checks::Closed;
use markov_engine::simulate::{self, Simulation};

impl<L, R, T, B, K> Automaton<L, R, T, B, K> {
    /// Random runs of a closed automaton from `seed`: a trace, or an estimate with a stated
    /// confidence. No chain is built.
    pub fn simulation(&self, seed: u64) -> Simulation
    where
        L: Closed<R>,
    {
        simulate::simulation(self.term(), seed)
    }
}
