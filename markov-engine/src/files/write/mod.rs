//! Writers. Each takes the labels and rewards from [`export::Export`], which notes what a format
//! cannot hold, and streams the transitions through [`printer::Printers`].

mod drn;
mod export;
mod printer;
mod tra;

pub(super) use drn::write as drn;
pub(super) use printer::Notation;
pub(super) use tra::write as tra;
