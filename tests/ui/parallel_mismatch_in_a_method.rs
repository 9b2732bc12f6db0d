use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let q = automaton! { right A; states s; };
    let r = automaton! { left B; states s; };
    let _ = q.parallel(&r);
}
