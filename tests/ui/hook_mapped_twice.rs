use markov_algebra::prelude::*;

hooks!(P { p });

fn main() {
    let _ = automaton! {
        top P { p => a, p => b };
        states a, b;
    };
}
