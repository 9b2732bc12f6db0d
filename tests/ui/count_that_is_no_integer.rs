use markov_algebra::prelude::*;

fn main() {
    let q = automaton! { states s; };
    let n = 2.5;
    let _ = expr!(q || ...n);
}
