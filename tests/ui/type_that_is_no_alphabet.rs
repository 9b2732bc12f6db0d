use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        left u8;
        states a;
    };
}
