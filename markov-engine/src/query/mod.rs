//! Questions about a chain, built by typed functions or read from PCTL text.
//!
//! A query knows nothing of any chain. Building one never fails: a fault is kept in it and comes
//! out when it is asked. No tree is deeper than `MAX_DEPTH`, so code may recurse on it.

mod build;
mod display;
mod lexer;
mod parser;
mod tree;

pub use build::{
    IntoQuery, RewardQuery, always, at_step, filter, long_run, next_step, reach, reach_within,
    reward, steps_until, until, weak_until,
};
pub(crate) use tree::{Comparison, Earned, Form, Formula, Measure, Temporal, Window};
pub use tree::{Condition, Filter, Query};
