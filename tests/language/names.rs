//! A state that is asked for by name is that state.

use crate::{Outcome, assert_fails};
use markov_algebra::prelude::*;

#[test]
fn spaces_count_between_words_and_quotes() -> Outcome {
    let listed = automaton! { states "not ok", "notok", "a, b", "a,b"; idle; };
    let texts = automaton! {
        state text = "a, b";
        -> "a,b";
    };
    for (part, names) in
        [(listed, &["not ok", "notok", "a, b", "a,b"][..]), (texts, &["\"a, b\"", "\"a,b\""])]
    {
        let all = part.starting_in(names)?.chain()?;
        for &name in names {
            assert!(part.starting_at(name)?.chain()?.initial_states().eq([name]));
            let here = Condition::when(move |state| state.names() == [name]);
            assert_eq!(*all.exact_values(at_step(0, here))?.get(name)?, ratio!(1));
        }
        assert_fails(part.starting_at("a ,b"), &["unknown state"]);
    }
    let point = automaton! { state { x = 0, y = 0 }; idle; if x < 3 -> { x: x + 1 }; };
    let pair = expr!(point * point).starting_at(" ({x:2,y:0},{ x: 3, y: 0 })")?.chain()?;
    assert_eq!(pair.successors("({x:3,y:0},{x:3,y:0})")?.len(), 1);
    Ok(())
}

#[test]
fn a_search_that_ends_early_says_so() {
    let counter = automaton! { state n: u32 = 0; -> n + 1; };
    assert_fails(counter.starting_at("999999"), &["first 200000 states", "`start`"]);
}

#[test]
fn every_state_of_a_large_part_can_be_named() -> Outcome {
    let ring = automaton! { state n: u32 = 0; -> (n + 1) % 30_000; };
    let chain = ring.starting_in((0..30_000).map(|n| n.to_string()))?.chain()?;
    for n in (0..30_000).rev() {
        assert_eq!(chain.successors(&n.to_string())?[0].0, ((n + 1) % 30_000).to_string());
    }
    Ok(())
}
