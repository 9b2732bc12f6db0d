use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        left bool;
        states a;
        a -> a @ 0.5: true / eps;
    };
}
