use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state p: f64 = 0.0;
        -> p;
    };
}
