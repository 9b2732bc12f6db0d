use markov_algebra::prelude::*;

hooks!(P { p });
hooks!(Q { q1, q2 });

fn main() {
    let _ = automaton! {
        top P * Q { (p, q1, q2) => a, _ => a };
        states a;
    };
}
