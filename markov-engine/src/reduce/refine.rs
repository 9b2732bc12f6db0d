//! The coarsest lumpable partition of a weighted graph, in exact arithmetic.
//!
//! This is partition refinement as in Valmari and Franceschinis, "Simple O(m log n) Time Markov
//! Chain Lumping". The weight into the largest piece of a block follows from those into the block
//! and its other pieces, so that piece never splits others, and each edge is read O(log n) times.

use crate::base::{Interner, Options, Rational, Result};
use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use std::ops::AddAssign;

/// Edges that are read between two reports of progress.
const EDGES_PER_TICK: usize = 1 << 18;

/// A graph with positive weights, each distinct one stored once.
#[derive(Default)]
pub(crate) struct Graph {
    /// Where the edges out of each node end.
    ends: Vec<usize>,
    /// The target of each edge, and the position of its weight.
    edges: Vec<(u32, u32)>,
    weights: Interner<Rational>,
    weight_bytes: usize,
}

impl Graph {
    /// Adds the next node, with these edges.
    pub(crate) fn push(&mut self, edges: impl IntoIterator<Item = (u32, Rational)>) {
        self.edges.extend(edges.into_iter().map(|(to, weight)| (to, self.weights.intern(weight))));
        self.ends.push(self.edges.len());
        self.weight_bytes += self.weights.new_bytes();
    }

    /// About its memory, with the reverse that refining needs.
    pub(crate) fn bytes(&self) -> f64 {
        (self.weight_bytes + 24 * (self.edges.len() + self.ends.len())) as f64
    }

    /// The target and the weight of each edge out of `node`.
    pub(crate) fn edges(&self, node: u32) -> impl Iterator<Item = (u32, &Rational)> + Clone {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        let edges = self.edges[start..self.ends[node as usize]].iter();
        edges.map(|&(to, weight)| (to, &self.weights[weight]))
    }

    /// The coarsest refinement of `blocks` (any number for each node) in which the nodes of a block
    /// have the same weight into every block. Blocks are numbered in the order of their first nodes.
    /// A node's weights need not sum to 1.
    pub(crate) fn coarsest(&self, blocks: Vec<u32>, options: &Options) -> Result<Vec<u32>> {
        let mut partition = Partition::new(blocks);
        match common_numerators(self.weights.values()) {
            Some(integers) => self.refine(&mut partition, &integers, options)?,
            None => self.refine(&mut partition, self.weights.values(), options)?,
        }
        Ok(numbered(partition.block_of))
    }

    /// Where the edges into each node start, and their sources and weights.
    fn reversed(&self) -> (Vec<usize>, Vec<(u32, u32)>) {
        let mut starts = vec![0; self.ends.len() + 2];
        self.edges.iter().for_each(|&(to, _)| starts[to as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let (mut incoming, mut first) = (vec![(0, 0); self.edges.len()], 0);
        for (from, &end) in self.ends.iter().enumerate() {
            for &(to, weight) in &self.edges[first..end] {
                let place = &mut starts[to as usize + 1];
                incoming[*place] = (from as u32, weight);
                *place += 1;
            }
            first = end;
        }
        (starts, incoming)
    }

    fn refine<W>(&self, partition: &mut Partition, weights: &[W], options: &Options) -> Result<()>
    where
        W: Clone + Default + Ord + for<'a> AddAssign<&'a W>,
    {
        const UNTOUCHED: u32 = u32::MAX;
        let (starts, incoming) = self.reversed();
        // The block, the weight into the splitter, and the node, for each node that has some.
        let mut touched: Vec<(u32, W, u32)> = Vec::new();
        let mut slots = vec![UNTOUCHED; self.ends.len()];
        let mut since_tick = EDGES_PER_TICK;
        while let Some(splitter) = partition.next_splitter() {
            if since_tick >= EDGES_PER_TICK {
                options.tick("minimising", partition.spans.len() as u64, None)?;
                since_tick = 0;
            }
            for &to in partition.members(splitter) {
                let edges = &incoming[starts[to as usize]..starts[to as usize + 1]];
                since_tick += edges.len();
                for &(from, weight) in edges {
                    let (slot, weight) = (&mut slots[from as usize], &weights[weight as usize]);
                    let block = partition.block_of[from as usize];
                    if *slot != UNTOUCHED {
                        touched[*slot as usize].1 += weight;
                    } else if partition.members(block).len() > 1 {
                        *slot = touched.len() as u32;
                        touched.push((block, weight.clone(), from));
                    }
                }
            }
            touched.sort_unstable_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
            for in_block in touched.chunk_by(|a, b| a.0 == b.0) {
                let pieces = in_block.chunk_by(|a, b| a.1 == b.1);
                partition.split(in_block[0].0, pieces.map(|piece| piece.iter().map(|t| t.2)));
            }
            touched.drain(..).for_each(|(_, _, node)| slots[node as usize] = UNTOUCHED);
        }
        Ok(())
    }
}

/// The weights times their common denominator, if no sum of 2^32 of them can overflow.
fn common_numerators(weights: &[Rational]) -> Option<Vec<u128>> {
    const BITS: usize = 96;
    let mut common = UBig::ONE;
    for weight in weights {
        common = &common / (&common).gcd(weight.denominator()) * weight.denominator();
        if common.bit_len() > BITS {
            return None;
        }
    }
    let scaled = |weight: &Rational| {
        let integer = weight.numerator().unsigned_abs() * (&common / weight.denominator());
        u128::try_from(integer).ok().filter(|integer| integer >> BITS == 0)
    };
    weights.iter().map(scaled).collect()
}

/// Renumbers classes in the order of their first members.
pub(super) fn numbered<T: std::hash::Hash + Eq>(classes: impl IntoIterator<Item = T>) -> Vec<u32> {
    let mut numbers = Interner::default();
    classes.into_iter().map(|class| numbers.intern(class)).collect()
}

/// Nodes in blocks, which split in time proportional to the nodes that leave.
struct Partition {
    /// The nodes, block by block.
    nodes: Vec<u32>,
    /// Each node's position in `nodes`.
    places: Vec<u32>,
    block_of: Vec<u32>,
    /// Each block's range in `nodes`.
    spans: Vec<(u32, u32)>,
    /// The blocks that have yet to split the others.
    splitters: Vec<u32>,
    is_splitter: Vec<bool>,
}

impl Partition {
    fn new(blocks: Vec<u32>) -> Self {
        let block_of = numbered(blocks);
        let mut nodes: Vec<u32> = (0..block_of.len() as u32).collect();
        nodes.sort_by_key(|&node| block_of[node as usize]);
        let (mut places, mut spans) = (vec![0; nodes.len()], Vec::new());
        for (place, &node) in (0..).zip(&nodes) {
            places[node as usize] = place;
            match spans.get_mut(block_of[node as usize] as usize) {
                Some((_, end)) => *end = place + 1,
                None => spans.push((place, place + 1)),
            }
        }
        let splitters = (0..spans.len() as u32).collect();
        Self { nodes, places, block_of, splitters, is_splitter: vec![true; spans.len()], spans }
    }

    fn members(&self, block: u32) -> &[u32] {
        let (start, end) = self.spans[block as usize];
        &self.nodes[start as usize..end as usize]
    }

    fn next_splitter(&mut self) -> Option<u32> {
        let block = self.splitters.pop()?;
        self.is_splitter[block as usize] = false;
        Some(block)
    }

    /// Makes each piece a block. The other nodes, or else the last piece, keep the old number.
    fn split(&mut self, block: u32, pieces: impl Iterator<Item: ExactSizeIterator<Item = u32>>) {
        let first_new = self.spans.len() as u32;
        for piece in pieces {
            if piece.len() == self.members(block).len() {
                break;
            }
            let (start, end) = self.spans[block as usize];
            let mut cut = end;
            for node in piece {
                cut -= 1;
                let (place, other) = (self.places[node as usize], self.nodes[cut as usize]);
                self.nodes.swap(place as usize, cut as usize);
                self.places.swap(node as usize, other as usize);
                self.block_of[node as usize] = self.spans.len() as u32;
            }
            self.spans[block as usize] = (start, cut);
            self.spans.push((cut, end));
            self.is_splitter.push(false);
        }
        let all = (first_new..self.spans.len() as u32).chain([block]);
        let spared = match self.is_splitter[block as usize] {
            true => Some(block),
            false => all.clone().max_by_key(|&piece| self.members(piece).len()),
        };
        for piece in all.filter(|&piece| Some(piece) != spared) {
            self.is_splitter[piece as usize] = true;
            self.splitters.push(piece);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chain::Row;
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use std::collections::BTreeMap;

    fn coarsest(blocks: Vec<u32>, rows: &[Row], options: &Options) -> Result<Vec<u32>> {
        let mut graph = Graph::default();
        rows.iter().for_each(|row| graph.push(row.iter().cloned()));
        graph.coarsest(blocks, options)
    }

    /// Refines by whole signatures until nothing changes.
    fn naive(mut blocks: Vec<u32>, rows: &[Row]) -> Vec<u32> {
        loop {
            let next = numbered(rows.iter().zip(&blocks).map(|(row, &own)| {
                let mut sums = BTreeMap::<u32, Rational>::new();
                row.iter().for_each(|(to, w)| *sums.entry(blocks[*to as usize]).or_default() += w);
                (own, sums)
            }));
            if next == blocks {
                return next;
            }
            blocks = next;
        }
    }

    #[test]
    fn agrees_with_refinement_by_signatures() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut merged = 0;
        for round in 0..2000 {
            // The odd rounds are too fine for machine integers.
            let unit = Rational::ONE / Rational::from(UBig::from(3_u8).pow(1 + round % 2 * 90));
            let count = random.random_range(1..24_u32);
            let mut rows = vec![Row::new(); count as usize];
            for row in &mut rows {
                for _ in 0..random.random_range(0..3) {
                    let weight = &unit * Rational::from(random.random_range(1..3_u8));
                    row.push((random.random_range(0..count), weight));
                }
            }
            let blocks: Vec<u32> = (0..count).map(|_| random.random_range(7..15) / 7).collect();
            let found = coarsest(blocks.clone(), &rows, &Options::new()).unwrap();
            assert_eq!(found, naive(blocks, &rows));
            merged += usize::from(found.iter().max() < Some(&(count - 1)));
        }
        assert!(merged > 1000);
    }

    #[test]
    fn a_long_line_stays_apart() {
        let count = 200_000;
        let rows: Vec<Row> = (1..=count).map(|s| vec![(s.min(count - 1), Rational::ONE)]).collect();
        let blocks = (1..=count).map(|state| state / count).collect();
        assert!(coarsest(blocks, &rows, &Options::new()).unwrap().into_iter().eq(0..count));
    }
}
