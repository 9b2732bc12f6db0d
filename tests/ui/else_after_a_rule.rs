use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state n: u32 = 0;
        if n < 3 -> n + 1;
        else -> 0;
    };
}
