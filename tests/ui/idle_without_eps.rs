use markov_algebra::prelude::*;

fn main() {
    alphabet!(Bare { a });
    let _ = automaton! {
        left Bare;
        states s;
        idle;
    };
}
