//! The product with the matrix of weights, in two passes.
//!
//! The upper levels act on the rows of a sheet and leave its columns alone, so the first pass takes
//! the columns a tile at a time, one in each lane. The second pass does the same for the lower
//! levels with tiles of rows. Only the partial product between them is stored.

use super::circuit::{Circuit, LANES, Lanes, Value};
use super::compile::{Sources, compile};
use super::layout::{Layout, Sheet};
use super::plan::Plan;
use super::transpose::transpose;
use crate::base::{Interner, Options, Pool, Result};
use crate::chain::numbered::Numbering;
use multiversion::multiversion;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Products with less work than this stay on one thread.
const LEAST_SHARED: u64 = 1 << 17;

/// How far ahead the second pass fetches the partial product.
const TILES_AHEAD: usize = 2;

/// What a product computes.
#[derive(Clone, Copy)]
pub(super) enum Mode<'a> {
    /// Positive exactly where a transition meets a positive entry.
    Graph,
    /// With the weights, each entry of the input multiplied by `before` and each of the result by
    /// `after`, where given.
    Weights { before: Option<&'a [f64]>, after: Option<&'a [f64]> },
}

/// Where the second pass finds one block of the middle level in the partial product.
struct Feed {
    /// The first tile of the target's sheet, and the length of a tile.
    first: usize,
    stride: usize,
    columns: usize,
    /// For each row of the source's sheet, its place in a tile. Place 0 holds zeros.
    places: Vec<u32>,
}

/// Runs `work` on a buffer of `len` entries from `pool`. Only its first entry is sure to be zeros.
fn borrow(pool: &Pool<Vec<Lanes>>, len: usize, work: impl FnOnce(&mut [Lanes])) {
    pool.lend(Vec::new, |buffer| {
        buffer.resize(len.max(buffer.len()), Lanes::default());
        work(&mut buffer[..len]);
    });
}

pub(super) struct Product {
    /// For each sheet, the circuit on its columns, and the one that gives its rows.
    upper: Vec<Circuit>,
    lower: Vec<(Circuit, Vec<Feed>)>,
    partial_len: usize,
    partials: Pool<Vec<Lanes>>,
    slots: Pool<Vec<Lanes>>,
    /// The most roundings between an entry of the input and one of the result.
    pub(super) roundings: usize,
    pub(super) cost: u64,
}

impl Product {
    pub(super) fn new(layout: &Layout, plan: &Plan, options: &Options) -> Result<Self> {
        let Layout { diagram, middle, sheets, .. } = layout;
        let tick = |node: u32| {
            options.tick("compiling the product", node.into(), Some(sheets.len() as u64))
        };
        let bytes = AtomicUsize::new(16 * layout.len());
        let charge = |more: usize| {
            options.afford("the chain", (bytes.fetch_add(more, Ordering::Relaxed) + more) as f64)
        };
        let prefixes = Sources::new(diagram, 0..*middle, 0);
        let compile_upper = |node: u32| {
            tick(node)?;
            let compiled = compile(diagram, plan, &prefixes, node);
            let mut distinct = Interner::default();
            distinct.intern(Value::ZERO);
            let blocks =
                compiled.outputs.iter().enumerate().filter(|(_, values)| !values.is_empty());
            let places: Vec<(usize, Vec<u32>)> = blocks
                .map(|(block, values)| {
                    (block, values.iter().map(|&v| distinct.intern(v)).collect())
                })
                .collect();
            let circuit = compiled.builder.finish(distinct.values());
            let partial = circuit.output_count() * sheets[node as usize].columns.div_ceil(LANES);
            let placed: usize = places.iter().map(|(_, places)| size_of_val(&places[..])).sum();
            charge(circuit.bytes() + placed + partial * size_of::<Lanes>())?;
            Ok((circuit, places, compiled.roundings))
        };
        let compile_lower = |node: u32| {
            tick(node)?;
            let mut compiled =
                compile(diagram, plan, &Sources::new(diagram, *middle..diagram.depth(), node), 0);
            let mut outputs = compiled.outputs.pop().unwrap_or_default();
            outputs.resize(sheets[node as usize].columns, Value::ZERO);
            let circuit = compiled.builder.finish(&outputs);
            charge(circuit.bytes())?;
            Ok((circuit, compiled.inputs, compiled.roundings))
        };
        let nodes = || (0..sheets.len() as u32).into_par_iter();
        let (uppers, lowers): (Result<Vec<_>>, Result<Vec<_>>) = rayon::join(
            || nodes().map(compile_upper).collect(),
            || nodes().map(compile_lower).collect(),
        );

        let (mut feeds, mut upper, mut lower) = (hashbrown::HashMap::new(), Vec::new(), Vec::new());
        let (mut partial_len, mut cost, mut roundings) = (0, 0, [0, 0]);
        for ((circuit, places, factor_roundings), sheet) in uppers?.into_iter().zip(sheets) {
            let (stride, tiles) = (circuit.output_count(), sheet.columns.div_ceil(LANES));
            let feed = |places| Feed { first: partial_len, stride, columns: sheet.columns, places };
            feeds.extend(places.into_iter().map(|(block, places)| (block as u32, feed(places))));
            partial_len += stride * tiles;
            cost += (circuit.size() + sheet.rows) * tiles;
            roundings[0] = roundings[0].max(circuit.roundings + factor_roundings);
            upper.push(circuit);
        }
        for ((circuit, inputs, factor_roundings), sheet) in lowers?.into_iter().zip(sheets) {
            let feeds: Vec<Feed> = inputs.iter().filter_map(|block| feeds.remove(block)).collect();
            cost += (circuit.size() + feeds.iter().map(|feed| feed.columns).sum::<usize>())
                * sheet.rows.div_ceil(LANES);
            roundings[1] = roundings[1].max(circuit.roundings + factor_roundings);
            lower.push((circuit, feeds));
        }
        let (partials, slots) = Default::default();
        Ok(Self {
            upper,
            lower,
            partial_len,
            partials,
            slots,
            roundings: roundings[0] + roundings[1],
            cost: (cost * LANES) as u64,
        })
    }

    pub(super) fn apply(&self, layout: &Layout, mode: Mode<'_>, x: &[f64], mut y: &mut [f64]) {
        borrow(&self.partials, self.partial_len, |partial| {
            let (mut tasks, mut rest) = (Vec::new(), &mut *partial);
            for (circuit, sheet) in self.upper.iter().zip(&layout.sheets) {
                let own;
                (own, rest) =
                    rest.split_at_mut(circuit.output_count() * sheet.columns.div_ceil(LANES));
                let tiles = own.chunks_mut(circuit.output_count()).enumerate();
                tasks.extend(tiles.map(|(tile, out)| (circuit, sheet, tile * LANES, out)));
            }
            self.each(tasks, |(circuit, sheet, column, out)| {
                borrow(&self.slots, circuit.slots, |slots| {
                    first_pass(circuit, sheet, column, mode, x, slots, out)
                });
            });
            let mut tasks = Vec::new();
            for (lower, sheet) in self.lower.iter().zip(&layout.sheets) {
                let own;
                (own, y) = std::mem::take(&mut y).split_at_mut(sheet.rows * sheet.columns);
                let tiles = own.chunks_mut(LANES * sheet.columns).enumerate();
                tasks.extend(tiles.map(|(tile, out)| (lower, sheet, tile * LANES, out)));
            }
            self.each(tasks, |(lower, sheet, row, out)| {
                borrow(&self.slots, lower.0.slots, |slots| {
                    second_pass(lower, sheet, row, mode, partial, slots, out)
                });
            });
        });
    }

    fn each<T: Send>(&self, tasks: Vec<T>, work: impl Fn(T) + Send + Sync) {
        if self.cost < LEAST_SHARED {
            tasks.into_iter().for_each(work);
        } else {
            tasks.into_par_iter().with_max_len(4).for_each(work);
        }
    }
}

/// The upper circuit on the tile of a sheet that begins at `column`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn first_pass(
    circuit: &Circuit,
    sheet: &Sheet,
    column: usize,
    mode: Mode<'_>,
    x: &[f64],
    slots: &mut [Lanes],
    out: &mut [Lanes],
) {
    let width = LANES.min(sheet.columns - column);
    // A sheet that no move enters has no input.
    for (row, slot) in slots[1..].iter_mut().take(sheet.rows).enumerate() {
        let first = sheet.first + row * sheet.columns + column;
        match x[first..].first_chunk() {
            Some(full) if width == LANES => slot.0 = *full,
            _ => {
                slot.0 =
                    std::array::from_fn(|lane| if lane < width { x[first + lane] } else { 0.0 })
            }
        }
        if let Mode::Weights { before: Some(factors), .. } = mode {
            slot.0
                .iter_mut()
                .zip(&factors[first..first + width])
                .for_each(|(entry, factor)| *entry *= factor);
        }
    }
    if let Mode::Graph = mode {
        circuit.run::<false>(slots);
        circuit.read::<false>(slots, 0, out);
    } else {
        circuit.run::<true>(slots);
        circuit.read::<true>(slots, 0, out);
    }
}

/// The lower circuit on the tile of a sheet that begins at `row`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn second_pass(
    lower: &(Circuit, Vec<Feed>),
    sheet: &Sheet,
    row: usize,
    mode: Mode<'_>,
    partial: &[Lanes],
    slots: &mut [Lanes],
    out: &mut [f64],
) {
    let (circuit, feeds) = lower;
    let (mut next, mut tile, mut turned) =
        (1, [Lanes::default(); LANES], [Lanes::default(); LANES]);
    for feed in feeds {
        let places: [usize; LANES] = std::array::from_fn(|lane| {
            feed.places.get(row + lane).map_or(0, |&place| place as usize)
        });
        let last = (feed.columns - 1) / LANES;
        let rows = |tile: usize| {
            let tile = &partial[feed.first + tile.min(last) * feed.stride..];
            let mut rows = [&tile[0]; LANES];
            rows.iter_mut().zip(places).for_each(|(row, place)| *row = &tile[place]);
            rows
        };
        for (index, inputs) in slots[next..next + feed.columns].chunks_mut(LANES).enumerate() {
            if let Some(whole) = inputs.first_chunk_mut() {
                transpose(&rows(index), &rows(index + TILES_AHEAD), whole);
            } else {
                transpose(&rows(index), &[], &mut turned);
                inputs.copy_from_slice(&turned[..inputs.len()]);
            }
        }
        next += feed.columns;
    }
    let weighted = !matches!(mode, Mode::Graph);
    if weighted {
        circuit.run::<true>(slots)
    } else {
        circuit.run::<false>(slots)
    }
    for column in (0..sheet.columns).step_by(LANES) {
        if weighted {
            circuit.read::<true>(slots, column, &mut tile)
        } else {
            circuit.read::<false>(slots, column, &mut tile)
        }
        transpose(&tile.each_ref(), &[], &mut turned);
        for (row, results) in out.chunks_exact_mut(sheet.columns).zip(&turned) {
            match row[column..].first_chunk_mut() {
                Some(whole) => *whole = results.0,
                None => row[column..].copy_from_slice(&results.0[..sheet.columns - column]),
            }
        }
    }
    if let Mode::Weights { after: Some(factors), .. } = mode {
        let factors = &factors[sheet.first + row * sheet.columns..];
        out.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
    }
}
