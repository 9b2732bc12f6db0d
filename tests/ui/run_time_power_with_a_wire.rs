use markov_algebra::prelude::*;

alphabet!(A { eps, x });

fn main() {
    let q = automaton! { left A; states s; };
    let k = 2;
    let _ = expr!(q ^ k);
}
