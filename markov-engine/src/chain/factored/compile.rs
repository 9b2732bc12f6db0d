//! From a run of levels of the plan to a circuit.

use super::circuit::{Builder, Terms, Value};
use super::diagram::Diagram;
use super::plan::{Link, Plan};
use std::ops::Range;

/// The paths of the source state through some levels from one node.
pub(super) struct Sources {
    levels: Range<usize>,
    node: u32,
    /// For each level, node and branch: the rank of each path to the node, once extended by it.
    extended: Vec<Vec<Vec<Vec<u32>>>>,
    /// For each level from the first to the end, how many paths lead to each node.
    counts: Vec<Vec<u32>>,
}

impl Sources {
    pub(super) fn new(diagram: &Diagram, levels: Range<usize>, node: u32) -> Self {
        let first = levels.start;
        let mut extended: Vec<Vec<Vec<Vec<u32>>>> =
            levels.clone().map(|l| vec![Vec::new(); diagram.width(l)]).collect();
        let mut counts: Vec<Vec<u32>> =
            (first..=levels.end).map(|l| vec![0; diagram.width(l)]).collect();
        counts[0][node as usize] = 1;
        diagram.paths(levels.clone(), node, (), |level, node, at, ()| {
            let branches = diagram.branches(level, node);
            let (ranks, count) = (
                &mut extended[level - first][node as usize],
                &mut counts[level - first + 1][branches[at].1 as usize],
            );
            ranks.resize(branches.len(), Vec::new());
            ranks[at].push(*count);
            *count += 1;
        });
        Self { levels, node, extended, counts }
    }
}

/// Part of a product as sums. It takes a value for each block of the first level and each path of
/// the target state from there, and gives one for each block of the last level and each path of the
/// source state to there.
pub(super) struct Compiled {
    pub(super) builder: Builder,
    /// The blocks whose values are the inputs, in order.
    pub(super) inputs: Vec<u32>,
    /// For each block of the last level, its values; none if nothing reaches it.
    pub(super) outputs: Vec<Vec<Value>>,
    /// The most roundings in a factor.
    pub(super) roundings: usize,
}

/// Compiles the moves whose source follows `sources` and whose target ends in the node `end`.
pub(super) fn compile(diagram: &Diagram, plan: &Plan, sources: &Sources, end: u32) -> Compiled {
    let Range { start: first, end: last } = sources.levels;
    let mut at_end = vec![0.0; diagram.width(last)];
    at_end[end as usize] = 1.0;
    let targets = diagram.sums_to(last, at_end);
    let offsets = diagram.offsets(first..last, &targets);
    let columns = |level: usize, block: u32| {
        targets[level][plan.blocks[level][block as usize].target as usize] as usize
    };

    let mut useful =
        vec![plan.blocks[last].iter().map(|block| block.target == end).collect::<Vec<bool>>()];
    for level in (first..last).rev() {
        let (mut here, below) = (vec![false; plan.blocks[level].len()], &useful[useful.len() - 1]);
        plan.links[level]
            .iter()
            .for_each(|link| here[link.from as usize] |= below[link.to as usize]);
        useful.push(here);
    }
    useful.reverse();

    let is_input = |&block: &u32| {
        useful[0][block as usize] && plan.blocks[first][block as usize].source == sources.node
    };
    let inputs: Vec<u32> = (0..plan.blocks[first].len() as u32).filter(is_input).collect();
    let (mut values, mut count) = (vec![Vec::new(); plan.blocks[first].len()], 0);
    for &block in &inputs {
        values[block as usize] = (count..count + columns(first, block)).map(Value::input).collect();
        count += columns(first, block);
    }
    let (mut builder, mut roundings) = (Builder::new(count), 0);
    for (depth, level) in (first..last).enumerate() {
        let (blocks, below) = (&plan.blocks[level], &plan.blocks[level + 1]);
        let is_live = |link: &&Link| {
            useful[depth + 1][link.to as usize] && !values[link.from as usize].is_empty()
        };
        let mut links: Vec<&Link> = plan.links[level].iter().filter(is_live).collect();
        // The links of a group add up to the same rows of the same block.
        let group = |link: &Link| (link.to, blocks[link.from as usize].source, link.source_branch);
        links.sort_by_key(|link| group(link));
        let (mut next, mut widest) = (vec![Vec::new(); below.len()], 0);
        for links in links.chunk_by(|a, b| group(a) == group(b)) {
            let (to, source, branch) = group(links[0]);
            let (width, out) = (columns(level + 1, to), &mut next[to as usize]);
            out.resize(
                sources.counts[depth + 1][below[to as usize].source as usize] as usize * width,
                Value::ZERO,
            );
            widest = widest.max(links.len());
            for (row, &rank) in
                sources.extended[depth][source as usize][branch as usize].iter().enumerate()
            {
                let slice = |link: &&Link| {
                    let offset = offsets[depth][blocks[link.from as usize].target as usize]
                        [link.target_branch as usize];
                    (
                        &values[link.from as usize]
                            [row * columns(level, link.from) + offset as usize..],
                        link.weight,
                    )
                };
                let slices: Vec<(&[Value], f64)> = links.iter().map(slice).collect();
                for (column, out) in out[rank as usize * width..][..width].iter_mut().enumerate() {
                    let terms: Terms =
                        slices.iter().map(|(slice, weight)| slice[column].times(*weight)).collect();
                    *out = builder.sum(terms);
                }
            }
        }
        // Two in the weight, one to apply it, one to merge a sum, and one for each term added up.
        roundings += 4 + widest;
        values = next;
    }
    Compiled { builder, inputs, outputs: values, roundings }
}
