use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(C { eps, x });

fn main() {
    let q = automaton! { right A; states s; };
    let r = automaton! { left C; states s; };
    let _ = expr!(q || r).chain();
}
