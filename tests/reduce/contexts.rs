//! A minimised automaton can replace its original in an expression.

use super::*;
use markov_engine::reduce::minimise_term;
use markov_engine::term::{Operation, ParallelWire, Shape};

fn wire() -> Shape {
    Shape::named("A", ["eps", "x"])
}

fn hook() -> Shape {
    Shape::named("P", ["p"])
}

fn open(random: &mut Random, copies: usize) -> Term {
    let mut table = redundant(random, copies, |random| Signal::Value(random.random_range(0..2)));
    table.interfaces = Interfaces { left: wire(), right: wire(), top: hook(), bottom: hook() };
    [table.top, table.bottom] = [(); 2].map(|()| vec![random.random_range(0..table.states.len())]);
    table.into_term()
}

/// Wraps `term`, which has one wire on each side, in a few random operations.
fn context(mut term: Term, random: &mut Random) -> Term {
    for _ in 0..random.random_range(1..3) {
        let has_hooks = term.interfaces().top == hook() && term.interfaces().bottom == hook();
        let mut operands = vec![term.clone(), open(random, 1)];
        operands.rotate_left(random.random_range(0..2));
        term = match random.random_range(0..6) {
            0 | 1 if has_hooks => Term::compose(Operation::LocalSequence, operands, 1),
            2 if has_hooks => {
                Term::compose(Operation::LocalSum, operands, 1).sequential_feedback(&hook())
            }
            3 if has_hooks => term.sequential_feedback(&hook()),
            4 => term.normalise(),
            _ => Term::compose(Operation::Parallel, operands, 1),
        };
    }
    term.parallel_feedback(&wire())
}

#[test]
fn random_contexts_cannot_tell_the_difference() {
    let (mut random, mut smaller) = (Random::seed_from_u64(7), 0);
    for round in 0..400 {
        let large = open(&mut random, 6);
        let keeps_init = round % 2 == 0;
        let labels: &[&str] = if keeps_init { &["a"] } else { &["a", "-init"] };
        let small = minimise_term(&large, labels, &["r"]).unwrap();
        let [large, small] = [large, small].map(|term| {
            let chain = build(&context(term, &mut Random::seed_from_u64(round)), Engine::Explicit);
            let mut answers = behaviour(&chain);
            answers.drain(if keeps_init { 0..0 } else { 5..7 });
            (chain.state_count(), answers)
        });
        assert_eq!(small.1, large.1, "round {round}");
        smaller += usize::from(small.0 < large.0);
    }
    assert!(smaller > 20, "{smaller}");
}

/// Counts signals `x` from the left modulo 6, with these weights, and idles otherwise.
fn counter(weights: [u8; 6]) -> Table {
    let mut table = table(6, (0..6).flat_map(|s| [(s, (s + 1) % 6, weights[s]), (s, s, 1)]));
    table.transitions.iter_mut().step_by(2).for_each(|step| step.left = Signal::Value(1));
    table.interfaces.left = wire();
    table.labels = vec![("odd".into(), vec![1, 3, 5])];
    table
}

/// The chain of `term` when any signal may come from the left.
fn driven(term: Term) -> Chain {
    let source =
        ParallelWire::Opposite(Box::new(ParallelWire::Projection(term.interfaces().left.clone())));
    build(
        &Term::compose(Operation::Parallel, vec![Term::parallel_wire(source), term], 1),
        Engine::Auto,
    )
}

#[test]
fn weights_hooks_and_cycles_keep_states_apart() {
    let size = |table: Table, labels: &[&str]| {
        driven(minimise_term(&table.into_term(), labels, &[]).unwrap()).state_count()
    };
    assert_eq!(size(counter([1; 6]), &["odd", "-init"]), 2);
    assert_eq!(size(counter([1; 6]), &["odd"]), 6);
    assert_eq!(size(counter([1; 6]), &["-init"]), 2);
    assert_eq!(size(counter([1; 6]), &["-init", "-deadlock"]), 1);
    assert_eq!(size(counter([1, 1, 2, 1, 1, 2]), &["-init"]), 3);
    let mut hooked = Table { top: vec![2], ..counter([1; 6]) };
    hooked.interfaces.top = hook();
    assert_eq!(size(hooked, &["odd", "-init"]), 6);
}

#[test]
fn a_bare_wire_of_integers_keeps_its_range() {
    let integers = |range| Shape::Integers("N".into(), range);
    let mut sink = table(1, [(0, 0, 1)]);
    sink.interfaces.left = integers(Some((3, 5)));
    sink.transitions[0].left = Signal::Value(4);
    let wire = Term::parallel_wire(ParallelWire::Diagonal(integers(None)));
    let through = Term::parallel_wire(ParallelWire::Identity(integers(None)));
    let tapped = Term::compose(Operation::Product, vec![through, sink.into_term()], 1);
    let small = minimise_term(&Term::compose(Operation::Parallel, vec![wire, tapped], 1), &[], &[]);
    assert_eq!(small.unwrap().interfaces().right, integers(Some((3, 5))));
}
