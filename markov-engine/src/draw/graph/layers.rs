//! Orders and spaces the cells of a layered drawing (Sugiyama, Tagawa and Toda, 1981).
//!
//! Links join cells of neighbouring columns only, and the cells of a column never overlap.

use std::collections::{BTreeMap, VecDeque};

/// The space between two cells of a column.
const GAP: f64 = 11.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    pub(super) column: usize,
    /// How far it reaches above its `y`, and below.
    pub(super) reach: [f64; 2],
    /// Its position in its column.
    pub(super) position: usize,
    pub(super) y: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The cell on the left and the cell on the right.
    pub(super) cells: [usize; 2],
    /// Where it meets each, from the cell's `y`.
    pub(super) offsets: [f64; 2],
}

#[derive(Debug, Default)]
pub(super) struct Layers {
    pub(super) cells: Vec<Cell>,
    pub(super) links: Vec<Link>,
    pub(super) columns: Vec<Vec<usize>>,
    /// For each cell, the links of which it is the left end, and those of which it is the right.
    pub(super) ends: Vec<[Vec<usize>; 2]>,
}

/// Cells that move together.
struct Groups {
    of: Vec<usize>,
    members: Vec<Vec<usize>>,
    /// How many more cells may be looked at; after that, links are left as they are.
    work: i64,
}

impl Layers {
    pub(super) fn add_cell(&mut self, column: usize) -> usize {
        self.columns.resize(self.columns.len().max(column + 1), Vec::new());
        let (cell, position) = (self.cells.len(), self.columns[column].len());
        self.columns[column].push(cell);
        self.cells.push(Cell { column, position, ..Cell::default() });
        self.ends.push(Default::default());
        cell
    }

    /// Links two cells, given in either order.
    pub(super) fn add_link(&mut self, mut cells: [usize; 2]) -> usize {
        cells.sort_by_key(|&cell| self.cells[cell].column);
        (0..2).for_each(|end| self.ends[cells[end]][end].push(self.links.len()));
        self.links.push(Link { cells, offsets: [0.0; 2] });
        self.links.len() - 1
    }

    /// The position of the cell at the other end of a link.
    fn opposite(&self, link: usize, end: usize) -> usize {
        self.cells[self.links[link].cells[1 - end]].position
    }

    fn number(&mut self, column: usize) {
        for (position, &cell) in self.columns[column].iter().enumerate() {
            self.cells[cell].position = position;
        }
    }

    fn crossings(&self) -> usize {
        let in_column = |cells: &Vec<usize>| {
            let (mut passed, mut count) = (Vec::<usize>::new(), 0);
            for &cell in cells {
                let targets = self.ends[cell][0].iter().map(|&link| self.opposite(link, 0));
                count += targets
                    .clone()
                    .map(|t| passed.iter().filter(|&&p| p > t).count())
                    .sum::<usize>();
                passed.extend(targets);
            }
            count
        };
        self.columns.iter().map(in_column).sum()
    }

    /// Sweeps to and fro, sorting each column by the mean position of its neighbours, and keeps the
    /// order with the fewest crossings. Each cell's links end up in the order of their far ends.
    pub(super) fn untangle(&mut self) {
        const SWEEPS: usize = 16;
        let count = self.columns.len();
        let mut best = (self.crossings(), self.columns.clone());
        for sweep in 0..SWEEPS {
            let end = 1 - sweep % 2;
            for column in (1..count).map(|step| if end == 1 { step } else { count - 1 - step }) {
                let mean = |cell: usize| {
                    let links = &self.ends[cell][end];
                    let sum: usize = links.iter().map(|&link| self.opposite(link, end)).sum();
                    (!links.is_empty()).then(|| sum as f64 / links.len() as f64)
                };
                // A cell with no neighbour on this side keeps its place.
                let slots = self.columns[column].iter().filter_map(|&c| Some((mean(c)?, c)));
                let mut sorted: Vec<(f64, usize)> = slots.collect();
                let places: Vec<usize> =
                    sorted.iter().map(|&(_, c)| self.cells[c].position).collect();
                sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
                for (place, (_, cell)) in places.into_iter().zip(sorted) {
                    self.columns[column][place] = cell;
                }
                self.number(column);
            }
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.columns.clone());
            }
        }
        self.columns = best.1;
        (0..count).for_each(|column| self.number(column));
        let mut ends = std::mem::take(&mut self.ends);
        for (end, links) in ends.iter_mut().flat_map(|sides| sides.iter_mut().enumerate()) {
            links.sort_by_key(|&link| self.opposite(link, end));
        }
        self.ends = ends;
    }

    /// The y of a link at one end.
    pub(super) fn level(&self, link: usize, end: usize) -> f64 {
        let Link { cells, offsets } = self.links[link];
        self.cells[cells[end]].y + offsets[end]
    }

    /// Moves the cells up and down to make the links level, as far as their order allows.
    pub(super) fn straighten(&mut self) {
        const ROUNDS: usize = 60;
        let count = self.columns.len();
        for round in 0..ROUNDS {
            // Late rounds favour links that are nearly level.
            let slack = 200.0 * 0.93_f64.powi(round as i32);
            for step in 0..count {
                self.settle(if round % 2 == 0 { step } else { count - 1 - step }, slack);
            }
        }
        self.align();
    }

    /// Makes links exactly level, one after another, pushing other cells aside. Cells with a level
    /// link between them move as one group from then on. The middles of long arrows come first.
    fn align(&mut self) {
        const MOST_SHIFT: f64 = 40.0;
        let mut groups = Groups {
            of: (0..self.cells.len()).collect(),
            members: (0..self.cells.len()).map(|cell| vec![cell]).collect(),
            work: 2_000_000,
        };
        let rise = |layers: &Self, link| layers.level(link, 1) - layers.level(link, 0);
        let forks = |link: usize| {
            let links =
                self.links[link].cells.map(|cell| self.ends[cell].iter().map(Vec::len).max());
            links.into_iter().max()
        };
        let mut order: Vec<usize> = (0..self.links.len()).collect();
        order.sort_by_key(|&link| (forks(link), rise(self, link).abs() as u64));
        for link in order {
            let [mut moving, mut fixed] = self.links[link].cells.map(|cell| groups.of[cell]);
            let mut shift = rise(self, link);
            if groups.members[moving].len() > groups.members[fixed].len() {
                (moving, fixed, shift) = (fixed, moving, -shift);
            }
            if moving != fixed
                && shift.abs() <= MOST_SHIFT
                && self.push(&mut groups, [moving, fixed], shift)
            {
                let members = std::mem::take(&mut groups.members[moving]);
                members.iter().for_each(|&cell| groups.of[cell] = fixed);
                groups.members[fixed].extend(members);
            }
        }
    }

    /// Shifts one group and whatever is in its way, unless that would move the other.
    fn push(&mut self, groups: &mut Groups, [moving, fixed]: [usize; 2], shift: f64) -> bool {
        let down = usize::from(shift > 0.0);
        let mut distances = BTreeMap::from([(moving, shift.abs())]);
        let mut pending = VecDeque::from([moving]);
        while let Some(group) = pending.pop_front() {
            for own in groups.members[group].iter().map(|&cell| self.cells[cell]) {
                groups.work -= 1;
                let position = (own.position + 2 * down).checked_sub(1);
                let Some(&next) = position.and_then(|at| self.columns[own.column].get(at)) else {
                    continue;
                };
                let other = self.cells[next];
                let free = (other.y - own.y).abs() - own.reach[down] - other.reach[1 - down] - GAP;
                let (pushed, needed) = (groups.of[next], distances[&group] - free);
                if needed > distances.get(&pushed).unwrap_or(&0.0) + 1e-6 {
                    if pushed == fixed || groups.work < 0 {
                        return false;
                    }
                    distances.insert(pushed, needed);
                    pending.push_back(pushed);
                }
            }
        }
        for (group, distance) in distances {
            groups.members[group]
                .iter()
                .for_each(|&cell| self.cells[cell].y += distance.copysign(shift));
        }
        true
    }

    /// The least-squares places for one column, by pooling neighbours that would overlap.
    fn settle(&mut self, column: usize, slack: f64) {
        // A pool has a weight, a weighted sum of wishes, and the position after its last cell.
        let mut pools: Vec<(f64, f64, usize)> = Vec::new();
        let (mut packed, mut bottom) = (Vec::new(), 0.0);
        for (position, &cell) in self.columns[column].iter().enumerate() {
            let Cell { reach, y, .. } = self.cells[cell];
            let own = bottom + reach[0];
            packed.push(own);
            bottom = own + reach[1] + GAP;
            let mut pool = (1e-6, 1e-6 * (y - own), position + 1);
            for (end, links) in self.ends[cell].iter().enumerate() {
                for &link in links {
                    let rise = self.level(link, 1 - end) - self.level(link, end);
                    let weight = 1.0 / (rise.abs() + slack);
                    pool = (pool.0 + weight, pool.1 + weight * (y + rise - own), pool.2);
                }
            }
            while let Some(last) = pools.pop_if(|last| last.1 / last.0 > pool.1 / pool.0) {
                pool = (pool.0 + last.0, pool.1 + last.1, pool.2);
            }
            pools.push(pool);
        }
        let mut start = 0;
        for (weight, sum, end) in pools {
            for (&cell, own) in self.columns[column][start..end].iter().zip(&packed[start..end]) {
                self.cells[cell].y = sum / weight + own;
            }
            start = end;
        }
    }
}
