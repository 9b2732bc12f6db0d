use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        left Fork;
        states a;
        idle;
        a -> a: take / eps;
    };
}
