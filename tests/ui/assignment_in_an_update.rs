use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state { count: u8 = 0 };
        -> { count = count + 1 };
    };
}
