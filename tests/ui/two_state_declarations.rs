use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state n: u32 = 0;
        state m: u32 = 0;
        idle;
    };
}
