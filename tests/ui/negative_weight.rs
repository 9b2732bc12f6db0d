use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states a;
        a -> a @ 1/2 - 1;
    };
}
