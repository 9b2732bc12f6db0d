use markov_algebra::prelude::*;

fn main() {
    let _ = automaton! {
        states a;
        lable first: a;
    };
}
