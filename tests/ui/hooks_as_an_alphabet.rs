use markov_algebra::prelude::*;

hooks!(P { p });

fn main() {
    let _ = automaton! {
        left P;
        states a, b;
        idle;
        a -> b: p / eps;
    };
}
