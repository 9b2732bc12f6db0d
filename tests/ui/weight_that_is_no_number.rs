use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state up = true;
        -> !up @ up;
    };
}
