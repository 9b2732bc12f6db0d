use markov_algebra::prelude::*;

alphabet!(A { eps, x });

fn main() {
    let _ = automaton! {
        left A;
        idle;
    };
}
