use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let q = automaton! { left A; right B; states s; };
    let r = automaton! { left A; states s; };
    let _ = expr!(q >> r);
}
