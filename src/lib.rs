//! Markov processes from small weighted automata.

#[cfg(feature = "cli")]
pub mod cli;
mod language;

pub use language::*;
pub use markov_engine::base::{Cancel, Engine, Error, ErrorKind, Options, Progress, Weight};
pub use markov_engine::chain::{Chain, Path, Step};
#[cfg(feature = "draw")]
pub use markov_engine::draw::*;
pub use markov_engine::simulate::{Sampled, Simulation};
pub use markov_engine::term::State;
pub use markov_engine::{answer::*, explain::*, files::*, query::*};

/// What most models need.
pub mod prelude {
    pub use crate::language::prelude::*;
    pub use crate::{Chain, Engine, Options, Weight};
    pub use markov_engine::{answer::*, query::*};
}
