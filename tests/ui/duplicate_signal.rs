use markov_algebra::prelude::*;

fn main() {
    alphabet!(Twice { eps, t, t });
    let _ = automaton! {
        left Twice;
        states a;
        a -> a: t / eps;
    };
}
