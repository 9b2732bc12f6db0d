//! The macros need no prelude, live beside the user's own names, and raise no warning.

#![no_implicit_prelude]
#![deny(warnings, clippy::pedantic)]

use ::markov_algebra::{Alphabet, alphabet, automaton, expr, hooks, ratio};

#[allow(dead_code, non_camel_case_types)]
mod traps {
    pub struct One;
    pub struct Zero;
    pub struct Result;
    pub struct Option;
    pub struct Some;
    pub struct Vec;
    pub struct Weight;
    pub struct Eps;
    pub struct Clone;
    pub struct Automaton;
    pub struct T0;
    pub struct usize;
    pub struct str;
    pub mod core {}
    pub mod std {}
    pub mod markov_algebra {}
}
#[allow(unused_imports, clippy::wildcard_imports)]
use traps::*;

alphabet!(A { eps, go, unused });
alphabet!(
    /// It has no `eps`.
    pub(crate) Bare { only }
);
alphabet!(Count: integer);
hooks!(P { p, q });

#[derive(Alphabet, ::core::clone::Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Message {
    Ack,
    Data(bool, bool),
}

#[test]
fn the_expansions_stand_alone() {
    let (state, moves, weight, subject) = (1_u8, 2_u8, ratio!(3), 4_u8);
    let listed = automaton! {
        left Bare; right A * Count * Message;
        range Count: 0..subject;
        top P { p => a, q => b }; bottom P { p | q => b };
        states a, b;
        start a @ state, b @ moves;
        label first: a;
        reward cost: b @ weight;
        _ -> b: only / (go, state, Ack) @ 0.5 earn cost @ weight;
        a -> a: only / (eps, moves, Message::Data(true, false)) @ -state + weight / 3 + 1;
    };
    let over_values = automaton! {
        left A * Count * Message;
        range Count: 0..subject;
        top 1 { () => { next: 0 } }; bottom 1 { _ => {} };
        state { next: u8 = 0, left = false };
        start { next } for next in 0..state;
        let small = next < moves;
        label small: small;
        reward cost: left @ weight;
        invariant next <= subject;
        idle @ if left { 1 / 3 } else { weight };
        on next {
            0 | 1 => {
                for right in 0..subject { -> { next: right, left: !left }: (go, right, Ack) / eps; }
            }
            _ if small -> {} @ weight;
        }
    };
    let (run, n) = (expr!(Sfb(p_op_Bare || listed || over_values)), 2);
    let system = expr!((run ^ n) * (expr!("Pfb(1_A × 1_A)") * ...for _ in 0..n) * ...n);
    ::core::assert!(system.inspect().is_ok() && ratio!(1 / 2) == ratio!(0.5));
}
