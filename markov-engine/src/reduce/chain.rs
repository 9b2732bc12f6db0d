//! The quotient of a chain by probabilistic bisimulation (lumping).

use super::component::{carriers, each_row, start};
use super::kept::Kept;
use super::quotient::{Classes, Quotient};
use super::refine::Graph;
use crate::base::{Result, number};
use crate::chain::{Amounts, Chain, Initial, Listing, Reward, Row, StateSet};
use crate::term::Start;

impl Chain {
    /// A chain with the states merged that `labels` and `rewards` cannot tell apart. Every
    /// probability and expectation about those, label counts included, is the same in it. A merged
    /// state is named after one of its members, and counts once in a `filter`.
    ///
    /// `"init"` and `"deadlock"` keep their meaning too, which can take many states. List `"-init"`
    /// or `"-deadlock"` among the labels to give that up.
    ///
    /// # Errors
    /// If the chain has no such label or reward, or its transitions are too many to list.
    pub fn minimise(&self, labels: &[&str], rewards: &[&str]) -> Result<Self> {
        let kept = Kept::new((self.space().labels(), self.space().rewards()), labels, rewards)?;
        self.options().run(|| minimise(self, &kept))
    }
}

fn minimise(chain: &Chain, kept: &Kept) -> Result<Chain> {
    let labels = kept.labels.iter().map(|label| carriers(chain, label));
    let labels: Vec<Vec<u32>> = labels.collect::<Result<_>>()?;
    let rewards = kept.rewards.iter().map(|name| chain.reward(name));
    let rewards: Vec<Reward> = rewards.collect::<Result<_>>()?;
    let deadlocks = chain.operator().deadlocks();

    let mut classes = Classes::new(chain.state_count());
    labels.iter().for_each(|counts| classes.divide(|state| counts[state as usize]));
    for reward in &rewards {
        classes.divide(|state| (reward.state.position(state), reward.transition.position(state)));
    }
    classes.divide(|state| kept.init && chain.initial().states[state as usize]);
    classes.divide(|state| kept.deadlock && deadlocks[state as usize]);
    let mut graph = Graph::default();
    each_row(chain, |row| graph.push(row))?;
    let mut quotient = Quotient::new(graph.coarsest(classes.0, chain.options())?);
    if kept.deadlock {
        for state in quotient.members().to_vec() {
            quotient.keep_moving(state, graph.edges(state).map(|(target, _)| target));
        }
    }

    let members = || quotient.members().iter().copied();
    let mut listing = Listing::from_rows((0..).zip(members()).map(|(new, old)| {
        let is_stuck = deadlocks[old as usize];
        let each = graph.edges(old).map(|(to, p)| (quotient.target(new, to, is_stuck), p.clone()));
        let mut row: Row = each.collect();
        row.sort_by_key(|&(target, _)| target);
        number::add_up(&mut row);
        row
    }));
    listing.names = members().map(|state| chain.space().name(state)).collect();
    let set = |states: &mut dyn Iterator<Item = u32>| {
        let mut set = StateSet::with_capacity(members().len());
        set.extend(states.map(|state| state as usize));
        set
    };
    for (name, counts) in kept.labels.iter().zip(labels) {
        let counts = || (0..).zip(members().map(|state| counts[state as usize]));
        let at_least = |k| set(&mut counts().filter(|&(_, count)| count >= k).map(|(new, _)| new));
        let most = counts().map(|(_, count)| count).max().unwrap_or(0);
        listing.labels.push((name.clone(), (1..=most).map(at_least).collect()));
    }
    for (name, reward) in kept.rewards.iter().zip(rewards) {
        let kept = |amounts: &Amounts| members().map(|state| amounts.get(state).clone()).collect();
        let reward = Reward { state: kept(&reward.state), transition: kept(&reward.transition) };
        listing.rewards.push((name.clone(), reward));
    }
    let start = quotient.start(start(chain));
    let states = set(&mut start.states().copied());
    let distribution =
        if let Start::Distribution(weighted) = start { Some(weighted) } else { None };
    Ok(listing.into_chain(Initial { states, distribution }, chain.options()))
}
