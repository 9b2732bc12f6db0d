//! A chain as a closed component, and the lists of a chain that this and its quotient are made of.

use super::refine::Graph;
use crate::base::{Rational, Result, Weight};
use crate::chain::{Amounts, Chain, Reward, Row};
use crate::term::{Interfaces, Rules, Signal, Start, Term};

/// The bytes that a listed transition takes, with its reverse.
const BYTES_PER_TRANSITION: f64 = 24.0;

/// A state of a chain. The type is private so that no condition mistakes it for the user's `u32`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Numbered(u32);

/// A closed automaton with the states, probabilities, labels, rewards and start of `chain`.
pub fn chain_term(chain: &Chain) -> Term {
    chain.options().run(|| rules(chain)).map_or_else(Term::faulty, Rules::into_term)
}

fn rules(chain: &Chain) -> Result<Rules<Numbered>> {
    let mut graph = Graph::default();
    each_row(chain, |row| graph.push(row))?;
    let (mut on_states, mut on_moves) = (Vec::new(), Vec::new());
    for name in chain.space().rewards() {
        let Reward { state, transition } = chain.reward(name)?;
        on_states.push((name.clone(), state));
        on_moves.extend((!transition.is_zero()).then(|| (name.clone(), transition)));
    }
    let amount = |amounts: &Amounts, state: &Numbered| Weight::new(amounts.get(state.0).clone());
    let start = start(chain).try_map(|&state| Ok(Numbered(state)))?.unchecked();
    let named = chain.clone();
    let name = move |state: &Numbered| named.space().name(state.0);
    let mut rules =
        Rules::new("a chain", Interfaces::closed(), start, name, move |state, moves| {
            for (target, p) in graph.edges(state.0) {
                moves.add(Numbered(target), &Signal::Idle, &Signal::Idle, Weight::new(p.clone()));
                on_moves
                    .iter()
                    .for_each(|(name, amounts)| moves.earn(name, amount(amounts, state)));
            }
        });
    rules.listed = Some((0..chain.state_count() as u32).map(Numbered).collect());
    rules.reward_names = chain.space().rewards().to_vec();
    rules.hidden_types = chain.term().map(|term| term.vocabulary().all_types()).unwrap_or_default();
    for label in chain.space().labels() {
        let counts = carriers(chain, label)?;
        rules.labels.push((label.clone(), Box::new(move |state| counts[state.0 as usize])));
    }
    for (name, amounts) in on_states {
        rules.rewards.push((name, Box::new(move |state| amount(&amounts, state))));
    }
    Ok(rules)
}

/// Visits the exact rows in order, for a caller that stores them.
pub(super) fn each_row(chain: &Chain, mut visit: impl FnMut(Row)) -> Result<()> {
    let (count, options, mut rows) = (chain.state_count(), chain.options(), chain.space().rows());
    let bytes = chain.transition_count() as f64 * BYTES_PER_TRANSITION;
    options.afford("the list of the chain's transitions", bytes)?;
    for state in 0..count as u32 {
        if state.is_multiple_of(256) {
            options.tick("listing transitions", state.into(), Some(count as u64))?;
        }
        visit(rows(state)?);
    }
    Ok(())
}

/// How many parts carry `label` in each state.
pub(super) fn carriers(chain: &Chain, label: &str) -> Result<Vec<u32>> {
    let mut counts = vec![0; chain.state_count()];
    for least in 1.. {
        let states = chain.count(label, &|parts| parts >= least)?;
        if states.is_clear() {
            break;
        }
        states.ones().for_each(|state| counts[state] = least);
    }
    Ok(counts)
}

pub(super) fn start(chain: &Chain) -> Start<u32, Rational> {
    let initial = chain.initial();
    let states = || Start::States(initial.states.ones().map(|state| state as u32).collect());
    initial.distribution.clone().map_or_else(states, Start::Distribution)
}
