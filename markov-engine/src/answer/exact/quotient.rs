//! The part of a chain that a problem depends on, with the states merged that it cannot tell apart.

use crate::answer::graph::members;
use crate::answer::linear::Rows;
use crate::answer::work::{EXACT_ENTRY, Work};
use crate::base::{Interner, Rational, Result};
use crate::chain::{Amounts, Row, StateSet};
use crate::reduce;

/// The block of a state that the problem does not depend on.
const UNSEEN: u32 = u32::MAX;

pub(super) struct Quotient {
    /// The block of each state of the chain.
    pub(super) blocks: Vec<u32>,
    /// The row of each block. That of a block that keeps its value is empty.
    pub(super) rows: Rows<Rational>,
    pub(super) values: Vec<Rational>,
}

impl Quotient {
    /// Takes what the `needed` states lead to within `depth` steps through `open` ones.
    pub(super) fn new(
        work: &Work<'_>,
        x: &Amounts,
        open: &StateSet,
        needed: &StateSet,
        depth: u64,
    ) -> Result<Self> {
        let (mut blocks, mut reader) = (vec![UNSEEN; open.len()], work.chain.space().rows());
        let mut states: Vec<u32> = members(&(needed & open)).collect();
        states.iter().zip(0..).for_each(|(&state, place)| blocks[state as usize] = place);
        let (mut rows, mut entries) = (Vec::<Row>::new(), 0);
        let (mut level, mut level_start, mut level_end) = (0, 0, states.len());
        let mean_row = work.chain.transition_count() as f64 / open.len() as f64;
        let afford = |entries: f64| {
            work.chain.options().afford("listing the transitions as fractions", 100.0 * entries)
        };
        while let Some(&state) = states.get(rows.len()) {
            if rows.len() == level_end {
                (level, level_start, level_end) = (level + 1, level_end, states.len());
            }
            let is_read = |state: u32| open[state as usize] && level < depth;
            if rows.len() == level_start {
                // Refuses a level that is hopeless even if its rows are far shorter than the mean.
                let sources = states[level_start..].iter().filter(|&&state| is_read(state)).count();
                let coming = sources as f64 * mean_row / 16.0;
                work.require(EXACT_ENTRY * coming)?;
                afford(entries as f64 + coming)?;
            }
            let mut row = if is_read(state) { reader(state)? } else { Vec::new() };
            for (target, _) in &mut row {
                if blocks[*target as usize] == UNSEEN {
                    blocks[*target as usize] = states.len() as u32;
                    states.push(*target);
                }
                *target = blocks[*target as usize];
            }
            entries += row.len();
            work.at("listing fractions", rows.len() as u64, None);
            work.spend(EXACT_ENTRY * row.len() as f64)?;
            afford(entries as f64)?;
            rows.push(row);
        }

        let mut distinct = Interner::default();
        let kinds: Vec<u32> = x.distinct.iter().map(|value| distinct.intern(value)).collect();
        let kind =
            |(&state, row): (&u32, &Row)| 2 * kinds[x.position(state)] + u32::from(row.is_empty());
        let merged = reduce::coarsest(
            states.iter().zip(&rows).map(kind).collect(),
            &rows,
            work.chain.options(),
        )?;

        let mut quotient = Self { blocks, rows: Rows::default(), values: Vec::new() };
        for ((&state, &block), mut row) in states.iter().zip(&merged).zip(rows) {
            quotient.blocks[state as usize] = block;
            if block as usize == quotient.values.len() {
                row.iter_mut().for_each(|(target, _)| *target = merged[*target as usize]);
                row.sort_unstable_by_key(|&(target, _)| target);
                for same in row.chunk_by(|a, b| a.0 == b.0) {
                    quotient
                        .rows
                        .push(same[0].0, same.iter().fold(Rational::ZERO, |sum, (_, p)| sum + p));
                }
                quotient.rows.end_row();
                quotient.values.push(x.get(state).clone());
            }
        }
        Ok(quotient)
    }

    /// `x`, with the values of the blocks in the states that have one.
    pub(super) fn lift(mut self, x: Amounts) -> Amounts {
        for (block, state) in self.blocks.iter_mut().zip(0..).filter(|(block, _)| **block == UNSEEN)
        {
            *block = (self.values.len() + x.position(state)) as u32;
        }
        self.values.extend(x.distinct);
        Amounts { distinct: self.values, positions: self.blocks }
    }
}
