use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        let k = 4;
        state { n: u32 = k };
        idle;
    };
}
