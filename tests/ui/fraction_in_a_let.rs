use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states a;
        let p = 1 / 2;
        idle @ p;
    };
}
