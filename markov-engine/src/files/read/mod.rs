//! Readers. Each parses lines into [`rows::Rows`] and [`marks::Marks`], which check and assemble
//! them. Nothing is allocated on the word of a header: memory follows what the file really holds.

mod drn;
mod lab;
mod lines;
mod marks;
mod numbers;
mod rewards;
mod rows;
mod tra;

pub(super) use drn::read as drn;
pub(super) use tra::read as tra;
