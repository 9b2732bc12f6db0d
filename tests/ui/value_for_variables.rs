use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state { n: u32 = 0, m: u32 = 0 };
        -> n + 1;
    };
}
