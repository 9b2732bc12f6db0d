use markov_algebra::prelude::*;

hooks!(Q { q1, q2 });

fn main() {
    let _ = automaton! {
        bottom Q { q1 => a };
        states a;
    };
}
