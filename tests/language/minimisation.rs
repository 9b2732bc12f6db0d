//! Minimised parts, and chains as parts.

use crate::{Outcome, assert_fails};
use markov_algebra::prelude::*;

alphabet!(Press { eps, press });

/// A press flips it.
fn lamp() -> Automaton<Press, Press> {
    automaton! {
        left Press; right Press;
        states off, on;
        label lit: on;
        idle;
        off -> on: press / eps earn wear;
        on -> off: press / eps;
        -> {}: press / press;
    }
}

#[test]
fn a_minimised_part_replaces_the_original() -> Outcome {
    let hand = automaton! { right Press; states there; idle; -> there: eps / press; };
    let end = automaton! { left Press; states there; idle; };
    let row = expr!((lamp() || ...3) || end);
    let small = row.minimise(&["lit", "-init"], &["wear"])?;
    assert_eq!((row.inspect()?.states().len(), small.inspect()?.states().len()), (8, 4));

    // A step does nothing or flips one of the three lamps, each with the chance 1/4.
    for part in [&row, &small] {
        let chain = expr!(hand || part).chain()?;
        assert_eq!(chain.exact(at_step(2, Condition::count("lit", 2..)))?, ratio!(3 / 8));
        assert_eq!(chain.exact(reward("wear").long_run())?, ratio!(3 / 8));
    }
    let unlabelled = row.minimise(&[], &[])?;
    assert_fails(expr!(hand || unlabelled).chain()?.check(reach("lit")), &["unknown label"]);
    assert_fails(row.minimise(&["lid"], &[]), &["did you mean \"lit\""]);
    Ok(())
}

#[test]
fn a_chain_is_a_part_with_its_labels_rewards_and_start() -> Outcome {
    let machine = automaton! {
        states up, down;
        start up @ 2, down @ 1;
        label down: down;
        reward output: up @ 5;
        up -> up @ 3;
        up -> down earn repairs;
        down -> up @ 7;
    };
    let part = Automaton::from(&machine.chain()?);
    assert_eq!(part.inspect()?.total_matrix()?[0], [ratio!(3 / 4), ratio!(1 / 4)]);

    // One machine is down with the chance 1/3 at first, then 1/6, and 1/5 in the long run.
    let pair = expr!(part * machine).chain()?;
    let both = Condition::count("down", 2..);
    assert_eq!(pair.exact(at_step(0, &both))?, ratio!(1 / 9));
    assert_eq!(pair.exact(at_step(1, &both))?, ratio!(1 / 36));
    assert_eq!(pair.exact(long_run(both))?, ratio!(1 / 25));
    assert_eq!(pair.exact(reward("output").long_run())?, ratio!(8));
    assert_eq!(pair.exact(reward("repairs").long_run())?, ratio!(2 / 5));
    Ok(())
}

#[test]
fn a_closure_cannot_skip_a_part_that_has_lost_its_values() -> Outcome {
    let coin = automaton! { state heads = false; label heads: heads; -> true; -> false; };
    let all_heads = at_step(1, Condition::when(|state| state.parts::<bool>().all(|&heads| heads)));
    assert_eq!(expr!(coin * coin).chain()?.exact(&all_heads)?, ratio!(1 / 4));
    for stand_in in [coin.minimise(&["heads"], &[])?, Automaton::from(&coin.chain()?)] {
        assert_fails(expr!(stand_in * coin).chain()?.check(&all_heads), &["`bool`", "minimised"]);
    }
    Ok(())
}
