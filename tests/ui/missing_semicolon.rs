use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states a, b;
        a -> b @ 1/2
        b -> a;
    };
}
