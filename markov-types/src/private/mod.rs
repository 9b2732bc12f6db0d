//! What the macros expand to, beside the public operations. None of it is stable.

mod listed;
mod number;
mod run;
mod sort;

pub use crate::component::Hooked;
pub use crate::interface::{
    Choice, Integers, Letters, Parallel, Sequential, Set, Summands, Wires, finite_shape,
    finite_signal,
};
pub use listed::Listed;
pub use markov_engine::term::{Operation, Shape, Signal, Term};
pub use number::{Literal, is_zero, ratio, weight};
pub use run::{Run, erased, operand, repeated, steps};
pub use sort::SortOf;
