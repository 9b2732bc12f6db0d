use markov_algebra::prelude::*;

alphabet!(A { eps, x });

fn main() {
    let q = automaton! { left A; states s; };
    let n = 3;
    let _ = expr!(q * ...n);
}
