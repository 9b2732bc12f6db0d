use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let q = automaton! { left A; right B; states s; };
    let n = 3;
    let _ = expr!(q || ...n);
}
