use markov_algebra::prelude::*;

fn main() {
    let room: u32 = "3".parse().unwrap();
    println!("{room}");
    let _ = automaton! {
        state n: u32 = 0;
        if n < room -> n + 1;
        room -> room;
    };
}
