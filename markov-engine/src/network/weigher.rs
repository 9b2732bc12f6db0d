//! The exact expected reward of the move out of a state, without listing the joint moves.
//!
//! It carries, for each cut, the weight of the partial moves that end in it and their weighted
//! reward. States that agree on these after a level share the rest of the work.

use super::{Network, Stepper};
use crate::base::{Interner, Rational};
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// The memo is emptied at this size.
const MOST_REMEMBERED: usize = 1 << 17;

/// For each cut, a weight and a weighted reward.
type Sums = BTreeMap<u32, (Rational, Rational)>;

pub(crate) struct Weigher<'a> {
    network: &'a Network,
    reward: &'a str,
    stepper: Stepper,
    sums: Interner<Sums>,
    /// The sums after a level, by the level, the sums before it and the local state.
    memo: HashMap<(usize, u32, u32), u32>,
    /// The components that earn the reward at all.
    earners: Vec<usize>,
}

impl<'a> Weigher<'a> {
    /// `None` if no reached move earns the reward.
    pub(crate) fn new(network: &'a Network, reward: &'a str) -> Option<Self> {
        let earns: Vec<bool> = network.locals.iter().map(|local| local.earns(reward)).collect();
        let earners: Vec<usize> =
            (0..network.components.len()).filter(|&c| earns[network.components[c].local]).collect();
        let (stepper, (sums, memo)) = (Stepper::new(network), Default::default());
        (!earners.is_empty()).then_some(Self { network, reward, stepper, sums, memo, earners })
    }

    /// The expected reward; 0 in a state with no move.
    pub(crate) fn expectation(&mut self, locals: &[u32]) -> Rational {
        let earns = |&component: &usize| {
            let local = self.network.local(component);
            local.moves(locals[component]).any(|index| !local.earnings(index).is_empty())
        };
        if !self.earners.iter().any(earns) {
            return Rational::ZERO;
        }
        if self.memo.len() > MOST_REMEMBERED || self.memo.is_empty() {
            (self.sums, self.memo) = Default::default();
            self.sums.intern(Sums::from([(0, (Rational::ONE, Rational::ZERO))]));
        }
        let mut sums = 0;
        for (level, plan) in self.network.levels.iter().enumerate() {
            let key = (level, sums, locals[plan.component]);
            sums = self.memo.get(&key).copied().unwrap_or_else(|| self.advance(key));
        }
        self.sums[sums].get(&0).map_or(Rational::ZERO, |(_, mean)| mean.clone())
    }

    fn advance(&mut self, key: (usize, u32, u32)) -> u32 {
        let (level, sums, state) = key;
        let (local, mut next) = (self.network.local_at(level), Sums::new());
        for (&cut, (weight, earned)) in &self.sums[sums] {
            for step in self.stepper.steps(self.network, level, cut, state) {
                let (factor, entry) = (local.weight(step.index), next.entry(step.cut).or_default());
                let own =
                    local.earnings(step.index).iter().filter(|(name, _)| **name == *self.reward);
                entry.0 += weight * factor;
                entry.1 +=
                    own.fold(earned.clone(), |sum, (_, amount)| sum + weight * amount) * factor;
            }
        }
        if level + 1 == self.network.levels.len() {
            // Dividing here lets the memo keep the quotient.
            next.values_mut()
                .for_each(|(weight, earned)| *earned /= std::mem::replace(weight, Rational::ONE));
        }
        let next = self.sums.intern(next);
        self.memo.insert(key, next);
        next
    }
}
