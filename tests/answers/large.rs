//! Chains too large for the dense solver, and step bounds too large to take, with known values.

use crate::model::{Model, assert_answer, assert_contains, q, whole};
use markov_algebra::ErrorKind;
use markov_algebra::prelude::*;
use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const HUGE: u64 = 1_000_000_000_000_000_000;

/// Levels of `width` states. A move goes up or down a level, with these weights, to random states
/// there: the level alone is a simple walk, but elimination fills in.
pub fn layered(levels: usize, width: usize, up: i32, down: i32) -> Model {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let row = |state: usize| {
        let level = state / width;
        let moves = [((level + 1).min(levels - 1), up), (level.saturating_sub(1), down)];
        let mut targets = Vec::new();
        for (level, weight) in moves {
            let places = [state + 1, random.random_range(0..width), random.random_range(0..width)];
            targets.extend(places.map(|place| (level * width + place % width, whole(weight))));
        }
        targets
    };
    let model = Model::new((0..levels * width).map(row).collect::<Vec<_>>());
    model.label("bottom", 0..width).label("top", (levels - 1) * width..levels * width)
}

/// Too little for listing the chain as fractions, or eliminating it: only iteration can answer.
fn iterating(model: &Model, products: u64) -> [Chain; 2] {
    let options = Options::new().max_memory(1000).budget(products * 50 * model.rows.len() as u64);
    model.chains().map(|chain| chain.with_options(&options))
}

fn power(base: i32, exponent: i32) -> BigRational {
    whole(base).pow(exponent)
}

#[test]
fn iteration_proves_ordinary_and_rare_values() {
    for (levels, down) in [(6, 2), (12, 1000)] {
        let model = layered(levels, 100, 1, down).start([100]);
        let ruin = whole(down - 1) / (power(down, levels as i32 - 1) - whole(1));
        let steps = (whole(1) - whole(levels - 1) * &ruin) * whole(down + 1) / whole(down - 1);
        for chain in iterating(&model, 20_000) {
            let (inside, ends) = (!Condition::label("bottom"), Condition::label("bottom") | "top");
            assert_contains(&chain.check(until(inside, "top")).unwrap(), &ruin, &levels);
            assert_contains(&chain.check(steps_until(ends)).unwrap(), &steps, &levels);
        }
    }
}

#[test]
fn iteration_proves_the_long_run() {
    for (levels, down) in [(5, 2), (7, 1000)] {
        let top = whole(down - 1) / (power(down, levels as i32) - whole(1));
        for chain in iterating(&layered(levels, 100, 1, down), 20_000) {
            assert_contains(&chain.check(long_run("top")).unwrap(), &top, &levels);
            let (shares, names) =
                (chain.long_run_distribution().unwrap(), chain.states_where("top").unwrap());
            let in_top =
                || shares.iter().filter(|(name, _)| names.contains(name)).map(|(_, share)| *share);
            let sum = |end: fn(Estimate) -> f64| {
                in_top().map(|p| BigRational::from_float(end(p)).unwrap()).sum::<BigRational>()
            };
            assert!(sum(|p| p.lower()) <= top && top <= sum(|p| p.upper()));
        }
    }
}

#[test]
fn iteration_finds_where_a_run_ends() {
    let mut model = layered(5, 100, 1, 2).start([100]);
    (0..100).for_each(|state| {
        (model.rows[state], model.rows[400 + state]) = (vec![(0, whole(1))], vec![(400, whole(1))])
    });
    for chain in iterating(&model, 5000) {
        assert_contains(
            chain.long_run_distribution().unwrap().get("400").unwrap(),
            &q("1/15"),
            &400,
        );
    }
}

#[test]
fn a_stiff_component_is_eliminated_when_iteration_fails() {
    let mut model = layered(2, 150, 1, 1);
    model.rows.iter_mut().for_each(|row| row.extend([(300, q("1e-20")), (301, q("2e-20"))]));
    model.rows.extend([vec![], vec![]]);
    for chain in model.label("won", [300]).chains() {
        assert_answer(&chain, reach("won"), "1/3");
        assert_answer(&chain, steps_until("deadlock"), "200000000000000000001");
    }
}

#[test]
fn fractions_on_hundreds_of_states_that_do_not_merge() {
    // A walk on a graph spends time in each state in proportion to its weight there.
    let (mut random, mut rows) = (Xoshiro256PlusPlus::seed_from_u64(2), vec![Vec::new(); 200]);
    for from in 0..200 {
        for to in [(from + 1) % 200, random.random_range(0..200)] {
            let weight = whole(random.random_range(1..20));
            rows[from].push((to, weight.clone()));
            rows[to].push((from, weight));
        }
    }
    let weight = |rows: &[Vec<(usize, BigRational)>]| {
        rows.iter().flatten().map(|(_, w)| w).sum::<BigRational>()
    };
    let share = weight(&rows[..50]) / weight(&rows);
    let chain = Model::new(rows).label("first", 0..50).chain(Engine::Explicit);
    assert_answer(&chain, long_run("first"), &share.to_string());
}

#[test]
fn the_best_bounds_come_with_the_error() {
    // A fair walk from 1 takes 1 · 38 steps to 0 or 39.
    let (model, mut useful) = (layered(40, 20, 1, 1).start([20]), 0);
    let query = steps_until(Condition::label("bottom") | "top");
    for chain in iterating(&model, 1) {
        assert_eq!(chain.exact(&query).unwrap_err().kind(), ErrorKind::Limit);
        for budget in (0..60).map(|power| 1.35_f64.powi(power) as u64) {
            let options = Options::new().max_memory(1000).budget(budget);
            match chain.with_options(&options).check(&query) {
                Ok(found) => assert_contains(&found, &whole(38), &budget),
                Err(error) => {
                    let (lower, upper) = error.bounds().unwrap();
                    assert!(lower <= 38.0 && 38.0 <= upper, "{error}");
                    useful += usize::from(lower > 0.0 && upper.is_finite());
                }
            }
        }
    }
    assert!(useful > 0);
}

#[test]
fn no_answer_depends_on_the_threads() {
    let chain = layered(2, 17_000, 1, 2).chain(Engine::Explicit);
    let [one, three] = [1, 3].map(|threads| {
        let chain = chain.with_options(&Options::new().threads(threads).max_memory(1000));
        [steps_until("top"), long_run("top"), at_step(9, "top")]
            .map(|query| chain.check(query).unwrap())
    });
    assert_eq!(one, three);
}

/// A counter that goes up or down with these weights, and stops at `end`.
fn line(end: u32, up: u32, down: u32) -> Chain {
    let counter = automaton! {
        state n: u32 = 0;
        label end: n == end;
        if n < end -> n + 1 @ up;
        if n < end -> n.saturating_sub(1) @ down;
        if n < end -> n;
        if n == end -> n;
    };
    counter.chain_with(&Options::new().engine(Engine::Explicit)).unwrap()
}

#[test]
fn long_lines_need_no_recursion() {
    let n = 100_000_u32;
    let forward = line(n, 1, 0);
    assert_contains(&forward.check(steps_until("end")).unwrap(), &whole(2 * n), &n);
    assert_contains(
        &forward.check(reach_within(HUGE, "end")).unwrap(),
        &(whole(1) - q("1e-30")),
        &n,
    );
    assert_eq!(
        forward.verdict(reach_within(u64::from(n) - 1, "end").above(0)).unwrap(),
        Verdict::False
    );
    assert_eq!(forward.verdict(reach_within(n.into(), "end").above(0)).unwrap(), Verdict::True);
    // From i to i + 1 takes 3(i + 1) steps.
    let steps = whole(3) * whole(n) * whole(n + 1) / whole(2);
    assert_contains(&line(n, 1, 1).check(steps_until("end")).unwrap(), &steps, &n);
}

#[test]
fn an_overloaded_queue_is_almost_never_empty() {
    let row = |n: usize| vec![((n + 1).min(2999), whole(2)), (n.saturating_sub(1), whole(1))];
    let chain = Model::new((0..3000).map(row)).label("full", [2999]).chain(Engine::Explicit);
    let full = power(2, 2999) / (power(2, 3000) - whole(1));
    assert_contains(&chain.check(long_run("full")).unwrap(), &full, &"full");
}

#[test]
fn huge_bounds_on_small_chains() {
    for chain in Model::parse("1:1; 0:1/3 2:2/3; 1:1").label("two", [2]).rewards([0, 0, 3]).chains()
    {
        assert_answer(&chain, at_step(HUGE, "two"), "2/3");
        assert_answer(&chain, at_step(u64::MAX, "two"), "0");
        assert_answer(&chain, reward("r").within(HUGE + 1), &HUGE.to_string());
        assert_contains(chain.distribution(HUGE).unwrap().get("0").unwrap(), &q("1/3"), &0);
        assert_eq!(chain.exact(reach_within(HUGE, "two")).unwrap_err().kind(), ErrorKind::Limit);
        assert_eq!(chain.verdict(reach_within(HUGE, "two").below(1)).unwrap(), Verdict::True);
        assert!(
            chain.check(always(!Condition::label("two")).during(..HUGE)).unwrap().upper() < 1e-250
        );
    }
    // (1 - 1/k)^k is within 1/k of 1/e.
    for chain in Model::parse(&format!("0:{} 1:1;", HUGE - 1)).chains() {
        let found = chain.check(at_step(HUGE, "init")).unwrap();
        assert_contains(&found, &q("0.36787944117144232141"), &"1/e");
    }
}

/// The distribution after `many` steps is that after `few`, which are taken one by one.
fn assert_settles_like(chain: &Chain, many: u64, few: u64) {
    let (late, early) = (chain.distribution(many).unwrap(), chain.distribution(few).unwrap());
    for ((state, late), (_, early)) in late.iter().zip(early.iter()) {
        assert!(late.lower() <= early.upper(), "{state}: {late} and {early}");
        assert!(early.lower() <= late.upper() + 1e-80, "{state}: {late} and {early}");
    }
}

#[test]
fn a_late_distribution_with_shares_below_every_float() {
    // Each level is 1000 times rarer than the one before, and its states are alike.
    let row = |state: usize| {
        let (level, next) = (state / 8, (state + 1) % 8);
        let (up, down) = ((level + 1).min(299), level.saturating_sub(1));
        vec![(state, whole(999)), (8 * up + next, whole(1)), (8 * down + next, whole(1000))]
    };
    let late = Model::new((0..2400).map(row)).chain(Engine::Explicit).distribution(HUGE).unwrap();
    for level in [0, 1, 60] {
        let share = q("999/8000") / power(1000, level);
        assert_contains(late.get(&(8 * level).to_string()).unwrap(), &share, &level);
    }
    assert!(late.get("2399").unwrap().upper() < 1e-250);
}

#[test]
fn huge_bounds_on_large_chains() {
    // The level is 0 or 1 with chances 2/3 and 1/3, whatever it was before.
    let model = layered(2, 1100, 1, 2).rewards((0..2200).map(|state| state / 1100 * 3));
    for chain in model.chains() {
        for steps in [1_000_000_000, HUGE] {
            assert_contains(&chain.check(at_step(steps, "top")).unwrap(), &q("1/3"), &steps);
            assert_contains(
                &chain.check(reward("r").within(steps)).unwrap(),
                &whole(steps - 1),
                &steps,
            );
        }
        assert_settles_like(&chain, HUGE, 200);
    }
    let mut model =
        layered(4, 1000, 1, 2).start([1000]).rewards((0..4000).map(|state| state / 3000));
    (0..1000).chain(3000..4000).for_each(|state| model.rows[state].clear());
    let chain = model.chain(Engine::Explicit);
    assert_contains(&chain.check(reach_within(HUGE, "top")).unwrap(), &q("1/7"), &"top");
    assert_settles_like(&chain, HUGE, 1000);
    // The top is reached with the chance 1/7, and then after 18/7 steps on average.
    let earned = (whole(1_000_000_000) - q("18/7")) / whole(7);
    assert_contains(&chain.check(reward("r").within(1_000_000_000)).unwrap(), &earned, &"r");

    let ring =
        Model::new((0..3000).map(|n| vec![((n + 1) % 3000, whole(1))])).label("here", [1000]);
    assert_answer(&ring.chain(Engine::Explicit), at_step(HUGE, "here"), "1");
}

#[test]
fn huge_bounds_on_a_large_periodic_chain() {
    // Three levels in a round, entered at the first after a wait that has the mean 2.
    let mut model =
        layered(3, 800, 1, 1).start([2400]).rewards((0..2401).map(|state| state / 800 % 3));
    for (state, row) in model.rows.iter_mut().enumerate() {
        row.iter_mut().for_each(|(to, _)| *to = (state / 800 + 1) % 3 * 800 + *to % 800);
    }
    model.rows.push(vec![(0, whole(1)), (2400, whole(1))]);
    let chain = model.chain(Engine::Explicit);
    // The wait is 1, 2 or 0 modulo 3 with the chances 4/7, 2/7 and 1/7, and HUGE is 1 modulo 3.
    for (later, chance) in [(0, "2/7"), (1, "1/7"), (2, "4/7")] {
        assert_contains(&chain.check(at_step(HUGE + later, "top")).unwrap(), &q(chance), &later);
    }
    (0..3).for_each(|later| assert_settles_like(&chain, HUGE + later, 301 + later));
    // Each step after the wait earns 1 on average, and a last round of one or two is short by 1.
    let earned = whole(1_000_000_000) - whole(2) - q("3/7");
    assert_contains(&chain.check(reward("r").within(1_000_000_000)).unwrap(), &earned, &"r");
}

#[test]
fn a_sum_over_a_long_period_counts_the_last_round() {
    // A round of 3,000 states, entered after a wait of 1 or 2 steps. Only its state 10 earns.
    let round = (0..3000).map(|n| vec![((n + 1) % 3000, whole(1))]);
    let waits = [vec![(0, whole(1)), (3001, whole(2))], vec![(0, whole(1))]];
    let model =
        Model::new(round.chain(waits)).start([3000]).rewards((0..3002).map(|n| i64::from(n == 10)));
    let chain = model.chain(Engine::Explicit).with_options(&Options::new().budget(1_000_000_000));
    for (more, last) in [(11, "0"), (12, "1/3"), (13, "1"), (2999, "1")] {
        let found = chain.check(reward("r").within(3000 * 500 + more)).unwrap();
        assert_contains(&found, &(whole(500) + q(last)), &more);
    }
}

#[test]
fn long_fractions_count_against_the_memory() {
    let last = 3000;
    let row = |n: usize| vec![((n + 1).min(last), whole(last - n + 1)), (n, whole(n + 1))];
    let chain = Model::new((0..=last).map(row)).chain(Engine::Explicit);
    let small = chain.with_options(&Options::new().max_memory(2 << 20));
    let error = small.exact(steps_until("deadlock")).unwrap_err();
    assert!(error.to_string().starts_with("the fractions would take"), "{error}");
}
