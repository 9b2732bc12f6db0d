use markov_algebra::prelude::*;

fn main() {
    #[derive(Clone, Debug, PartialEq, Eq)]
    struct Queue(u8);
    let _ = automaton! {
        state Queue(n) = Queue(0);
        label full: n == 3;
        -> Queue(n + 1);
    };
}
