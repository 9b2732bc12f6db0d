//! Chains: the normalised reachable part of a closed automaton, with numbered states.
//!
//! A chain is a [`Space`] (what the states are, exactly) and an [`Operator`] (products in floating
//! point and the graph), with two engines behind the second.

mod handle;
mod listing;
mod matrix;
mod operator;
mod path;
mod space;

pub use handle::Chain;
pub(crate) use handle::Initial;
pub(crate) use listing::Listing;
pub(crate) use matrix::Matrix;
pub(crate) use operator::{Direction, Operator, Rounding, StateSet};
pub use path::{Path, Step};
pub(crate) use space::{Amounts, Reward, Row, RowReader, Space};

use crate::base::{Error, Options, Result};
use crate::term::Term;

/// The chain of a closed term.
pub fn build(term: &Term, options: &Options) -> Result<Chain> {
    let _ = (term, options);
    Err(Error::model("exploration is not built yet"))
}
