//! Smaller automata that behave alike, and chains as components.

use super::Automaton;
use markov_engine::base::Result;
use markov_engine::chain::Chain;
use markov_engine::reduce;

impl<L, R, T, B, K> Automaton<L, R, T, B, K> {
    /// The quotient by bisimulation of what the start and the hooks reach. It keeps only the labels
    /// and rewards named, and can replace this automaton in any expression. Its states are no Rust
    /// values, so a closure over the parts of a composite sees only its labels.
    ///
    /// The initial states stay apart from the rest, unless `"-init"` is among the labels.
    ///
    /// ```
    /// use markov_algebra::prelude::*;
    ///
    /// let lamp = automaton! { states off, on; label lit: on; idle; off -> on; on -> off; };
    /// let lamps = expr!(lamp * ...4).minimise(&["lit"], &[])?;
    /// assert_eq!(lamps.inspect()?.states().len(), 5); // from 0 to 4 are lit
    /// # Ok::<(), markov_algebra::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a name is unknown, or the automaton is faulty or too large to list.
    pub fn minimise(&self, labels: &[&str], rewards: &[&str]) -> Result<Self> {
        Ok(self.with_term(reduce::minimise_term(self.term(), labels, rewards)?))
    }
}

/// A chain, perhaps one from a file, as a closed component with its labels, rewards and start.
impl From<&Chain> for Automaton {
    fn from(chain: &Chain) -> Self {
        Self::from_term(reduce::chain_term(chain))
    }
}
