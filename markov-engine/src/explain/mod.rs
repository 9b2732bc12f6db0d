//! Why a condition can come about: the shortest and the most probable path to it.

mod likeliest;
mod shortest;

use crate::base::{Error, Result};
use crate::chain::{Chain, Path, StateSet};
use crate::query::Condition;

/// In place of the state before one that has none.
const NONE: u32 = u32::MAX;

impl Chain {
    /// A path with the fewest steps from an initial state to one in which `goal` holds, or `None`
    /// if there is no such path.
    ///
    /// # Errors
    /// If `goal` does not fit the chain, or the search is over the budget.
    pub fn shortest_path(&self, goal: impl Into<Condition>) -> Result<Option<Path>> {
        self.path(&goal.into(), shortest::search)
    }

    /// The most probable path from an initial state to one in which `goal` holds, or `None` if
    /// there is no such path. An initial distribution counts towards the probability.
    ///
    /// Paths are compared in floating point, so of two whose probabilities agree to rounding,
    /// either may be chosen. The probabilities in the path are exact.
    ///
    /// # Errors
    /// If `goal` does not fit the chain, or the search is over the budget.
    pub fn likeliest_path(&self, goal: impl Into<Condition>) -> Result<Option<Path>> {
        self.path(&goal.into(), likeliest::search)
    }

    /// `search` gives the states of the path, or none.
    fn path(
        &self,
        goal: &Condition,
        search: fn(&mut Search<'_>, &StateSet) -> Result<Vec<u32>>,
    ) -> Result<Option<Path>> {
        self.options().run(|| {
            let mut work = Search { chain: self, spent: 0, next_tick: 0 };
            let states = search(&mut work, &goal.states(self)?)?;
            let Some(&first) = states.first() else { return Ok(None) };
            let steps = states.windows(2).map(|pair| self.space().step(pair[0], pair[1]));
            Ok(Some(Path { start: self.space().name(first), steps: steps.collect::<Result<_>>()? }))
        })
    }
}

/// A search under way, and the work that it has done.
struct Search<'a> {
    chain: &'a Chain,
    spent: u64,
    next_tick: u64,
}

impl Search<'_> {
    fn spend(&mut self, operations: u64) -> Result<()> {
        const OPERATIONS_PER_TICK: u64 = 1 << 22;
        let options = self.chain.options();
        self.spent = self.spent.saturating_add(operations);
        if self.spent > options.budget {
            return Err(Error::limit(format!(
                "the search for a path takes more than the budget of {} operations; choose a \
                 nearer goal, or raise `Options::budget`",
                options.budget
            )));
        }
        if self.spent >= self.next_tick {
            self.next_tick = self.spent.saturating_add(OPERATIONS_PER_TICK);
            options.tick("searching for a path", self.spent, None)?;
        }
        Ok(())
    }
}

/// The path that ends in `last`, given the state before each.
fn trace(last: u32, before: &[u32]) -> Vec<u32> {
    let earlier = |&state: &u32| Some(before[state as usize]).filter(|&state| state != NONE);
    let mut states: Vec<u32> = std::iter::successors(Some(last), earlier).collect();
    states.reverse();
    states
}
