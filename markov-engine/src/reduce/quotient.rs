//! The states of a minimised chain or automaton, and where its moves go.

use super::refine::numbered;
use crate::base::Rational;
use crate::term::Start;
use std::hash::Hash;

/// Classes of states, which each thing to be kept divides further.
pub(super) struct Classes(pub(super) Vec<u32>);

impl Classes {
    pub(super) fn new(states: usize) -> Self {
        Self(vec![0; states])
    }

    /// Keeps apart the states that differ in `feature`.
    pub(super) fn divide<T: Hash + Eq>(&mut self, feature: impl Fn(u32) -> T) {
        self.0 = numbered((0..).zip(&self.0).map(|(state, &class)| (class, feature(state))));
    }
}

/// One state for each block, and then a twin for each block that needs one.
pub(super) struct Quotient {
    blocks: Vec<u32>,
    /// The old state that each new one is named after.
    members: Vec<u32>,
    /// For each new state, the other one of its block, or else itself.
    twins: Vec<u32>,
}

impl Quotient {
    /// `blocks` are numbered by their first states.
    pub(super) fn new(blocks: Vec<u32>) -> Self {
        let mut members = Vec::new();
        for (state, &block) in (0..).zip(&blocks) {
            if block as usize == members.len() {
                members.push(state);
            }
        }
        Self { blocks, twins: (0..members.len() as u32).collect(), members }
    }

    pub(super) fn members(&self) -> &[u32] {
        &self.members
    }

    /// Gives the block of `state` a twin if its moves to `targets` would otherwise become nothing
    /// but a loop. `state` is the first of its block.
    pub(super) fn keep_moving(
        &mut self,
        state: u32,
        mut targets: impl Iterator<Item = u32> + Clone,
    ) {
        let block = self.blocks[state as usize];
        if self.twins[block as usize] == block
            && targets.clone().all(|target| self.blocks[target as usize] == block)
            && let Some(other) = targets.find(|&target| target != state)
        {
            self.twins[block as usize] = self.members.len() as u32;
            self.twins.push(block);
            self.members.push(other);
        }
    }

    /// The new state of an old one.
    pub(super) fn state(&self, old: u32) -> u32 {
        let block = self.blocks[old as usize];
        let twin = self.twins[block as usize];
        if self.members[twin as usize] == old { twin } else { block }
    }

    /// Where the new state `from` goes when its member goes to `to`, by a move that `is_stuck`
    /// if all its alternatives are loops.
    pub(super) fn target(&self, from: u32, to: u32, is_stuck: bool) -> u32 {
        let member = self.members[from as usize];
        match self.blocks[to as usize] {
            _ if is_stuck => from,
            block if block == self.blocks[member as usize] => self.twins[from as usize],
            block => block,
        }
    }

    pub(super) fn start(&self, old: Start<u32, Rational>) -> Start<u32, Rational> {
        let new = match old {
            Start::States(states) => {
                Start::States(states.into_iter().map(|s| self.state(s)).collect())
            }
            Start::Distribution(states) => {
                Start::Distribution(states.into_iter().map(|(s, p)| (self.state(s), p)).collect())
            }
        };
        new.merged()
    }
}
