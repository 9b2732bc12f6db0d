//! The algebra against its definitions: a naive evaluator, the laws, and the paper's figures.

mod agreement;
mod generator;
mod laws;
mod naive;
mod pair;
mod paper;

type Outcome = Result<(), markov_algebra::Error>;
