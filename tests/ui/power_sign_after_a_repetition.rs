use markov_algebra::prelude::*;

fn main() {
    let coin = automaton! { states a; idle; };
    let _ = expr!(coin * ...3 ^ 2);
}
