//! The shortest and the most probable path, against a search through all lengths in fractions.

use super::*;
use markov_algebra::{Condition, Path};
use markov_engine::term::Start;
use num_rational::BigRational;
use std::collections::BTreeMap;

fn states(path: &Path) -> Vec<&str> {
    [path.start()].into_iter().chain(path.steps().iter().map(|step| step.state())).collect()
}

/// For each length that a path to `goal` can have, the highest probability of one.
fn best_by_length(chain: &Chain, goal: &str) -> Vec<(usize, BigRational)> {
    let one = BigRational::from_integer(1.into());
    let mut best: BTreeMap<_, _> =
        chain.initial_states().map(|state| (state, one.clone())).collect();
    let mut found = Vec::new();
    for length in 0..chain.state_count() {
        found.extend(best.get(goal).map(|p| (length, p.clone())));
        for (state, p) in std::mem::take(&mut best) {
            for (target, q) in chain.successors(&state).unwrap() {
                let known = best.entry(target).or_default();
                *known = (&p * q).max(known.clone());
            }
        }
    }
    found
}

#[test]
fn random_paths_are_the_best() {
    let (mut random, mut differ, mut none) = (Random::seed_from_u64(8), 0, 0);
    for round in 0..300 {
        let moves = (0..20)
            .map(|at| (at / 2, random.random_range(0..10), 1_u32 << random.random_range(0..9)));
        let mut table = table(10, moves);
        table.labels = vec![("goal".into(), vec![9])];
        table.start = Start::States(vec![0, round % 3]);
        let chain = build(&table.into_term(), [Engine::Explicit, Engine::Factored][round % 2]);
        let expected = best_by_length(&chain, "9");
        let paths = [chain.shortest_path("goal").unwrap(), chain.likeliest_path("goal").unwrap()];
        for path in paths.iter().flatten() {
            assert!(
                chain.initial_states().any(|s| s == path.start()) && states(path).ends_with(&["9"])
            );
        }
        let [shortest, likeliest] = &paths;
        assert_eq!(shortest.as_ref().map(|p| p.steps().len()), expected.first().map(|e| e.0));
        assert_eq!(
            likeliest.as_ref().map(Path::probability),
            expected.into_iter().map(|e| e.1).max()
        );
        differ += usize::from(shortest != likeliest);
        none += usize::from(shortest.is_none());
    }
    assert!(differ > 10 && none > 10);
}

#[test]
fn probabilities_below_the_range_of_floats_are_compared() {
    let moves = [(0, 0, "1"), (0, 3, "1e-700"), (0, 1, "1e-400"), (1, 1, "1"), (1, 3, "1e-299")];
    let moves = moves.map(|(from, to, weight)| (from, to, weight.parse::<Weight>().unwrap()));
    let chain = chain(table(4, moves));
    assert_eq!(states(&chain.likeliest_path("deadlock").unwrap().unwrap()), ["0", "1", "3"]);
    assert_eq!(states(&chain.shortest_path("deadlock").unwrap().unwrap()), ["0", "3"]);
}

#[test]
fn an_initial_distribution_counts_towards_the_probability() {
    let start = Start::Distribution(vec![(0, 1.into()), (1, 9.into())]);
    let chain = chain(Table { start, ..table(3, [(0, 2, 1), (1, 1, 1), (1, 2, 1)]) });
    assert_eq!(states(&chain.likeliest_path("deadlock").unwrap().unwrap()), ["1", "2"]);
    assert!(chain.shortest_path(Condition::from(true)).unwrap().unwrap().steps().is_empty());
}

#[test]
fn a_search_stays_within_the_budget() {
    let line = table(200, (0..199).map(|state| (state, state + 1, 1))).into_term();
    for engine in [Engine::Explicit, Engine::Factored] {
        let chain = build(&line, engine);
        assert_eq!(chain.shortest_path("deadlock").unwrap().unwrap().steps().len(), 199);
        let poor = chain.with_options(&Options::new().budget(100));
        for outcome in [poor.shortest_path("deadlock"), poor.likeliest_path("deadlock")] {
            assert!(outcome.unwrap_err().to_string().contains("budget"));
        }
    }
}
