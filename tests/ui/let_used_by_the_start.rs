use markov_algebra::prelude::*;

fn main() {
    let k = 1;
    let _ = automaton! {
        let k = k + 4;
        state n: u32 = 0;
        start k;
        idle;
    };
}
