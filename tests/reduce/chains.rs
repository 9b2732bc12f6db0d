//! Quotients of chains, and chains as components.

use super::*;
use markov_engine::reduce::chain_term;
use markov_engine::term::{Operation, Start};

fn cycle(length: usize) -> Table {
    let even = (0..length).step_by(2).collect();
    let moves = (0..length).map(|state| (state, (state + 1) % length, 1));
    Table { labels: vec![("even".into(), even)], ..table(length, moves) }
}

#[test]
fn states_that_differ_in_reward_stay_apart() {
    let mut table = table(5, [(0, 1, 1), (0, 2, 1), (0, 3, 2), (1, 4, 1), (2, 4, 1), (3, 4, 1)]);
    table.labels = vec![("end".into(), vec![4])];
    table.rewards = vec![("r".into(), vec![(1, 2.into()), (2, 2.into()), (3, 6.into())])];
    let chain = chain(table);
    let small = chain.minimise(&["end"], &["r"]).unwrap();
    assert_eq!((small.state_count(), &*exact(&small, r#"R{"r"}=? [ F "end" ]"#)), (4, "4"));
    let smaller = chain.minimise(&["end"], &[]).unwrap();
    assert_eq!((smaller.state_count(), smaller.rewards().count()), (3, 0));
    for (labels, rewards) in [(["edn"], ["r"]), (["end"], ["s"])] {
        assert!(chain.minimise(&labels, &rewards).unwrap_err().to_string().contains("unknown"));
    }
}

#[test]
fn the_built_in_labels_keep_their_meaning_unless_waived() {
    let chain = chain(cycle(6));
    let sizes = [&[][..], &["even", "-init"], &["-init"], &["-init", "-deadlock"]].map(|labels| {
        let small = chain.minimise(labels, &[]).unwrap();
        let stuck = exact(&small, r#"P=? [ F "deadlock" ]"#);
        assert_eq!(stuck, if labels.contains(&"-deadlock") { "1" } else { "0" });
        small.state_count()
    });
    assert_eq!(sizes, [6, 2, 2, 1]);
}

#[test]
fn a_models_own_deadlock_is_kept() {
    let mut table = cycle(4);
    table.labels.push(("deadlock".into(), vec![1, 3]));
    let small = chain(table).minimise(&["-init"], &[]).unwrap();
    assert_eq!((small.state_count(), &*exact(&small, r#"S=? [ "deadlock" ]"#)), (2, "1/2"));
}

#[test]
fn an_initial_distribution_adds_up() {
    let start = Start::Distribution(vec![(0, 1.into()), (1, 4.into()), (2, 2.into())]);
    let small = chain(Table { start, ..cycle(4) }).minimise(&["even", "-init"], &[]).unwrap();
    assert_eq!((small.state_count(), &*exact(&small, r#"P=? [ X "even" ]"#)), (2, "4/7"));
}

#[test]
fn random_quotients_give_the_same_answers() {
    let (mut random, mut smaller) = (Random::seed_from_u64(4), 0);
    for round in 0..200 {
        let term = redundant(&mut random, 4, |_| Signal::Idle).into_term();
        let chain = build(&term, [Engine::Explicit, Engine::Factored][round % 2]);
        let small = chain.minimise(&["a"], &["r"]).unwrap();
        assert_eq!(behaviour(&small), behaviour(&chain), "round {round}");
        let coarsest = chain.minimise(&["a", "-init", "-deadlock"], &["r"]).unwrap();
        assert!(coarsest.state_count() <= 4 && coarsest.labels().eq(["a"]));
        smaller += usize::from(small.state_count() < chain.state_count());
    }
    assert!(smaller > 20, "{smaller}");
}

#[test]
fn a_chain_is_a_component_like_its_automaton() {
    let mut random = Random::seed_from_u64(5);
    for _ in 0..50 {
        let [mut own, other] = [(); 2].map(|()| redundant(&mut random, 2, |_| Signal::Idle));
        // A dead end would stop the other part too.
        let count = own.states.len();
        own.transitions.extend(table(count, (0..count).map(|state| (state, state, 1))).transitions);
        own.start = Start::Distribution(vec![(0, 1.into()), (1, 2.into())]);
        let (own, other) = (own.into_term(), other.into_term());
        let [expected, found] =
            [own.clone(), chain_term(&build(&own, Engine::Explicit))].map(|part| {
                build(
                    &Term::compose(Operation::Product, vec![part, other.clone()], 1),
                    Engine::Auto,
                )
            });
        assert_eq!(behaviour(&found), behaviour(&expected));
        assert!(found.initial_states().eq(expected.initial_states()));
    }
}
