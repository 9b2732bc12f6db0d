//! Networks: the parallel part of a term as components on wires, explored on demand.

mod unfolded;

pub use unfolded::Unfolded;
pub(crate) use unfolded::{Edge, Extent};

use crate::base::Result;
use crate::term::Term;

/// Checks that the names given to [`Term::starting`] are states.
pub fn check_start(term: &Term) -> Result<()> {
    term.check()
}
