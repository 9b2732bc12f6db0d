use markov_algebra::prelude::*;

hooks!(P { p });

fn main() {
    let q = automaton! { bottom P + P { _ => s }; states s; };
    let r = automaton! { top P { p => s }; states s; };
    let _ = expr!(q >> r);
}
