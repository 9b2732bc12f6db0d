use markov_algebra::prelude::*;

alphabet!(A { eps, x });
hooks!(P { p });

fn main() {
    let _ = expr!(twist<A, P>);
}
