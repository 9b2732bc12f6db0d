use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states 1, 2, 1;
    };
}
