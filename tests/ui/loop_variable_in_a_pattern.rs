use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        state _ = Some(0);
        for i in 0..3 { Some(i) -> Some(i + 1); }
    };
}
