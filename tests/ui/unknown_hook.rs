use markov_algebra::prelude::*;

fn main() {
    hooks!(Outcome { success });
    let _ = automaton! {
        top Outcome { sucess => a };
        states a;
    };
}
