use markov_algebra::prelude::*;

fn main() {
    let p = Weight::from(0.1);
    let _ = automaton! {
        states a;
        if p > 1 / 2 -> a;
    };
}
