//! What `automaton!` and `Component` define.

use crate::{Outcome, hooked, rules};
use markov_algebra::Summand;
use markov_algebra::prelude::*;

alphabet!(A { eps, x });
hooks!(P { p1, p2 });
hooks!(Q { q1, q2 });

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mode {
    Off,
    On(u8),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Pair {
    a: u8,
    b: u8,
    log: Vec<u8>,
}

#[test]
fn listed_rules_add_up() {
    let q = automaton! {
        left A;
        states a, 2, "no room";
        idle @ 0.5;
        a | 2 -> "no room": x / eps;
        _ -> a @ 1/4;
        2 => { for weight in 1..=3 { -> 2: x / ε @ weight; } }
    };
    let expected = [
        "2 -> 2: eps / eps @ 1/2",
        "2 -> 2: x / eps @ 6",
        "2 -> a: eps / eps @ 1/4",
        "2 -> no room: x / eps @ 1",
        "a -> a: eps / eps @ 3/4",
        "a -> no room: x / eps @ 1",
        "no room -> a: eps / eps @ 1/4",
        "no room -> no room: eps / eps @ 1/2",
    ];
    assert_eq!(rules(&q), expected);
}

#[test]
fn a_state_may_be_called_like_a_keyword() {
    let q = automaton! {
        states idle, start, on, left, earn, state, loop;
        idle -> start; start -> on; on -> left; left | loop -> earn; earn -> state earn "earn";
        state if true -> loop
    };
    let steps = rules(&q).join(", ").replace(": eps / eps @ 1", "");
    assert_eq!(
        steps,
        "earn -> state, idle -> start, left -> earn, loop -> earn, on -> left, start -> on, \
         state -> loop"
    );
}

#[test]
fn weights_are_exact() {
    let (k, n, p, fair) = (1_u8, 3_u8, Weight::from(0.1), false);
    let q = automaton! {
        states s, a, b, c, d, e, f, g;
        s -> a @ k / (n - k);
        s -> b @ 1 - p;
        s -> c @ p * p + 1e-2;
        s -> d @ if fair { 1/2 } else { k / n };
        s -> e @ match n { 0 => unreachable!(), _ => -(k - n) / 7 };
        s -> f @ 100000000000000000000000000000000000000001 / 2;
        s -> g @ ratio!(2 / 6) * (n % 2);
    };
    let weights: Vec<_> =
        rules(&q).iter().map(|r| r.split("@ ").last().unwrap().to_owned()).collect();
    let huge = "100000000000000000000000000000000000000001/2";
    assert_eq!(weights, ["1/2", "9/10", "1/50", "1/3", "2/7", huge, "1/3"]);
    assert_eq!(ratio!(-6 / 0.8).to_string(), "-15/2");
}

#[test]
fn patterns_guards_and_blocks() {
    let q = automaton! {
        state _ = Mode::Off;
        Mode::Off => { for level in [1, 2] { -> Mode::On(level) @ level; } }
        Mode::On(level) => {
            let lower = level - 1;
            if lower > 0 { -> Mode::On(lower); } else if level == 7 { idle; } else { -> Mode::Off @ 5; }
        }
        Mode::On(level @ 2..) if level % 2 == 0 -> {} @ 9;
    };
    let expected = [
        "Off -> On(1): eps / eps @ 1",
        "Off -> On(2): eps / eps @ 2",
        "On(1) -> Off: eps / eps @ 5",
        "On(2) -> On(1): eps / eps @ 1",
        "On(2) -> On(2): eps / eps @ 9",
    ];
    assert_eq!(rules(&q), expected);
}

#[test]
fn an_update_reads_the_old_state() {
    let swap = automaton! {
        state whole @ Pair { a, b, .. } = Pair { a: 1, b: 2, log: vec![7] };
        if let Pair { log, .. } = &whole && log.len() == 1 -> { a: b, b: a };
    };
    let (first, second) = ("Pair { a: 1, b: 2, log: [7] }", "Pair { a: 2, b: 1, log: [7] }");
    assert_eq!(swap.inspect().unwrap().states(), [first, second]);

    let variables = automaton! {
        state { n: u8 = 0, mode = Mode::Off };
        on (mode, n) {
            (Mode::Off, _) -> { n: n + 1, mode: Mode::On(n) };
            (_, 0) -> {};
        }
    };
    let expected = [
        "{n: 0, mode: Off} -> {n: 0, mode: Off}: eps / eps @ 1",
        "{n: 0, mode: Off} -> {n: 1, mode: On(0)}: eps / eps @ 1",
    ];
    assert_eq!(rules(&variables), expected);
}

#[test]
fn a_move_of_weight_zero_has_no_target() -> Outcome {
    let urn = automaton! { state n: u8 = 2; -> n - 1 @ n / 2; -> n @ 1 - n / 2; };
    assert_eq!(urn.chain()?.state_count(), 3);
    Ok(())
}

#[test]
fn captured_values_stay_usable() -> Outcome {
    fn walk(p: &Weight, stops: Vec<u8>) -> Automaton {
        let walk = automaton! {
            state at: u8 = 0;
            label stop: stops.contains(&at);
            reward cost @ p;
            if stops.contains(&at) { idle; } else { -> at + 1 @ p; idle @ 1 - p; }
        };
        assert_eq!(stops, [2]);
        walk
    }
    let chain = walk(&Weight::from(0.25), vec![2]).chain()?;
    assert_eq!(chain.successors("1")?, [("1".into(), ratio!(3 / 4)), ("2".into(), ratio!(1 / 4))]);
    Ok(())
}

#[test]
fn a_neighbour_bounds_an_endless_counter() -> Outcome {
    let counter = automaton! { left A; state n: u64 = 0; idle; -> n + 1: x / eps; };
    let source = automaton! { right A; state n: u8 = 0; idle; if n < 5 -> n + 1: eps / x; };
    assert_eq!(expr!(source || counter).chain()?.state_count(), 6);
    Ok(())
}

#[test]
fn hooks_map_as_a_match_does() {
    let listed = automaton! {
        top P * Q { (p1, q2) => b, (p1, _) | (p2, q1) => a, _ => c };
        bottom P + 1 + Q * Q { in1(_) => a, in2(()) => b, in3(q1, _) => c, in3((q2, _)) => a };
        states a, b, c;
    };
    let expected = [
        "(p1, q1) => a",
        "(p1, q2) => b",
        "(p2, q1) => a",
        "(p2, q2) => c",
        "in1(p1) => a",
        "in1(p2) => a",
        "in2(eps) => b",
        "in3((q1, q1)) => c",
        "in3((q1, q2)) => c",
        "in3((q2, q1)) => a",
        "in3((q2, q2)) => a",
    ];
    assert_eq!(hooked(&listed), expected);

    let over_values = automaton! {
        top P { p1 => {}, p2 => { n: 5 } };
        state { n = 1, m = 2 };
    };
    assert_eq!(hooked(&over_values), ["p1 => {n: 1, m: 2}", "p2 => {n: 5, m: 2}"]);
}

#[test]
fn the_builder_gives_what_the_macro_gives() {
    let by_macro = automaton! {
        left A * bool;
        top P { p1 => 0, p2 => 1 }; bottom 1 + Q { in1(_) => 2, in2(q1) => 0, in2(q2) => 1 };
        state n: u8 = 0;
        idle @ 1/2;
        -> (n + 1) % 3: (x, n == 0) / eps @ n + 1;
    };
    let ends = [(Summand::in2(Q::q2), 1), (Summand::in1(()), 2), (Summand::in2(Q::q1), 0)];
    let by_hand = Component::<u8, Times<A, bool>>::new(0)
        .moves(|&n, moves| _ = moves.add(n, Eps, Eps, 0.5))
        .moves(|&n, moves| _ = moves.add((n + 1) % 3, (A::x, n == 0), (), n + 1))
        .top::<P>([(P::p2, 1), (P::p1, 0)])
        .bottom::<Plus<One, Q>>(ends)
        .build();
    assert_eq!(rules(&by_hand).len(), 6);
    assert_eq!((rules(&by_macro), hooked(&by_macro)), (rules(&by_hand), hooked(&by_hand)));
}

#[test]
fn initial_states() -> Outcome {
    let initial = |q: &Automaton| q.chain().unwrap().initial_states().collect::<Vec<_>>();
    let several = automaton! { states a, b, c; start c, b; idle; };
    assert_eq!(initial(&several), ["b", "c"]);
    assert_eq!(initial(&several.starting_at("a")?), ["a"]);
    assert_eq!(initial(&several.starting_in(["a", "c"])?), ["a", "c"]);
    assert_eq!(initial(&expr!(several * several).starting_at("(a,c)")?), ["(a, c)"]);

    let grid = automaton! { state _: (u8, u8); start (a, b) for a in 0..2 for b in a..2; idle; };
    assert_eq!(initial(&grid), ["(0, 0)", "(0, 1)", "(1, 1)"]);
    Ok(())
}

#[test]
fn an_initial_distribution_is_in_proportion() -> Outcome {
    let listed = automaton! { states a, b; start a @ 1, b @ 2; label hit: b; idle; };
    let looped = automaton! { state n: u8; start n @ n for n in 0..4; label hit: n == 3; idle; };
    let renamed = listed.starting_with([("a", 0.75), ("b", 0.25)])?;
    for (q, chance) in [(listed, ratio!(2 / 3)), (looped, ratio!(1 / 2)), (renamed, ratio!(1 / 4))]
    {
        assert_eq!(q.chain()?.exact(at_step(0, "hit"))?, chance);
    }
    Ok(())
}

/// Two steps forward, each with a chance of 1/2: four steps are expected, two in each state.
#[test]
fn labels_and_rewards() -> Outcome {
    let listed = automaton! {
        states 0, 1, 2;
        label "at end": 2;
        reward time @ 1;
        reward cost: 0, 1 @ 1/2;
        reward cost: 1 @ 3;
        idle earn waits;
        0 -> 1 earn cost @ 10;
        1 -> 2 earn cost @ -1 earn waits @ 0;
    };
    let over_values = automaton! {
        state n: u8 = 0;
        let done = n == 2;
        label "at end": done;
        reward time;
        reward cost: !done @ 1/2 + 3 * n;
        idle earn waits;
        if !done -> n + 1 earn cost @ 10 - 11 * n;
    };
    for q in [listed, over_values] {
        let chain = q.rewarded("ends", |state| state.count("at end") + 2).chain()?;
        for (reward, total) in [("time", "4"), ("waits", "2"), ("cost", "17"), ("ends", "8")] {
            let query = format!(r#"R{{"{reward}"}}=? [ F "at end" ]"#);
            assert_eq!(chain.exact(query)?.to_string(), total, "{reward}");
        }
    }
    Ok(())
}

#[test]
fn a_label_of_a_composite_reads_its_parts() -> Outcome {
    let die = automaton! { state _: u8 = 1; for face in 1..=6 { -> face; } };
    let dice = expr!(die * die).labelled("seven", |dice| dice.parts::<u8>().sum::<u8>() == 7);
    assert_eq!(dice.chain()?.exact(at_step(1, "seven"))?, ratio!(1 / 6));
    Ok(())
}

#[test]
fn a_component_crosses_threads() {
    let q = automaton! { state n: u8 = 0; -> (n + 1) % 4; };
    let copy = q.clone();
    let moved = std::thread::spawn(move || copy.chain().unwrap().state_count());
    let shared = std::thread::scope(|scope| scope.spawn(|| rules(&q).len()).join().unwrap());
    assert_eq!((moved.join().unwrap(), shared), (4, 4));
}

#[test]
fn an_empty_update_stays_in_a_listed_state() {
    let part = automaton! { states a, b, c; a -> b; b | c -> {} @ 2; };
    let spelt_out = automaton! { states a, b, c; a -> b; b -> b @ 2; c -> c @ 2; };
    assert_eq!(rules(&part), rules(&spelt_out));
}

#[test]
#[deny(unused_parens)]
fn a_target_may_be_a_block() -> Outcome {
    let stack = automaton! {
        state items: Vec<u8> = Vec::new();
        if items.len() < 2 -> { let mut more = items.clone(); more.push(7); more };
        items -> (items.into_iter().skip(1).collect());
    };
    assert_eq!(stack.inspect()?.states(), ["[]", "[7]", "[7, 7]"]);
    Ok(())
}
