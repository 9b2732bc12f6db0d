//! What the factored engine would cost, known before its memory is spent, and where to cut.

use super::circuit::LANES;
use super::diagram::Diagram;
use super::plan::Plan;
use super::search::{Meter, Search, finished};
use crate::base::{Options, Result};
use crate::network::Network;

/// Costs are for building a chain and this many products, in about nanoseconds. They only choose
/// between ways that give the same answers.
pub(in crate::chain) const PRODUCTS: f64 = 100.0;

/// To compile one term, to run it on all lanes, and to store and fetch one entry of a vector.
const COMPILE: f64 = 80.0;
const RUN: f64 = 2.0;
const STORE: f64 = 1.5;

/// The bytes for one term while it is compiled.
const TERM_BYTES: f64 = 24.0;

/// Only this many of the most even cuts are costed.
const CANDIDATES: usize = 8;

pub(in crate::chain) struct Design {
    pub(super) start: Diagram,
    pub(super) diagram: Diagram,
    pub(super) plan: Plan,
    pub(super) middle: usize,
    pub(in crate::chain) states: f64,
    pub(in crate::chain) joint_moves: f64,
    pub(in crate::chain) cost: f64,
    /// The bytes that it may take at most, and those that it needs to get as far as counting them.
    /// Zeros and shared sums can make the first far too high.
    pub(in crate::chain) bytes: f64,
    pub(in crate::chain) least_bytes: f64,
}

impl Design {
    /// Goes on with `search`; `None` if it takes more than `most` units of work in all.
    pub(in crate::chain) fn find(
        search: &mut Search,
        network: &mut Network,
        most: f64,
        options: &Options,
    ) -> Result<Option<Self>> {
        let mut meter = Meter { spent: search.spent, most, options };
        let complete = search.complete(network, &mut meter);
        search.spent = meter.spent;
        if finished(complete)?.is_none() {
            return Ok(None);
        }
        let [start, diagram] = search.diagrams();
        // An image stops at the first level with no move, and so misses the rest of a dead end.
        for (level, nodes) in diagram.0.iter().enumerate() {
            let component = network.levels[level].component;
            nodes
                .iter()
                .flatten()
                .try_for_each(|branch| network.reach_part(component, branch.0))?;
        }
        let plan = finished(Plan::new(&diagram, network, &mut search.stepper, &mut meter))?;
        Ok(plan.map(|plan| Self::new(start, diagram, plan, search.rounds)))
    }

    fn new(start: Diagram, diagram: Diagram, plan: Plan, rounds: u64) -> Self {
        // With no matrix, a search of the graph or a solver takes a product for each step of a path.
        let products = PRODUCTS.max(4.0 * rounds as f64);
        let depth = diagram.depth();
        let (rows, columns) = (diagram.sums_from(0, vec![1.0]), diagram.sums_to(depth, vec![1.0]));
        let states = columns[0][0];
        let tiles =
            |counts: &[f64]| counts.iter().map(|count| (count / LANES as f64).ceil()).collect();
        // The terms of both halves, when a path that crosses the middle counts as `ends` says.
        let terms = |middle: usize, ends: [Vec<f64>; 2]| -> f64 {
            let [upper, lower] = ends;
            let (upper, lower) = (diagram.sums_to(middle, upper), diagram.sums_from(middle, lower));
            let of_level = |level: usize| -> f64 {
                let (sources, targets) =
                    if level < middle { (&rows, &upper) } else { (&lower, &columns) };
                let each = plan.links[level].iter().map(|link| {
                    sources[level][plan.blocks[level][link.from as usize].source as usize]
                        * targets[level + 1]
                            [plan.blocks[level + 1][link.to as usize].target as usize]
                });
                each.sum()
            };
            (0..depth).map(of_level).sum()
        };
        let links = plan.links.iter().map(Vec::len).sum::<usize>() as f64;
        let estimate = |middle: usize| {
            let (rows, columns, sheets) = (&rows[middle], &columns[middle], diagram.width(middle));
            let compiled = terms(middle, [vec![1.0; sheets], vec![1.0; sheets]]);
            let (column_tiles, row_tiles): (Vec<f64>, Vec<f64>) = (tiles(columns), tiles(rows));
            let blocks = plan.blocks[middle]
                .iter()
                .map(|b| rows[b.source as usize] * column_tiles[b.target as usize]);
            let partial = blocks.sum::<f64>() * LANES as f64;
            let product =
                RUN * terms(middle, [column_tiles, row_tiles]) + STORE * (partial + 2.0 * states);
            let cost = COMPILE * compiled + RUN * links * sheets as f64 + products * product;
            let tables = 4.0 * depth as f64 * rows.iter().chain(columns).sum::<f64>();
            let least = 16.0 * states + tables + TERM_BYTES * compiled / sheets as f64;
            (cost, [least + 8.0 * partial + TERM_BYTES * compiled, least], middle)
        };
        let unevenness = |&middle: &usize| rows[middle].iter().chain(&columns[middle]).sum::<f64>();
        let mut cuts: Vec<usize> = (0..=depth).collect();
        cuts.sort_by(|a, b| unevenness(a).total_cmp(&unevenness(b)));
        let estimates = cuts.into_iter().take(CANDIDATES).map(estimate);
        let (cost, [bytes, least_bytes], middle) =
            estimates.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        Self {
            joint_moves: plan.joint_moves(),
            start,
            diagram,
            plan,
            middle,
            states,
            cost,
            bytes,
            least_bytes,
        }
    }
}
