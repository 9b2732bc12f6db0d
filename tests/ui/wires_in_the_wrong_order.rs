use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let q = automaton! { right A * B; states s; };
    let r = automaton! { left B * A; states s; };
    let _ = expr!(q || r);
}
