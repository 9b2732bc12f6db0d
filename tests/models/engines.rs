//! The two engines agree with each other, and each with itself on any number of threads.

use crate::networks::{Recipe, SHAPES, Shape, Variant};
use crate::{Outcome, engines};
use markov_algebra::ByState;
use markov_algebra::prelude::*;
use markov_algebra::{Error, ErrorKind};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const VARIANTS: [Variant; 4] =
    [Variant::Plain, Variant::SeveralStarts, Variant::Distribution, Variant::DeadEnds];

fn crowded() -> Condition {
    Condition::count("high", 3..)
}

fn bounded() -> Vec<Query> {
    vec![
        next_step(crowded()),
        at_step(5, "full"),
        reach_within(6, crowded()),
        until(!crowded(), Condition::count("full", 2..)).during(2..=5),
        always("high").during(..=4),
        reward("cost").at_step(3),
        reward("work").within(4),
        reach_within(3, next_step("full").above(0.4321)),
    ]
}

fn unbounded() -> Vec<Query> {
    vec![
        until("high", Condition::count("full", 2..)),
        weak_until("full", !Condition::label("high")),
        reach("deadlock"),
        reward("cost").until(crowded()),
        reward("work").until("full"),
        reward("work").total(),
        long_run(crowded()),
        reward("work").long_run(),
    ]
}

/// Asserts that the same states have bounds that overlap, as they must around one true value.
fn assert_overlap(first: &ByState<Estimate>, second: &ByState<Estimate>, what: &str) {
    let second: BTreeMap<String, &Estimate> = second.iter().collect();
    assert_eq!(first.values().len(), second.len(), "{what}");
    for (state, one) in first.iter() {
        let other = second[&state];
        let overlap = one.lower() <= other.upper() && other.lower() <= one.upper();
        assert!(overlap, "{what} in {state}: {one:?} and {other:?}");
    }
}

fn both(recipe: Recipe) -> Result<[Chain; 2], Error> {
    let network = recipe.network();
    let [explicit, factored] =
        engines().map(|options| network.chain_with(&options.absorb_dead_ends(true)));
    Ok([explicit?, factored?])
}

/// Compares the chains of a network, and gives the number of their states.
fn assert_agree(recipe: Recipe, queries: &[Query]) -> Result<usize, Error> {
    let chains = both(recipe)?;
    let [explicit, factored] = &chains;
    assert_eq!([explicit.engine(), factored.engine()], [Engine::Explicit, Engine::Factored]);
    let [first, second] = chains.each_ref().map(|chain| {
        let classes = chain.recurrent_classes().unwrap().into_iter();
        let classes = classes.map(|class| (class.period(), BTreeSet::from_iter(class.states())));
        let path = chain.shortest_path(crowded()).unwrap().map(|path| path.steps().len());
        let named =
            [BTreeSet::from_iter(chain.initial_states()), BTreeSet::from_iter(chain.deadlocks())];
        (chain.state_count(), chain.transition_count(), path, named, BTreeSet::from_iter(classes))
    });
    assert_eq!(first, second, "{recipe:?}");
    let compare = |what: String, ask: &dyn Fn(&Chain) -> Result<ByState<Estimate>, Error>| {
        let [first, second] = chains.each_ref().map(|chain| {
            ask(chain).unwrap_or_else(|error| panic!("{what} of {recipe:?} on {chain:?}: {error}"))
        });
        assert_overlap(&first, &second, &format!("{what} of {recipe:?}"));
    };
    queries.iter().for_each(|query| compare(query.to_string(), &|chain| chain.values(query)));
    if recipe.variant != Variant::SeveralStarts {
        compare("step 6".to_owned(), &|chain| chain.distribution(6));
        compare("the long run".to_owned(), &Chain::long_run_distribution);
    }
    let best = filter(Filter::Max, reward("work").within(2), "init");
    assert_eq!(explicit.exact(&best)?, factored.exact(&best)?, "{recipe:?}");
    Ok(first.0)
}

#[test]
fn small_networks_agree_on_every_kind_of_query() -> Outcome {
    let (queries, mut states) = ([bounded(), unbounded()].concat(), 0);
    for seed in 0..40 {
        let (shape, variant) = (SHAPES[seed as usize % 5], VARIANTS[seed as usize % 4]);
        states += assert_agree(Recipe { shape, variant, parts: 4, seed }, &queries)?;
    }
    assert!(states >= 40 * 30, "only {states} states in all");
    Ok(())
}

/// The first network of this kind whose number of states is in `states`.
fn sized(shape: Shape, variant: Variant, parts: usize, states: Range<usize>) -> Recipe {
    let options = Options::new().engine(Engine::Factored).absorb_dead_ends(true);
    let count = |recipe: &Recipe| recipe.network().chain_with(&options).unwrap().state_count();
    let mut recipes = (100..200).map(|seed| Recipe { shape, variant, parts, seed });
    let found = recipes.find(|recipe| states.contains(&count(recipe)));
    found.unwrap_or_else(|| panic!("no {shape:?} has {states:?} states"))
}

#[test]
fn large_networks_agree() -> Outcome {
    let queries = [&bounded()[2..7], &unbounded()[..1]].concat();
    for (shape, &variant) in SHAPES.into_iter().zip(VARIANTS[..3].iter().cycle()) {
        // At this size the halves of the factored engine take several tiles.
        let parts = if matches!(shape, Shape::Broadcast) { 10 } else { 7 };
        assert_agree(sized(shape, variant, parts, 1000..4000), &queries)?;
    }
    Ok(())
}

#[test]
fn both_engines_find_a_nearest_dead_end() -> Outcome {
    let mut distances = BTreeSet::new();
    for seed in 200..260 {
        let recipe =
            Recipe { shape: SHAPES[seed as usize % 5], variant: Variant::DeadEnds, parts: 5, seed };
        let [first, second] = engines().map(|options| {
            let error = recipe.network().chain_with(&options).err()?;
            assert_eq!(error.kind(), ErrorKind::DeadEnd, "{error}");
            Some(error.to_string().matches("with probability").count())
        });
        assert_eq!(first, second, "{recipe:?}");
        distances.insert(first);
    }
    assert!(distances.len() >= 4, "only {distances:?}");
    Ok(())
}

#[test]
fn nothing_depends_on_the_number_of_threads() -> Outcome {
    // Enough states to be shared out among several tasks.
    let recipe = sized(Shape::Ring, Variant::Distribution, 9, 17_000..25_000);
    for options in engines() {
        let run = |threads: usize| -> Result<_, Error> {
            let chain = recipe.network().chain_with(&options.clone().threads(threads))?;
            let mut vectors = vec![chain.distribution(4)?];
            for query in [
                reward("cost").within(3),
                until(Condition::count("full", 3..), Condition::count("high", 6..)),
            ] {
                vectors.push(chain.values(query)?);
            }
            let bounds = vectors.iter().flat_map(ByState::values);
            let bits = Vec::from_iter(
                bounds.map(|found| [found.lower(), found.upper()].map(f64::to_bits)),
            );
            Ok((chain.engine(), Vec::from_iter(chain.states()), bits))
        };
        let alone = run(1)?;
        for threads in [2, 5] {
            assert!(run(threads)? == alone, "{threads} threads differ from one with {options:?}");
        }
    }
    Ok(())
}
