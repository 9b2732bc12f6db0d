use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state n: u8;
        -> n;
    };
}
