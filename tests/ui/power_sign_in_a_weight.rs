use markov_algebra::prelude::*;

fn main() {
    let k = 3;
    let _ = automaton! {
        states a;
        idle @ (1/2) ^ k;
    };
}
