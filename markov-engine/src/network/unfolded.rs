//! An automaton multiplied out: its states and transitions in lists. This is for small automata,
//! open or closed: their matrices, kinds, pictures and quotients.

use crate::base::{Error, Options, Rational, Result};
use crate::term::{Earnings, Interfaces, Name, Signal, Start, Term};

/// Which states to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Every state, as in the paper: a product in lexicographic order, a sequential composite in
    /// the order of the first member of each class. A component over Rust values has the states
    /// that its own moves reach from its start and its hooks.
    All,
    /// Those reached from the start and the hooks, under any signals, in breadth-first order.
    Reachable,
}

/// A transition of an [`Unfolded`] automaton. Its weight is positive.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) from: u32,
    pub(crate) to: u32,
    /// The position of the left signal in [`Unfolded::left`].
    pub(crate) left: u32,
    /// The position of the right signal in [`Unfolded::right`].
    pub(crate) right: u32,
    pub(crate) weight: Rational,
    pub(crate) earnings: Earnings,
}

/// An automaton with everything listed.
#[derive(Clone, Debug)]
pub struct Unfolded {
    pub(crate) interfaces: Interfaces,
    pub(crate) states: Vec<String>,
    pub(crate) start: Start<u32, Rational>,
    /// The state of each top hook.
    pub(crate) top: Vec<u32>,
    /// The state of each bottom hook.
    pub(crate) bottom: Vec<u32>,
    /// The left signals that occur; `interfaces.left.describe` names them.
    pub(crate) left: Vec<Signal>,
    /// The right signals that occur.
    pub(crate) right: Vec<Signal>,
    /// In order of source. Two with the same ends and signals differ in their earnings.
    pub(crate) edges: Vec<Edge>,
    /// For each label, how many parts carry it in each state.
    pub(crate) labels: Vec<(Name, Vec<u32>)>,
    /// For each reward, its amount in each state.
    pub(crate) rewards: Vec<(Name, Vec<Rational>)>,
}

impl Unfolded {
    /// Lists `term`, or fails with [`crate::base::ErrorKind::Limit`] past `most` states.
    pub(crate) fn new(term: &Term, extent: Extent, most: usize, options: &Options) -> Result<Self> {
        let _ = (term, extent, most, options);
        Err(Error::model("unfolding is not built yet"))
    }
}
