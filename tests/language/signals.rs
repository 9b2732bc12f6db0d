//! Signals that carry data, and signals of products and sums.

use crate::{Outcome, assert_fails, rules};
use markov_algebra::prelude::*;

alphabet!(A { x, ε, y });
alphabet!(Id: integer);

#[derive(Alphabet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Level {
    Low = 7,
    Middle,
    High,
}

#[derive(Alphabet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Message {
    Ack,
    Frame { last: bool, level: Level },
    Wrapped(Flags),
}

#[derive(Alphabet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Flags(bool, A);

fn echo<T: Finite>() -> Automaton<T, T> {
    automaton! { left T; right T; states s; for value in T::values() { -> s: value / value; } }
}

fn signals<L, R>(q: &Automaton<L, R>) -> Vec<String> {
    rules(q).iter().map(|rule| rule.split([':', '@']).nth(1).unwrap().trim().to_owned()).collect()
}

#[test]
fn a_derived_alphabet_lists_and_names_its_values() {
    let values: Vec<Message> = Message::values().collect();
    assert_eq!(values.len(), 1 + 2 * 3 + 2 * 2);
    assert_eq!(values[3], Message::Frame { last: false, level: Level::High });
    assert_eq!(values[10], Message::Wrapped(Flags(true, A::y)));
    for value in values {
        let one = automaton! { left Message; states s; -> s: (value) / eps; };
        assert_eq!(rules(&one), [format!("s -> s: {value:?} / eps @ 1")]);
    }
    assert_eq!(signals(&echo::<A>()), ["x / x", "y / y"]);
    assert_eq!(signals(&echo::<bool>()), ["false / false", "true / true"]);
}

#[test]
fn eps_is_no_payload() {
    let message = Message::Wrapped(Flags(true, A::eps));
    let q = automaton! { left Message; states s; -> s: (message) / eps; };
    assert_fails(q.inspect(), &["a signal of Message holds an `eps`"]);
}

#[test]
fn a_word_is_a_member_unless_it_is_bound_or_the_wire_has_none() {
    type Two = Times<Level, A>;
    let (id, flag, x) = (4_u8, true, Some(A::y));
    let q = automaton! {
        left Id * bool; right Two;
        range Id: -2..=4;
        states s;
        -> s: (id, flag) / (High, x);
        -> s: (-2, false) / (eps, (x));
        for y in [Some(A::x)] { -> s: (None::<u8>, Some(true)) / (Level::Low, y); }
        -> s: eps / (Middle, y);
    };
    let expected = [
        "(-2, false) / (eps, y)",
        "(4, true) / (High, x)",
        "(eps, eps) / (Middle, y)",
        "(eps, true) / (Low, x)",
    ];
    assert_eq!(signals(&q), expected);
}

#[test]
fn a_sum_takes_injections() {
    let q = automaton! {
        left (A + 1) + A * bool; right A * (A + Level);
        states s;
        -> s: in1(x) / (y, in2(High));
        -> s: in2(eps) / (eps, in1(eps));
        -> s: in3(y, true) / (x, in1(x));
    };
    let expected =
        ["in1(x) / (y, in2(High))", "in2(eps) / (eps, in1(eps))", "in3((y, true)) / (x, in1(x))"];
    assert_eq!(signals(&q), expected);
}

fn sender(size: usize, most: usize) -> Automaton<One, Id> {
    automaton! { right Id; range Id: 0..size; state n = 0; -> most.min(n + 1): eps / n; }
}

fn receiver(size: usize) -> Automaton<Id> {
    automaton! { left Id; range Id: 0..size; state _ = 0; for n in 0..size { -> n: n / eps; } }
}

#[test]
fn an_integer_crosses_a_wire_of_run_time_size() -> Outcome {
    let chain = expr!(sender(300, 299) || 1_Id || receiver(300)).chain()?;
    assert_eq!(chain.successors("(299, 298)")?, [("(299, 299)".to_owned(), ratio!(1))]);
    Ok(())
}

#[test]
fn an_integer_never_wraps() {
    let result = expr!(sender(3, 3) || receiver(3)).chain();
    assert_fails(result, &["sender", "state 3", "signal 3", "0..=2"]);
}

#[test]
fn ranges_must_agree_and_apply() {
    assert_fails(expr!(sender(3, 2) || receiver(4)).chain(), &["sender", "0..=2", "0..=3"]);
    let unused = automaton! { range Id: 0..3; states s; idle; };
    assert_fails(unused.chain(), &["signals.rs", "applies to no wire"]);
    let huge = automaton! { left Id; range Id: 0..u64::MAX; states s; };
    assert_fails(huge.inspect(), &["does not fit"]);
}
