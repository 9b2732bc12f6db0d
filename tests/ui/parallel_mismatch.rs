use markov_algebra::prelude::*;

alphabet!(A { eps, x });
alphabet!(B { eps, t, r });

fn main() {
    let phil = automaton! { left B; right B; states s; };
    let seat = automaton! { left A * B; right A * B; states s; };
    let _ = expr!(phil || phil || seat || seat);
}
