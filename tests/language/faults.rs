//! A fault in a run-time value is an error that names the user's part or state.

use crate::assert_fails;
use markov_algebra::prelude::*;

alphabet!(A { eps, x });
hooks!(P { p, q });

#[test]
fn a_counter_that_leaves_its_range() {
    let counter = automaton! {
        state { n: u8 = 0 };
        invariant n <= 3;
        idle;
        if n <= 3 -> { n: n + 1 };
    };
    assert_fails(expr!(counter).chain(), &["counter", "{n: 4}", "n <= 3"]);
}

#[test]
fn a_panic_in_a_rule() {
    let next = [1, 2];
    let table = automaton! { state at: usize = 0; -> next[at]; };
    assert_fails(expr!(table).chain(), &["table", "state 2", "out of bounds"]);
}

#[test]
fn faulty_weights() {
    let (zero, two) = (0, 2);
    let negative = automaton! { states a, b; idle; b -> a @ 1 - two; };
    assert_fails(expr!(negative).chain(), &["negative", "faults.rs", "b -> a", "-1"]);
    let undefined = automaton! { state n: u8 = 7; idle @ n / zero; };
    assert_fails(expr!(undefined).chain(), &["undefined", "state 7", "divides by zero"]);
    let nan = automaton! { states a; idle @ f64::NAN; };
    assert_fails(nan.chain(), &["not a finite number"]);
}

#[test]
fn too_few_repetitions() {
    let part = automaton! { left A; right A; states a; idle; };
    let (none, negative) = (0, -1);
    assert_fails(expr!(Pfb(part || ...0)).chain(), &["`part` is repeated 0 times"]);
    assert_fails(expr!(Pfb(part || part || ...none)).chain(), &["`part || part`", "0 times"]);
    assert_fails(expr!(Pfb(part || ...negative)).chain(), &["-1 times"]);
    assert_fails(expr!(Pfb(part || ...for _ in 0..none)).chain(), &["`part`", "0 times"]);
    assert_fails(expr!(Pfb(part) ^ negative).chain(), &["power -1"]);
    assert_fails(expr!(Pfb(part || ...u64::MAX)).chain(), &["parts"]);
}

#[test]
fn an_operand_is_named_by_its_variable_unless_the_user_named_it() {
    struct Parts {
        cells: Vec<Automaton>,
    }
    let stuck = || automaton! { state _: u8 = 0; idle @ f64::NAN; };
    let (parts, own) = (Parts { cells: vec![stuck()] }, stuck().named("chosen"));
    assert_fails(expr!(stuck()).chain(), &["`stuck`"]);
    assert_fails(expr!(parts.cells[0]).chain(), &["`cells`"]);
    assert_fails(expr!(own.labelled("all", |_| true)).chain(), &["`chosen`"]);
}

#[test]
fn faulty_starts() {
    let q = automaton! { states vacant, taken; idle; };
    assert_fails(q.starting_at("vacent"), &["vacent", "vacant"]);
    assert_fails(q.starting_in([""; 0]), &["no initial state"]);
    assert_fails(q.starting_with([("vacant", -1)]), &["negative"]);
    let nowhere = automaton! { state n: u8; start n for n in []; idle @ n; };
    assert_fails(nowhere.chain(), &["no initial state"]);
}

#[test]
fn faulty_hooks_and_rewards_of_the_builder() {
    let hooked = |hooks: &[(P, u8)]| Component::<u8>::new(0).top::<P>(hooks.to_vec()).build();
    assert_fails(hooked(&[(P::p, 0)]).inspect(), &["faults.rs", "hook q of P is left unmapped"]);
    assert_fails(hooked(&[(P::q, 0), (P::q, 1)]).inspect(), &["hook q of P is given twice"]);
    let undeclared = Component::<u8>::new(0).moves(|_, m| _ = m.add(0, Eps, Eps, 1).earn("pay", 1));
    assert_fails(undeclared.build().chain(), &["pay"]);
}
