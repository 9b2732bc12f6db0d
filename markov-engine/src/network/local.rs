//! The moves of one machine, kept compactly for the states that the whole system has reached.

use super::machine::Machine;
use crate::base::{Error, Interner, Rational, Result, number};
use crate::term::{Earnings, Move};
use std::ops::Range;

const UNREACHED: u32 = u32::MAX;

pub(crate) struct Local {
    pub(super) machine: Box<dyn Machine>,
    /// An interface 0 somewhere in the network leaves it no move at all.
    mute: bool,
    /// For each state, the first and the end of its moves.
    rows: Vec<(u32, u32)>,
    targets: Vec<u32>,
    /// For each move, its position in `payloads`.
    weights: Vec<u32>,
    /// The signals of each move in turn.
    signals: Vec<u64>,
    ports: usize,
    payloads: Interner<(Rational, Earnings)>,
    floats: Vec<f64>,
    buffer: Vec<Move>,
}

impl Local {
    pub(super) fn new(machine: Box<dyn Machine>, mute: bool) -> Self {
        let (rows, targets, weights, signals, payloads, floats, buffer) = Default::default();
        Self { machine, mute, rows, targets, weights, signals, ports: 0, payloads, floats, buffer }
    }

    /// How many states the machine has met.
    pub(crate) fn len(&self) -> usize {
        self.machine.len()
    }

    pub(crate) fn bound(&self) -> Option<usize> {
        self.machine.bound()
    }

    pub(crate) fn bytes(&self) -> usize {
        const STATE: usize = 32;
        const PAYLOAD: usize = 96;
        STATE * self.rows.len()
            + 8 * (self.targets.len() + self.signals.len())
            + PAYLOAD * self.floats.len()
    }

    #[inline]
    pub(crate) fn is_reached(&self, state: u32) -> bool {
        self.rows.get(state as usize).is_some_and(|row| row.0 != UNREACHED)
    }

    /// Generates the moves out of `state`, once.
    #[inline]
    pub(super) fn reach(&mut self, state: u32) -> Result<()> {
        if self.is_reached(state) { Ok(()) } else { self.generate(state) }
    }

    fn generate(&mut self, state: u32) -> Result<()> {
        self.buffer.clear();
        if !self.mute {
            self.machine.moves(state, &mut self.buffer)?;
        }
        let first = self.targets.len();
        if first + self.buffer.len() >= UNREACHED as usize {
            return Err(Error::limit("a component has more than 2^32 transitions"));
        }
        for Move { signals, target, weight, earnings } in self.buffer.drain(..) {
            let payload = self.payloads.intern((weight, earnings));
            if payload as usize == self.floats.len() {
                self.floats.push(number::nearest(&self.payloads[payload].0));
            }
            self.ports = signals.len();
            self.signals.extend_from_slice(&signals);
            self.targets.push(target);
            self.weights.push(payload);
        }
        if self.rows.len() <= state as usize {
            self.rows.resize(state as usize + 1, (UNREACHED, UNREACHED));
        }
        self.rows[state as usize] = (first as u32, self.targets.len() as u32);
        Ok(())
    }

    /// The moves out of a reached state.
    #[inline]
    pub(crate) fn moves(&self, state: u32) -> Range<u32> {
        let (first, end) = self.rows[state as usize];
        first..end
    }

    #[inline]
    pub(crate) fn target(&self, index: u32) -> u32 {
        self.targets[index as usize]
    }

    #[inline]
    pub(crate) fn signals(&self, index: u32) -> &[u64] {
        &self.signals[index as usize * self.ports..][..self.ports]
    }

    pub(crate) fn weight(&self, index: u32) -> &Rational {
        &self.payloads[self.weights[index as usize]].0
    }

    pub(crate) fn earnings(&self, index: u32) -> &Earnings {
        &self.payloads[self.weights[index as usize]].1
    }

    /// Whether any move so far earns the reward.
    pub(crate) fn earns(&self, reward: &str) -> bool {
        self.payloads
            .values()
            .iter()
            .flat_map(|(_, earnings)| earnings)
            .any(|(name, _)| **name == *reward)
    }

    /// The weight of each move out of `state` as a float, over the largest of them. Normalising
    /// cancels that factor. Each is within two roundings unless it is below the normal range.
    #[inline]
    pub(super) fn scaled(&self, state: u32) -> impl Fn(u32) -> f64 {
        let float = |index: u32| self.floats[self.weights[index as usize] as usize];
        let (least, most) =
            self.moves(state).map(float).fold((1.0_f64, 0.0_f64), |(a, b), w| (a.min(w), b.max(w)));
        let extreme = least < 1e-300 || most > 1e300;
        let largest =
            extreme.then(|| self.moves(state).map(|index| self.weight(index)).max()).flatten();
        move |index| match largest {
            Some(largest) => number::nearest(&(self.weight(index) / largest)),
            None => float(index) / most,
        }
    }
}
