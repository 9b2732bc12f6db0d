//! The factored engine: products with the matrix, one component at a time, with no matrix.
//!
//! 1. `search` finds the reachable states as a decision `diagram` with one level for each component.
//! 2. `plan` lists how a partial product passes from each level to the next.
//! 3. `layout` cuts the levels in two, which makes a vector a few dense matrices: a row for each
//!    prefix of a state and a column for each suffix.
//! 4. `circuit` compiles each half of the plan into straight-line sums of about the square root of
//!    the number of states, small enough for the cache.
//! 5. `product` runs the upper half on many columns at once, and then the lower half on many rows.

mod circuit;
mod compile;
mod design;
mod diagram;
mod engine;
mod layout;
mod plan;
mod product;
mod search;
mod transpose;

pub(super) use design::{Design, PRODUCTS};
pub(super) use engine::Factored;
pub(super) use search::Search;
