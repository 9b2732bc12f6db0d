use markov_algebra::prelude::*;

hooks!(P { p });
hooks!(Q { q1, q2 });

fn main() {
    let q = automaton! { bottom P { p => s }; states s; };
    let r = automaton! { top Q { _ => s }; states s; };
    let _ = expr!(q [>>] r);
}
