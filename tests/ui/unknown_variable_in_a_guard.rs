use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state { count: u8 = 0 };
        label full: count == 3;
        if cuont < 3 -> { count: count + 1 };
    };
}
