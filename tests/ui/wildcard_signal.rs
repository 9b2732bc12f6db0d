use markov_algebra::prelude::*;

alphabet!(B { eps, t, r });

fn main() {
    let _ = automaton! {
        left B;
        states a;
        a -> a: _ / eps;
    };
}
