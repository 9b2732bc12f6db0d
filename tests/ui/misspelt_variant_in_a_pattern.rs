use markov_algebra::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    Idle,
    Busy,
}
use Step::*;

fn main() {
    let _ = automaton! {
        state _ = Idle;
        Idel -> Busy;
    };
}
