use markov_algebra::prelude::*;

hooks!(P { p });

fn main() {
    let _ = expr!(diagonal<P>);
}
