use markov_algebra::prelude::*;

fn main() {
    let q = automaton! { states s; };
    let first = q.starting_at("s");
    let _ = expr!(first || q).chain();
}
