//! Stiff chains that are too large or too dense for plain elimination, with known values.

use crate::large::layered;
use crate::model::{Model, assert_contains, q, whole};
use markov_algebra::prelude::*;
use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Too little memory to eliminate a thousand tangled states, or to list them as fractions.
fn cramped(model: &Model) -> Chain {
    let options = Options::new().max_memory(200_000).budget(2_000_000_000);
    model.chain(Engine::Explicit).with_options(&options)
}

/// Tangled groups of `width` states in a row, each tied to the next by one edge of weight `tie`.
/// Every edge goes both ways, so a state's long-run share is in proportion to its weight.
fn groups(count: usize, width: usize, tie: &str) -> Model {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut rows = vec![Vec::new(); count * width];
    for from in 0..count * width {
        let (first, scale) = (from / width * width, 1 + from / width);
        let places = [from + 1, random.random_range(0..width), random.random_range(0..width)];
        let edges = places.map(|to| (first + to % width, whole(scale * random.random_range(1..9))));
        let tie = (from == first && from > 0).then(|| (from - 1, q(tie)));
        for (to, weight) in edges.into_iter().chain(tie) {
            rows[from].push((to, weight.clone()));
            rows[to].push((from, weight));
        }
    }
    Model::new(rows).label("first", 0..width)
}

fn weight(rows: &[Vec<(usize, BigRational)>]) -> BigRational {
    rows.iter().flatten().map(|(_, weight)| weight).sum()
}

#[test]
fn a_large_class_that_is_nearly_split() {
    for (count, tie) in [(2, "1e-9"), (3, "1e-30")] {
        let mut model = groups(count, 600, tie);
        model.rows[7].push((7, whole(100_000)));
        let (chain, all) = (cramped(&model), weight(&model.rows));
        let share = weight(&model.rows[..600]) / &all;
        assert_contains(&chain.check(long_run("first")).unwrap(), &share, &tie);
        let shares = chain.long_run_distribution().unwrap();
        for state in [0, 7, 1199] {
            let share = weight(&model.rows[state..=state]) / &all;
            assert_contains(shares.get(&state.to_string()).unwrap(), &share, &state);
        }
    }
}

#[test]
fn a_rare_exit_from_a_large_component() {
    for (count, rare) in [(1, "1e-14"), (1, "1e-200"), (3, "1e-14")] {
        let (mut model, end) = (groups(count, 700, "1e-12"), count * 700);
        model.rows[0].extend([(end, q(rare)), (end + 1, q(rare) * whole(2))]);
        // From the state that holds the only exit, the time to cross it follows from Kac's formula.
        let steps = weight(&model.rows) / (q(rare) * whole(3));
        model.rows.extend([vec![], vec![]]);
        let chain = cramped(&model.label("won", [end]));
        assert_contains(&chain.check(reach("won")).unwrap(), &q("1/3"), &rare);
        assert_contains(&chain.check(steps_until("deadlock")).unwrap(), &steps, &rare);
    }
}

#[test]
fn a_large_component_that_is_stiff_with_no_small_weight() {
    // Climbing from the level i to the next takes 5(4^(i + 1) - 1) / 3 steps.
    let steps = (1..30).map(|level| whole(5) * (whole(4).pow(level) - whole(1)) / whole(3)).sum();
    let found = cramped(&layered(30, 60, 1, 4)).check(steps_until("top")).unwrap();
    assert_contains(&found, &steps, &"top");
}

#[test]
fn dense_rows_keep_weights_that_floats_would_lose() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
    for span in [1, 100, 200, 400] {
        let (mut rows, scales) = (vec![Vec::new(); 24], [0, span / 2, span]);
        for (from, to) in (0..24).flat_map(|from| (0..from).map(move |to| (from, to))) {
            let scale = scales[from % 3].max(scales[to % 3]);
            let weight = q(&format!("{}e-{scale}", random.random_range(1..9)));
            rows[from].push((to, weight.clone()));
            rows[to].push((from, weight));
        }
        // Loops give the states with tiny edges a share that can be seen.
        (0..24).for_each(|state| rows[state].push((state, whole(state))));
        let share = weight(&rows[..3]) / weight(&rows);
        let chain = Model::new(rows).label("first", 0..3).chain(Engine::Explicit);
        let found = chain.check(long_run("first")).unwrap();
        assert_contains(&found, &share, &span);
        assert!(found.upper() - found.lower() > 1e-15, "the fractions were needed");
    }
}

#[test]
fn a_huge_bound_on_a_small_part_of_a_large_chain() {
    // (1 - 1/k)^k is within 1/k of 1/e.
    let steps = 1_000_000_000_000_u64;
    let first = vec![(0, whole(steps - 1)), (1, whole(1))];
    let model =
        Model::new([first].into_iter().chain((1..3000).map(|n| vec![(n % 2999 + 1, whole(1))])));
    for chain in model.label("left", [1]).chains() {
        let found = chain.check(reach_within(steps, "left")).unwrap();
        assert!((found.value() - (1.0 - (-1.0_f64).exp())).abs() < 1e-11, "{found:?}");
    }
}

#[test]
fn a_walk_on_a_grid_is_iterated_within_a_modest_budget() {
    const SIDE: usize = 120;
    let row = |state: usize| {
        let (x, y) = (state / SIDE, state % SIDE);
        let beside = |at: usize| [at.saturating_sub(1), (at + 1).min(SIDE - 1)];
        let targets = [beside(x).map(|x| x * SIDE + y), beside(y).map(|y| x * SIDE + y)];
        targets.into_iter().flatten().map(|to| (to, whole(1))).collect()
    };
    let model = Model::new((0..SIDE * SIDE).map(row)).label("corner", [0]).start([1]);
    let options = Options::new().max_memory(200_000).budget(4_000_000_000);
    let chain = model.chain(Engine::Explicit).with_options(&options);
    let states = whole(SIDE * SIDE);
    assert_contains(&chain.check(long_run("corner")).unwrap(), &states.recip(), &"share");
    // By Kac's formula a return takes 1 + steps / 2, which is the number of states.
    let steps = whole(2) * (states - whole(1));
    assert_contains(&chain.check(steps_until("corner")).unwrap(), &steps, &"steps");
}

#[test]
fn a_stiff_mesh_is_eliminated_within_a_modest_budget() {
    // Two queues that each grow with the weight 2 and shrink with the weight 3.
    const SIDE: usize = 70;
    let row = |state: usize| {
        let (x, y) = (state / SIDE, state % SIDE);
        let beside = |at: usize| [(at.saturating_sub(1), 3), ((at + 1).min(SIDE - 1), 2)];
        let (xs, ys) =
            (beside(x).map(|(x, w)| (x * SIDE + y, w)), beside(y).map(|(y, w)| (x * SIDE + y, w)));
        xs.into_iter().chain(ys).map(|(to, weight)| (to, whole(weight))).collect()
    };
    let chain = Model::new((0..SIDE * SIDE).map(row)).chain(Engine::Explicit);
    let shares = chain.with_options(&Options::new().budget(2_000_000_000)).long_run_distribution();
    let (shares, ratio) = (shares.unwrap(), q("2/3"));
    let all = (0..SIDE).map(|at| ratio.pow(at as i32)).sum::<BigRational>().pow(2);
    for state in (0..SIDE * SIDE).step_by(97) {
        let share = ratio.pow((state / SIDE + state % SIDE) as i32) / &all;
        assert_contains(shares.get(&state.to_string()).unwrap(), &share, &state);
    }
}

/// Units that fail and are repaired with these chances, with no matrix.
fn plant(units: usize, failure: &BigRational, repair: &BigRational, options: Options) -> Chain {
    let unit = automaton! {
        states up, down;
        label down: down;
        up -> down @ failure;
        up -> up @ 1 - failure;
        down -> up @ repair;
        down -> down @ 1 - repair;
    };
    expr!(unit * ...units).chain_with(&options.engine(Engine::Factored)).unwrap()
}

#[test]
fn a_rare_outage_needs_no_matrix() {
    let (units, failure, repair) = (12, q("1e-7"), q("1/10"));
    // The same plant by the number of units that are down, up to two; 3 is the outage.
    let binomial = |n: usize, k: usize, p: &BigRational| {
        let ways: BigRational = (0..k).map(|i| whole(n - i) / whole(i + 1)).product();
        ways * p.pow(k as i32) * (whole(1) - p).pow((n - k) as i32)
    };
    let row = |down: usize| {
        let pairs = (0..=down).flat_map(|back| (0..=units - down).map(move |new| (back, new)));
        let chance =
            |back, new| binomial(down, back, &repair) * binomial(units - down, new, &failure);
        pairs.map(|(back, new)| ((down - back + new).min(3), chance(back, new))).collect()
    };
    let counted = Model::new((0..3).map(row).chain([vec![]])).chain(Engine::Explicit);
    let steps = counted.exact(steps_until("deadlock")).unwrap().to_string();

    let chain = plant(units, &failure, &repair, Options::new());
    // With too little memory to list a row, and with enough for those that matter.
    for memory in [200_000, 20_000_000] {
        let chain = chain.with_options(&Options::new().max_memory(memory));
        let found = chain.check(steps_until(Condition::count("down", 3..))).unwrap();
        assert_contains(&found, &q(&steps), &memory);
    }
}

#[test]
fn units_that_wear_out_slowly_have_their_rows_listed() {
    // By inclusion and exclusion, over the steps until the first of k units fails.
    let (units, failure) = (9, q("1e-12"));
    let term = |k: usize| {
        let ways: BigRational = (0..k).map(|i| -whole(units - i) / whole(i + 1)).product();
        -ways / (whole(1) - (whole(1) - &failure).pow(k as i32))
    };
    let chain = plant(units, &failure, &whole(0), Options::new().budget(1_000_000_000));
    let found = chain.check(steps_until("deadlock")).unwrap();
    assert_contains(&found, &(1..=units).map(term).sum(), &"steps");
}
