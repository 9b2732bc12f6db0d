use markov_algebra::prelude::*;

fn main() {
    let fork = automaton! { states s; };
    let _ = expr!(fork || frok);
}
