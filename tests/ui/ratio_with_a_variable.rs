use markov_algebra::prelude::*;

fn main() {
    let n = 3;
    let _ = ratio!(1 / n);
}
