//! The order in which components choose their moves, and the wires that cross each cut.
//!
//! A joint move is chosen one level at a time. All that a later level needs to know of the earlier
//! ones is the signal on each wire that crosses the cut between them, so narrow cuts make every
//! algorithm on the network cheap. The last cut holds the open wires, left then right.

use super::net::Component;
use crate::term::Signals;

/// The search for a better order takes quadratic time, so it is for networks up to this size.
const MOST_REORDERED: usize = 1000;

/// Where a signal is read from.
#[derive(Clone, Copy)]
enum Source {
    Cut(usize),
    Port(usize),
}

pub(crate) struct Level {
    pub(crate) component: usize,
    /// The ports whose signal is already decided.
    checks: Vec<(usize, Source)>,
    /// The next cut.
    passes: Vec<Source>,
}

impl Level {
    /// Whether the component has a wire.
    pub(super) fn is_wired(&self) -> bool {
        !self.checks.is_empty() || !self.passes.is_empty()
    }

    /// The next cut, if a move with signals `ports` agrees with `cut`.
    pub(super) fn cross(&self, cut: &[u64], ports: &[u64]) -> Option<Signals> {
        let read = |source: &Source| match *source {
            Source::Cut(position) => cut[position],
            Source::Port(port) => ports[port],
        };
        let agrees = self.checks.iter().all(|(port, source)| ports[*port] == read(source));
        agrees.then(|| self.passes.iter().map(read).collect())
    }
}

/// Counts the ends of each wire that are not yet behind the cut.
#[derive(Clone)]
struct Sweep<'a> {
    components: &'a [Component],
    bits: &'a [f64],
    ends: &'a [usize],
    ahead: Vec<usize>,
    width: f64,
}

impl Sweep<'_> {
    /// Moves the cut past a component, or with a `step` of 1 back before it.
    fn pass(&mut self, component: usize, step: isize) {
        for &wire in &self.components[component].wires {
            let crosses = |ahead: usize| f64::from(ahead > 0 && ahead < self.ends[wire]);
            let ahead = self.ahead[wire].wrapping_add_signed(step);
            self.width += self.bits[wire] * (crosses(ahead) - crosses(self.ahead[wire]));
            self.ahead[wire] = ahead;
        }
    }

    /// The sum over the cuts of the signal combinations on them.
    fn cost(mut self, order: &[usize]) -> f64 {
        let cut = |&component: &usize| {
            self.pass(component, -1);
            self.width.exp2()
        };
        order.iter().map(cut).sum()
    }

    /// Takes next the component that leaves the narrowest cut.
    fn greedy(mut self) -> Vec<usize> {
        let (mut left, mut order): (Vec<usize>, _) =
            ((1..self.components.len()).collect(), vec![0]);
        self.pass(0, -1);
        while !left.is_empty() {
            let mut best = (f64::INFINITY, 0);
            for (position, &component) in left.iter().enumerate() {
                self.pass(component, -1);
                if self.width < best.0 - 1e-6 {
                    best = (self.width, position);
                }
                self.pass(component, 1);
            }
            self.pass(left[best.1], -1);
            order.push(left.remove(best.1));
        }
        order
    }
}

/// The levels of a network whose wires have these numbers of signals.
pub(super) fn plan(components: &[Component], sizes: &[u64], open: &[usize]) -> Vec<Level> {
    let mut ends = vec![0; sizes.len()];
    components.iter().flat_map(|c| &c.wires).chain(open).for_each(|&wire| ends[wire] += 1);
    let bits: Vec<f64> = sizes.iter().map(|&size| (size.max(1) as f64).log2()).collect();
    let mut sweep = Sweep { components, bits: &bits, ends: &ends, ahead: ends.clone(), width: 0.0 };
    let mut order: Vec<usize> = (0..components.len()).collect();
    if order.len() <= MOST_REORDERED {
        // The user's order keeps neighbours together, so it stays unless it is clearly worse.
        let greedy = sweep.clone().greedy();
        if 2.0 * sweep.clone().cost(&greedy) < sweep.clone().cost(&order) {
            order = greedy;
        }
    }
    let mut cut: Vec<usize> = Vec::new();
    let level = |(position, &component): (usize, &usize)| {
        sweep.pass(component, -1);
        let mut known: hashbrown::HashMap<usize, Source> =
            cut.iter().enumerate().map(|(at, &wire)| (wire, Source::Cut(at))).collect();
        let mut checks = Vec::new();
        for (port, &wire) in components[component].wires.iter().enumerate() {
            if let Some(&source) = known.get(&wire) {
                checks.push((port, source));
            } else {
                known.insert(wire, Source::Port(port));
                cut.push(wire);
            }
        }
        cut.retain(|&wire| sweep.ahead[wire] > 0);
        let next = if position + 1 == components.len() { open } else { &cut };
        Level { component, checks, passes: next.iter().map(|wire| known[wire]).collect() }
    };
    order.iter().enumerate().map(level).collect()
}
