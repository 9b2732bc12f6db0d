use markov_algebra::prelude::*;

hooks!(P { p });
hooks!(Q { q1, q2 });

fn main() {
    let q = automaton! { top P { p => s }; bottom Q { _ => s }; states s; };
    let _ = expr!(Sfb(q));
}
