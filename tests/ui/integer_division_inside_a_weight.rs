use markov_algebra::prelude::*;

fn main() {
    let (k, n) = (3, 4);
    let _ = automaton! {
        states a;
        idle @ (k / n) as f64;
    };
}
