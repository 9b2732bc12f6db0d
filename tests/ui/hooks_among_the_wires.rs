use markov_algebra::prelude::*;

alphabet!(A { eps, x });
hooks!(P { p });

fn main() {
    let _ = automaton! {
        left A * P;
        state n: u8 = 0;
        idle;
        -> n: (x, p) / eps;
    };
}
