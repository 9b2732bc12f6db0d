//! Small chains on which Markov tools are known to go wrong.

use crate::model::{ENGINES, Model, assert_answer, assert_contains, q, whole};
use markov_algebra::ErrorKind;
use markov_algebra::prelude::*;

fn assert_long_run(chain: &Chain, shares: &[&str]) {
    let found = chain.long_run_distribution().unwrap();
    for (state, share) in shares.iter().enumerate() {
        assert_contains(found.get(&state.to_string()).unwrap(), &q(share), &state);
        assert_answer(
            chain,
            long_run(Condition::when(move |s| s.to_string() == state.to_string())),
            share,
        );
    }
}

fn classes(chain: &Chain) -> Vec<(usize, u64)> {
    chain.recurrent_classes().unwrap().iter().map(|c| (c.states().len(), c.period())).collect()
}

#[test]
fn periodic() {
    for chain in Model::parse("1:1; 0:1/3 2:2/3; 1:1").chains() {
        assert_eq!(classes(&chain), [(3, 2)]);
        assert_long_run(&chain, &["1/6", "1/2", "1/3"]);
    }
}

#[test]
fn leaking_cycle() {
    for chain in Model::parse("1:1; 0:9/10 2:1/10; 3:1; 4:1; 2:1").chains() {
        assert_eq!(classes(&chain), [(3, 3)]);
        assert_long_run(&chain, &["0", "0", "1/3", "1/3", "1/3"]);
    }
}

/// Stays with 1 less the chances of leaving, which are multiples of `e`.
fn lingering(
    stay: usize,
    e: &str,
    exits: &[(usize, i32)],
) -> Vec<(usize, num_rational::BigRational)> {
    let mut row: Vec<_> = exits.iter().map(|&(to, times)| (to, whole(times) * q(e))).collect();
    row.push((stay, row.iter().fold(whole(1), |rest, (_, p)| rest - p)));
    row
}

#[test]
fn cancellation_in_one_minus_p() {
    let rows = (0..3).map(|state| lingering(state, "1e-17", &[((state + 1) % 3, 1 << state)]));
    for chain in Model::new(rows).chains() {
        assert_long_run(&chain, &["4/7", "2/7", "1/7"]);
    }
}

#[test]
fn rare_exit() {
    let model = Model::new([lingering(0, "1e-14", &[(1, 1), (2, 2)]), vec![], vec![]]);
    for chain in model.label("one", [1]).chains() {
        assert_answer(&chain, reach("one"), "1/3");
    }
}

#[test]
fn nearly_split() {
    let model = Model::parse("1:1; 0:0.999999999 2:1e-9; 3:1; 2:0.999999997 0:3e-9");
    for chain in model.rewards([0, 0, 1, 1]).chains() {
        assert_answer(&chain, "R=? [ S ]", "1/4");
    }
}

/// Haddad and Monmege's chain.
fn slow(n: usize) -> Model {
    let row = |state: usize| match state {
        _ if state.is_multiple_of(2 * n) => vec![],
        _ if state == n => vec![(n - 1, q("0.7")), (n + 1, q("0.3"))],
        _ => vec![(if state < n { state - 1 } else { state + 1 }, whole(1)), (n, whole(1))],
    };
    Model::new((0..=2 * n).map(row)).start([n]).label("left", [0])
}

#[test]
fn slow_convergence() {
    for chain in [20, 100, 300].into_iter().flat_map(|n| slow(n).chains()) {
        assert_answer(&chain, reach("left"), "7/10");
    }
    for chain in slow(20).chains() {
        assert_answer(&chain, steps_until("deadlock"), "1572862");
    }
}

#[test]
fn convergence_too_slow_for_the_range_of_floats() {
    // With no budget for fractions, so that the floats must do it alone.
    let chain =
        slow(5000).chain(Engine::Explicit).with_options(&Options::new().budget(100_000_000));
    assert_contains(&chain.check(reach("left")).unwrap(), &q("7/10"), &"left");
    assert_contains(chain.long_run_distribution().unwrap().get("0").unwrap(), &q("7/10"), &"0");
    let error = chain.check(steps_until("deadlock")).unwrap_err();
    assert!(
        error.bounds().unwrap().0 > 1e308 && error.to_string().contains("too large"),
        "{error}"
    );
}

#[test]
fn underflow() {
    let model = Model::new([
        lingering(3, "1e-200", &[(1, 1)]),
        lingering(3, "1e-200", &[(2, 1)]),
        vec![],
        vec![],
    ]);
    for chain in model.label("two", [2]).chains() {
        for query in [reach("two"), reach_within(2, "two")] {
            assert_answer(&chain, &query, "1e-400");
            chain.assert_holds(
                query.clone().above(0) & query.below("2e-400".parse::<Weight>().unwrap()),
            );
        }
        chain.assert_holds(r#"P<1 [ G !"two" ]"#);
    }
}

#[test]
fn a_small_complement_keeps_its_digits() {
    let model = Model::new([lingering(1, "1e-30", &[(2, 1)]), vec![], vec![]]);
    for chain in model.label("safe", [0, 2]).chains() {
        for query in [always("safe"), always("safe").during(..5), weak_until("safe", false)] {
            assert_answer(&chain, query, "1e-30");
        }
    }
}

#[test]
fn missed_target() {
    for chain in Model::parse("1:2/3 2:1/3;;").rewards([3, 0, 0]).label("one", [1]).chains() {
        assert_answer(&chain, reward("r").until("one"), "inf");
        assert_answer(&chain, reward("r").total(), "3");
    }
}

#[test]
fn negative_rewards() {
    let model = Model::parse("1:1; 0:3/4 2:1/4;").label("two", [2]);
    for (rewards, until, total) in
        [([1, -3, 0], "-8", "-8"), ([1, -1, 0], "0", "0"), ([1, 1, -1], "8", "-inf")]
    {
        for chain in model.clone().rewards(rewards).chains() {
            assert_answer(&chain, reward("r").until("two"), until);
            assert_answer(&chain, reward("r").total(), total);
        }
    }
}

#[test]
fn an_edge_of_weight_zero() {
    for chain in Model::parse("0:1/2 1:1/2 2:0;;").rewards([1, 0, 0]).label("one", [1]).chains() {
        assert_eq!(chain.state_count(), 2);
        assert_answer(&chain, reward("r").until("one"), "2");
    }
}

#[test]
fn a_loop_added_to_a_dead_end_earns_nothing() {
    let mut table =
        Model { move_rewards: vec![whole(3); 2], ..Model::parse("0:1/2 1:1/2;") }.table();
    table.transitions.retain(|transition| transition.from == 0);
    let term = table.into_term();
    for options in ENGINES.map(|engine| Options::new().engine(engine)) {
        let error = markov_engine::chain::build(&term, &options).unwrap_err();
        assert!(error.kind() == ErrorKind::DeadEnd && error.to_string().contains('1'), "{error}");
        let chain = markov_engine::chain::build(&term, &options.absorb_dead_ends(true)).unwrap();
        assert_answer(&chain, reward("r").total(), "6");
    }
}

#[test]
fn step_bounds() {
    let bounds = [
        ("<=0", "0"),
        ("<=1", "1/3"),
        ("<2", "1/3"),
        ("<=2", "5/9"),
        ("[2,2]", "2/9"),
        ("[2,3]", "10/27"),
    ];
    for chain in Model::parse("0:2/3 1:1/3; 2:1;").label("one", [1]).chains() {
        for (bound, value) in bounds {
            assert_answer(&chain, format!(r#"P=? [ F{bound} "one" ]"#), value);
        }
    }
}

#[test]
fn rounding_at_a_threshold() {
    let query = |sign| format!(r#"P{sign}0.3 [ F "one" | "two" ]"#);
    for chain in Model::parse("1:0.1 2:0.2 3:0.7;;;").label("one", [1]).label("two", [2]).chains() {
        let verdicts =
            ["<", "<=", ">=", ">"].map(|sign| chain.verdict(query(sign)).unwrap().decided());
        assert_eq!(verdicts, [false, true, true, false].map(Some));
        let poor = chain.with_options(&Options::new().budget(5000));
        assert_eq!(poor.verdict(query("<=")).unwrap(), Verdict::TooClose);
    }
}

#[test]
fn merging_states_that_differ_in_reward() {
    let model = Model::parse("1:1/4 2:1/4 3:1/2; 4:1; 4:1; 4:1;").rewards([0, 2, 2, 6, 0]);
    for chain in model.label("four", [4]).chains() {
        assert_answer(&chain, reward("r").until("four"), "4");
    }
}

#[test]
fn weights_that_are_multiples_of_the_first_prime() {
    let prime = (1_u64 << 61) - 1;
    let model = Model::parse(&format!("1:{} 2:1; 0:{} 3:1;;", prime - 1, prime - 1));
    let chain = model.label("two", [2]).chain(Engine::Explicit);
    assert_answer(&chain, reach("two"), &format!("{prime}/{}", 2 * prime - 1));
}
