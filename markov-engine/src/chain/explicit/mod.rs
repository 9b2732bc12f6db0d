//! The explicit engine: a breadth-first search over packed states that fills a sparse matrix.

mod explorer;
mod packed;
mod rows;

pub(super) use explorer::Explorer;
