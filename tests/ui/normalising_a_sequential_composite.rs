use markov_algebra::prelude::*;

fn main() {
    let q = automaton! { states s; };
    let q = q.positive().unwrap();
    let _ = expr!(N(q + q));
}
