use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states free, taken;
        free -> takn;
    };
}
