use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let _ = automaton! {
        left A * B;
        states a;
        a -> a: (x, t, r) / eps;
    };
}
