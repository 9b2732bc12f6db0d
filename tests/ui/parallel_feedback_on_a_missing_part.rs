use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let q = automaton! { left A * B; right A * B; states s; };
    let _ = expr!(Pfb_A(q)).chain();
}
