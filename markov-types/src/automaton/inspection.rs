//! An automaton multiplied out: its matrices, its kind and its decomposition.

use super::{Automaton, Types};
use crate::interface::{Element, One, Zero};
use crate::kind::{Kind, Markov, Positive};
use markov_engine::base::{Result, Weight};
use markov_engine::inspect::{self, Transition};
use num_rational::BigRational;
use std::{fmt, marker::PhantomData};

impl<L, R, T, B, K: Kind> Automaton<L, R, T, B, K> {
    /// The same automaton as a positive one, if every state has an `eps / eps` move.
    ///
    /// This looks at every state, as [`inspect`](Self::inspect) does. Check the parts of a large
    /// system instead: `*`, `||` and `Pfb` keep them positive.
    ///
    /// # Errors
    /// If a side has no `eps`, or naming a state with no such move; and as for `inspect`.
    pub fn positive(&self) -> Result<Automaton<L, R, T, B, Positive>> {
        if K::RANK < Positive::RANK {
            inspect::Inspection::all(&self.term)?.check_positive()?;
        }
        self.term.check().map(|()| self.with_term(self.term.clone()))
    }

    /// The same automaton as a Markov one, if it is positive and the weights out of every state
    /// sum to 1.
    ///
    /// # Errors
    /// Naming a state that fails; and as for [`positive`](Self::positive).
    pub fn markov(&self) -> Result<Automaton<L, R, T, B, Markov>> {
        if K::RANK < Markov::RANK {
            inspect::Inspection::all(&self.term)?.check_markov()?;
        }
        self.term.check().map(|()| self.with_term(self.term.clone()))
    }

    /// Lists every state and transition, as the paper defines them. A product has its states in
    /// lexicographic order. A component over Rust values has those that its own moves reach.
    ///
    /// # Errors
    /// If a part is faulty, or there are more than a million states.
    pub fn inspect(&self) -> Result<Inspection<L, R>> {
        Ok(Inspection { listed: inspect::Inspection::all(&self.term)?, types: PhantomData })
    }

    /// Lists the states that are reached from the start and the hooks, under any signals.
    ///
    /// # Errors
    /// As for [`inspect`](Self::inspect).
    pub fn inspect_reachable(&self) -> Result<Inspection<L, R>> {
        Ok(Inspection { listed: inspect::Inspection::reachable(&self.term)?, types: PhantomData })
    }

    /// Takes the automaton apart into single transitions and wires (section 4.1 of the paper).
    ///
    /// # Errors
    /// If it has more than 10,000 transitions; and as for [`inspect`](Self::inspect).
    pub fn decompose(&self) -> Result<Decomposition<L, R, T, B>> {
        let pieces = inspect::Inspection::all(&self.term)?.decompose()?;
        Ok(Decomposition { pieces, types: PhantomData })
    }
}

/// The states, hooks and matrices of an automaton, from [`Automaton::inspect`].
///
/// ```
/// use markov_algebra::prelude::*;
///
/// alphabet!(A { eps, go });
///
/// let gate = automaton! { left A; states shut, open; idle; shut -> open: go / eps @ 1/3; };
/// let gate = gate.inspect()?;
/// assert_eq!(gate.states(), ["shut", "open"]);
/// assert_eq!(gate.matrix(A::go, Eps)?[0], [ratio!(0), ratio!(1 / 3)]);
/// # Ok::<(), markov_algebra::Error>(())
/// ```
pub struct Inspection<Left = One, Right = One> {
    listed: inspect::Inspection,
    types: Types<(Left, Right)>,
}

impl<L, R> Inspection<L, R> {
    /// The names of the states, in the order of the matrices' rows and columns.
    #[must_use]
    pub fn states(&self) -> &[String] {
        self.listed.states()
    }

    /// The names of the initial states.
    pub fn initial_states(&self) -> impl Iterator<Item = &str> {
        self.listed.initial_states()
    }

    /// γ0: each top hook with its state, by name.
    pub fn top(&self) -> impl Iterator<Item = (String, &str)> {
        self.listed.top()
    }

    /// γ1: each bottom hook with its state, by name.
    pub fn bottom(&self) -> impl Iterator<Item = (String, &str)> {
        self.listed.bottom()
    }

    /// The entries of all the matrices that are not 0, in order of source and then of target.
    pub fn transitions(&self) -> impl Iterator<Item = Transition> {
        self.listed.transitions()
    }

    /// The matrix for a pair of signals, by rows.
    ///
    /// # Errors
    /// If an integer is outside its range, or there are more than 2,048 states.
    pub fn matrix(
        &self,
        left: impl Element<L>,
        right: impl Element<R>,
    ) -> Result<Vec<Vec<BigRational>>> {
        self.listed.matrix(&left.encode(), &right.encode())
    }

    /// The sum of the matrices for all pairs of signals, by rows.
    ///
    /// # Errors
    /// If there are more than 2,048 states.
    pub fn total_matrix(&self) -> Result<Vec<Vec<BigRational>>> {
        self.listed.total_matrix()
    }

    /// The behaviour under two words of k signals: the row vectors x0, …, xk, where x0 is `start`
    /// and each is the one before times the matrix for the next two signals.
    ///
    /// # Errors
    /// If the words differ in length, an integer is outside its range, or `start` does not have
    /// one entry, not negative, for each state.
    pub fn behaviour(
        &self,
        start: impl IntoIterator<Item: Into<Weight>>,
        left: impl IntoIterator<Item: Element<L>>,
        right: impl IntoIterator<Item: Element<R>>,
    ) -> Result<Vec<Vec<BigRational>>> {
        let left: Vec<_> = left.into_iter().map(Element::encode).collect();
        let right: Vec<_> = right.into_iter().map(Element::encode).collect();
        self.listed.behaviour(start.into_iter().map(Into::into).collect(), &left, &right)
    }
}

impl<L, R> Clone for Inspection<L, R> {
    fn clone(&self) -> Self {
        Self { listed: self.listed.clone(), types: PhantomData }
    }
}

impl<L, R> fmt::Debug for Inspection<L, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspection").field("states", &self.states().len()).finish_non_exhaustive()
    }
}

/// An automaton taken apart, from [`Automaton::decompose`].
pub struct Decomposition<Left = One, Right = One, Top = Zero, Bottom = Zero> {
    pieces: inspect::Decomposition,
    types: Types<(Left, Right, Top, Bottom)>,
}

impl<L, R, T, B> Decomposition<L, R, T, B> {
    /// For each transition, an automaton of two states and that one move. Its top hook is the
    /// source, and its bottom hook the target.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Automaton<L, R, One, One>> {
        self.pieces.parts().iter().cloned().map(Automaton::from_term)
    }

    /// The parts, summed and glued by sequential wires. It has the states, hooks, matrices, start,
    /// labels and rewards of the original; its states are names, no longer Rust values.
    pub fn reassemble(&self) -> Automaton<L, R, T, B> {
        Automaton::from_term(self.pieces.reassemble())
    }
}

impl<L, R, T, B> Clone for Decomposition<L, R, T, B> {
    fn clone(&self) -> Self {
        Self { pieces: self.pieces.clone(), types: PhantomData }
    }
}

impl<L, R, T, B> fmt::Debug for Decomposition<L, R, T, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decomposition").field("parts", &self.parts().len()).finish_non_exhaustive()
    }
}
