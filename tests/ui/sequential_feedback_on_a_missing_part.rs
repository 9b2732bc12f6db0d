use markov_algebra::prelude::*;

hooks!(P { p });

fn main() {
    let q = automaton! { top P { p => s }; states s; };
    let _ = expr!(Sfb_P(q));
}
