use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state { n: 0..3 = 0 };
        idle;
    };
}
