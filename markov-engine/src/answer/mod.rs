//! Answers to queries, never silently wrong: a float comes with bounds that hold, rounding
//! included, and what cannot be vouched for is an error. docs/guarantees.md has the proofs.
//!
//! `ask` takes a query to the `checker`, which turns its conditions into sets and so makes a
//! `task`. A task is solved by the `graph` where that suffices, and otherwise in a `domain`:
//! `float` or `exact`, which share the elimination in `linear`. All of it draws on one `work`.

mod ask;
mod assertion;
mod checker;
mod distribution;
mod domain;
mod exact;
mod float;
mod graph;
mod linear;
mod results;
mod selection;
mod series;
mod structure;
mod task;
mod work;

pub use results::{ByState, Estimate, Exact, Verdict};
pub use structure::{PerronFrobenius, RecurrentClass, UnmetCondition};
