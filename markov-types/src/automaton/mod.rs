//! The user's handle on an automaton. Each file here adds one family of its methods.

mod annotations;
mod inspection;
mod operations;
mod simulation;

pub use inspection::{Decomposition, Inspection};
pub use markov_engine::inspect::Transition;

use crate::interface::{One, Zero};
use crate::kind::Weighted;
use crate::wiring::Closed;
use markov_engine::base::{Options, Result};
use markov_engine::chain::{self, Chain};
use markov_engine::term::Term;
use std::{fmt, marker::PhantomData};

/// A weighted automaton with a left and a right parallel interface, which carry signals, and a top
/// and a bottom sequential interface, which are hooks into its states.
///
/// Make one with `automaton!` or a [`Component`](crate::Component), and compose with `expr!` or
/// the methods here. It is a cheap, immutable handle: composing multiplies nothing out, and a
/// fault such as a negative weight comes out of whatever evaluates it.
///
/// ```
/// use markov_algebra::prelude::*;
///
/// alphabet!(Tick { eps, tick });
///
/// fn toggle() -> Automaton<Tick, Tick> {
///     automaton! {
///         left Tick; right Tick;
///         states off, on;
///         idle;
///         off -> on: tick / tick;
///         on -> off: tick / tick;
///     }
/// }
///
/// let ring = expr!(Pfb(toggle() || ...5));
/// assert_eq!(ring.chain()?.state_count(), 2);
/// # Ok::<(), markov_algebra::Error>(())
/// ```
#[must_use]
pub struct Automaton<Left = One, Right = One, Top = Zero, Bottom = Zero, Kind = Weighted> {
    term: Term,
    /// Whether the user chose the term's name, which `expr!` then leaves alone.
    named: bool,
    types: Types<(Left, Right, Top, Bottom, Kind)>,
}

/// Type parameters that no value of the holder contains.
pub(crate) type Types<T> = PhantomData<fn() -> T>;

impl<L, R, T, B, K> Automaton<L, R, T, B, K> {
    /// The caller vouches that the types are the term's interfaces and kind.
    pub(crate) fn from_term(term: Term) -> Self {
        Self { term, named: false, types: PhantomData }
    }

    pub(crate) fn term(&self) -> &Term {
        &self.term
    }

    /// The same automaton but for its annotations or its kind, under the same name.
    fn with_term<J>(&self, term: Term) -> Automaton<L, R, T, B, J> {
        Automaton { term, named: self.named, types: PhantomData }
    }

    /// The same automaton, called `name` in errors, paths and pictures. Without this, `expr!`
    /// calls an operand by its variable or function.
    pub fn named(&self, name: &str) -> Self {
        Self { named: true, ..Self::from_term(self.term.named(name)) }
    }

    /// The same automaton, called `name` unless the user has named it.
    pub(crate) fn known_as(&self, name: &str) -> Self {
        if self.named { self.clone() } else { Self::from_term(self.term.named(name)) }
    }

    /// The same automaton, forgetting that it is positive or Markov.
    pub fn weighted(&self) -> Automaton<L, R, T, B> {
        self.with_term(self.term.clone())
    }

    /// The Markov chain of a closed automaton: its reachable part, with the weights out of each
    /// state scaled to sum to 1.
    ///
    /// # Errors
    /// If a part is faulty, a reachable state has no move, or a limit of [`Options`] is reached.
    pub fn chain(&self) -> Result<Chain>
    where
        L: Closed<R>,
    {
        self.chain_with(&Options::new())
    }

    /// [`chain`](Self::chain), built and later checked under `options`.
    ///
    /// # Errors
    /// As for [`chain`](Self::chain).
    pub fn chain_with(&self, options: &Options) -> Result<Chain>
    where
        L: Closed<R>,
    {
        chain::build(&self.term, options)
    }
}

impl<L, R, T, B, K> Clone for Automaton<L, R, T, B, K> {
    fn clone(&self) -> Self {
        self.with_term(self.term.clone())
    }
}

impl<L, R, T, B, K> fmt::Debug for Automaton<L, R, T, B, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.fmt(f)
    }
}
