use markov_algebra::prelude::*;

alphabet!(A { eps, x });

fn main() {
    let q = automaton! { left A; right A; states s; };
    let _ = expr!(q || q).chain();
}
