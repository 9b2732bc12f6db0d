//! The joint moves out of a state, as a layered graph.
//!
//! A node is a level with the signals on its cut, an edge is one component's move, and a joint move
//! is a path from the root to the last layer. The graph is small even when the paths are too many
//! to list, and edges that lead nowhere are dropped, so listing costs only what it yields.

use super::net::Network;
use crate::base::{Interner, Result};
use crate::term::Signals;
use hashbrown::HashMap;
use std::ops::Range;

/// The cache is emptied when it holds this many steps and lookups.
const MOST_CACHED: usize = 1 << 21;

/// A move of one component that agrees with the cut before it.
#[derive(Clone, Copy)]
pub(crate) struct LocalStep {
    /// The number of the cut after it.
    pub(crate) cut: u32,
    pub(crate) target: u32,
    /// The move's position in its component's table.
    pub(crate) index: u32,
    /// The weight, over the largest one out of the same local state.
    pub(crate) weight: f64,
}

#[derive(Clone)]
struct Node {
    cut: u32,
    edges: Range<u32>,
    /// How many paths lead from here to the last layer.
    paths: f64,
}

#[derive(Default)]
struct Boundary {
    cuts: Interner<Signals>,
    /// For each cut, the visit that last saw it and its node then.
    seen: Vec<(u64, u32)>,
    /// The steps for a cut and a local state.
    cache: HashMap<(u32, u32), Range<u32>>,
}

/// Working memory for one network and one thread.
pub(crate) struct Stepper {
    boundaries: Vec<Boundary>,
    steps: Vec<LocalStep>,
    cached: usize,
    visit: u64,
    nodes: Vec<Node>,
    /// The first node of each layer, and the end of the last.
    layers: Vec<u32>,
    /// A step, and the node that it leads to.
    edges: Vec<(LocalStep, u32)>,
    /// No partial product of weights is below this.
    least: f64,
    pending: Vec<Range<u32>>,
}

impl Stepper {
    pub(crate) fn new(network: &Network) -> Self {
        let mut boundaries: Vec<Boundary> =
            (0..=network.levels.len()).map(|_| Boundary::default()).collect();
        boundaries[0].cuts.intern(Signals::new());
        let (steps, nodes, layers, edges, pending) = Default::default();
        Self { boundaries, steps, cached: 0, visit: 0, nodes, layers, edges, least: 1.0, pending }
    }

    /// The steps of a level from a reached local state. The first cut has the number 0.
    pub(crate) fn steps(
        &mut self,
        network: &Network,
        level: usize,
        cut: u32,
        state: u32,
    ) -> &[LocalStep] {
        self.trim();
        let span = self.span(network, level, cut, state);
        &self.steps[span.start as usize..span.end as usize]
    }

    fn trim(&mut self) {
        if self.steps.len() + self.cached > MOST_CACHED {
            self.boundaries.iter_mut().for_each(|boundary| boundary.cache.clear());
            self.steps.clear();
            self.cached = 0;
        }
    }

    #[inline]
    fn span(&mut self, network: &Network, level: usize, cut: u32, state: u32) -> Range<u32> {
        match self.boundaries[level].cache.get(&(cut, state)) {
            Some(span) => span.clone(),
            None => self.filter(network, level, cut, state),
        }
    }

    #[cold]
    fn filter(&mut self, network: &Network, level: usize, cut: u32, state: u32) -> Range<u32> {
        let (before, after) = self.boundaries.split_at_mut(level + 1);
        let (before, after, local) = (&mut before[level], &mut after[0], network.local_at(level));
        let (first, scaled) = (self.steps.len() as u32, local.scaled(state));
        for index in local.moves(state) {
            if let Some(signals) =
                network.levels[level].cross(&before.cuts[cut], local.signals(index))
            {
                let (cut, target) = (after.cuts.intern(signals), local.target(index));
                self.steps.push(LocalStep { cut, target, index, weight: scaled(index) });
            }
        }
        after.seen.resize(after.cuts.len(), (0, 0));
        self.cached += 1;
        before.cache.insert((cut, state), first..self.steps.len() as u32);
        first..self.steps.len() as u32
    }

    /// Builds the graph of a reached state, and returns the number of its joint moves.
    pub(crate) fn load(&mut self, network: &Network, locals: &[u32]) -> f64 {
        self.trim();
        self.visit += 1;
        self.least = 1.0;
        self.edges.clear();
        self.nodes.clear();
        self.nodes.push(Node { cut: 0, edges: 0..0, paths: 1.0 });
        self.layers.clear();
        self.layers.extend([0, 1]);
        for (level, plan) in network.levels.iter().enumerate() {
            let (state, first_edge) = (locals[plan.component], self.edges.len());
            for node in self.layers[level]..self.layers[level + 1] {
                let first = self.edges.len() as u32;
                if plan.is_wired() {
                    self.add_wired_edges(network, level, self.nodes[node as usize].cut, state);
                } else {
                    self.add_all_edges(network, level, state);
                }
                self.nodes[node as usize].edges = first..self.edges.len() as u32;
            }
            self.layers.push(self.nodes.len() as u32);
            let weights = self.edges[first_edge..].iter().map(|(step, _)| step.weight);
            self.least *=
                weights.fold(1.0, |least, weight| if weight < least { weight } else { least });
        }
        self.prune();
        self.nodes[0].paths
    }

    #[inline]
    fn add_wired_edges(&mut self, network: &Network, level: usize, cut: u32, state: u32) {
        let span = self.span(network, level, cut, state);
        let seen = &mut self.boundaries[level + 1].seen;
        for &step in &self.steps[span.start as usize..span.end as usize] {
            let (visit, node) = &mut seen[step.cut as usize];
            if *visit != self.visit {
                (*visit, *node) = (self.visit, self.nodes.len() as u32);
                self.nodes.push(Node { cut: step.cut, edges: 0..0, paths: 1.0 });
            }
            self.edges.push((step, *node));
        }
    }

    /// Between two empty cuts every move is a step, so a cache would only cost memory.
    #[inline]
    fn add_all_edges(&mut self, network: &Network, level: usize, state: u32) {
        let (local, next) = (network.local_at(level), self.nodes.len() as u32);
        let after = &mut self.boundaries[level + 1];
        if after.cuts.len() == 0 {
            after.cuts.intern(Signals::new());
        }
        self.nodes.push(Node { cut: 0, edges: 0..0, paths: 1.0 });
        let scaled = local.scaled(state);
        let step =
            |index| LocalStep { cut: 0, target: local.target(index), index, weight: scaled(index) };
        self.edges.extend(local.moves(state).map(|index| (step(index), next)));
    }

    fn prune(&mut self) {
        for node in (0..self.layers[self.layers.len() - 2] as usize).rev() {
            let Range { start, end } = self.nodes[node].edges;
            let (mut kept, mut paths) = (start, 0.0);
            for edge in start..end {
                let onward = self.nodes[self.edges[edge as usize].1 as usize].paths;
                self.edges[kept as usize] = self.edges[edge as usize];
                kept += u32::from(onward > 0.0);
                paths += onward;
            }
            (self.nodes[node].edges.end, self.nodes[node].paths) = (kept, paths);
        }
    }

    /// A lower bound on every partial product of the weights along a path.
    pub(crate) fn least_weight(&self) -> f64 {
        self.least
    }

    /// The nodes of a layer. The root is node 0, and edges lead to the next layer.
    pub(crate) fn layer(&self, level: usize) -> Range<usize> {
        self.layers[level] as usize..self.layers[level + 1] as usize
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The steps out of a node that are part of a joint move, each with its next node.
    #[inline]
    pub(crate) fn edges(&self, node: usize) -> &[(LocalStep, u32)] {
        let Range { start, end } = self.nodes[node].edges;
        &self.edges[start as usize..end as usize]
    }

    /// The signals on the open wires after a last step.
    pub(super) fn open_signals(&self, step: &LocalStep) -> &Signals {
        &self.boundaries[self.boundaries.len() - 1].cuts[step.cut]
    }

    /// Walks the joint moves depth first, calling `enter` with the level of each step taken. A step
    /// of the last level completes a joint move.
    #[inline]
    pub(crate) fn walk(
        &mut self,
        mut enter: impl FnMut(usize, &LocalStep) -> Result<()>,
    ) -> Result<()> {
        let last = self.layers.len() - 3;
        self.pending.resize(last + 1, 0..0);
        self.pending[0] = self.nodes[0].edges.clone();
        let mut level = 0;
        loop {
            if let Some(edge) = self.pending[level].next() {
                let (step, next) = &self.edges[edge as usize];
                enter(level, step)?;
                if level < last {
                    level += 1;
                    self.pending[level] = self.nodes[*next as usize].edges.clone();
                }
            } else if level == 0 {
                return Ok(());
            } else {
                level -= 1;
            }
        }
    }

    /// Visits each joint move with its target, its exact weight and its steps by level.
    pub(crate) fn for_each_exact(
        &mut self,
        network: &Network,
        mut visit: impl FnMut(&[u32], &crate::base::Rational, &[LocalStep]) -> Result<()>,
    ) -> Result<()> {
        let levels = network.levels.len();
        let (mut target, mut path) = (vec![0; levels], Vec::with_capacity(levels));
        let mut weights = vec![crate::base::Rational::ONE; levels + 1];
        self.walk(|level, step| {
            target[network.levels[level].component] = step.target;
            let weight = network.local_at(level).weight(step.index);
            weights[level + 1] =
                if weight.is_one() { weights[level].clone() } else { &weights[level] * weight };
            path.truncate(level);
            path.push(*step);
            if level + 1 == levels { visit(&target, &weights[levels], &path) } else { Ok(()) }
        })
    }
}
