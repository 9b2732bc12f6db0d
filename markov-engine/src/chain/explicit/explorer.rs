//! The search. It takes the queue in batches, and can pause so that `auto` may try the other engine.

use super::packed::Packed;
use super::rows::{Rows, Stop};
use crate::base::{Error, Options, Pool, Result};
use crate::chain::limits::within_limits;
use crate::chain::matrix::joint_error;
use crate::chain::numbered::Numbering;
use crate::chain::{Initial, Matrix, StateSet, path};
use crate::network::{Network, Starts, Stepper};
use rayon::prelude::*;

/// Tasks in a batch. It is fixed so that the first error found does not depend on the threads.
const TASKS: usize = 32;

/// A task aims at this many joint moves, and stops at many times more.
const MOVES_PER_TASK: f64 = 4096.0;
const ROOM_PER_TASK: f64 = 64.0 * MOVES_PER_TASK;

/// Fewer states than this are not worth a task.
const LEAST_MOVES_PER_TASK: f64 = 256.0;

/// The bytes of a stored transition, and of one being sorted whose target is new.
const STORED: f64 = 12.0;
const IN_FLIGHT: f64 = 40.0;

pub(in crate::chain) struct Explorer {
    packed: Packed,
    initial: Initial,
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
    /// Joint moves listed so far, per state in the last batch, and out of the state that is next.
    moves: f64,
    density: f64,
    next_row: f64,
    tasks: Vec<Rows>,
    steppers: Pool<Stepper>,
}

impl Explorer {
    pub(in crate::chain) fn new(
        network: &Network,
        starts: &Starts,
        options: &Options,
    ) -> Result<Self> {
        let mut packed = Packed::new(network);
        within_limits(
            network,
            starts.count(),
            starts.count() * (8 * packed.words() + 16) as f64,
            options,
        )?;
        let (mut key, mut distribution) = (vec![0; packed.words()], Vec::new());
        starts.for_each(|locals, probability| {
            packed.pack(locals, &mut key);
            let state = packed.insert(&key);
            distribution.extend(starts.is_distribution.then_some((state, probability)));
            Ok(())
        })?;
        let mut states = StateSet::with_capacity(packed.len());
        states.insert_range(..);
        Ok(Self {
            packed,
            initial: Initial {
                states,
                distribution: starts.is_distribution.then_some(distribution),
            },
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
            moves: 0.0,
            density: MOVES_PER_TASK,
            next_row: 0.0,
            tasks: (0..TASKS).map(|_| Rows::default()).collect(),
            steppers: Pool::default(),
        })
    }

    fn done(&self) -> usize {
        self.starts.len() - 1
    }

    /// The joint moves per state so far.
    pub(in crate::chain) fn mean_moves(&self) -> f64 {
        (self.moves + self.next_row) / (self.done() + 1) as f64
    }

    /// Explores until it is done (true), or until it would pass `most` joint moves in all (false).
    pub(in crate::chain) fn advance(
        &mut self,
        network: &mut Network,
        most: f64,
        options: &Options,
    ) -> Result<bool> {
        let (mut locals, mut checked) = (vec![0; network.components.len()], f64::NEG_INFINITY);
        while self.done() < self.packed.len() {
            if self.moves + self.next_row > most {
                return Ok(false);
            }
            if (self.moves + self.next_row - checked) * locals.len() as f64 > MOVES_PER_TASK {
                checked = self.moves;
                options.tick("exploring", self.done() as u64, None)?;
                let stored = (self.packed.bytes() + network.bytes() + 8 * self.done()) as f64;
                let in_flight = (IN_FLIGHT + 16.0 * self.packed.words() as f64) * self.next_row;
                let bytes = stored + STORED * self.columns.len() as f64 + in_flight;
                within_limits(network, self.packed.len() as f64, bytes, options)?;
            }
            let (tasks, states) = self.share_out();
            for state in states {
                self.packed.locals(state, &mut locals);
                network.announce(&locals);
            }
            network.reach_announced()?;
            self.packed.fit(network);
            self.run_batch(network, tasks, options)?;
        }
        within_limits(network, self.packed.len() as f64, 0.0, options).map(|()| true)
    }

    /// Gives the next states to the first tasks, and returns how many tasks and which states.
    fn share_out(&mut self) -> (usize, std::ops::Range<u32>) {
        let states_for = |moves: f64| (moves / self.density).ceil() as usize;
        let most = if self.next_row > 0.0 { 1 } else { TASKS * states_for(MOVES_PER_TASK) };
        let (first, count) = (self.done(), most.min(self.packed.len() - self.done()));
        let tasks = (count / states_for(LEAST_MOVES_PER_TASK)).clamp(1, TASKS);
        for (index, task) in self.tasks[..tasks].iter_mut().enumerate() {
            let bound = |index: usize| (first + count * index / tasks) as u32;
            task.states = bound(index)..bound(index + 1);
        }
        (tasks, first as u32..(first + count) as u32)
    }

    fn run_batch(&mut self, network: &Network, tasks: usize, options: &Options) -> Result<()> {
        let (packed, steppers) = (&mut self.packed, &self.steppers);
        let room = (ROOM_PER_TASK / packed.words() as f64).max(self.next_row);
        each(&mut self.tasks[..tasks], |rows| {
            let list = |stepper: &mut Stepper| {
                rows.list(network, packed, stepper, room, options.absorb_dead_ends)
            };
            steppers.lend(|| Stepper::new(network), list)
        })?;
        // Rows are stored in order, so the work after a task that stopped short is dropped.
        let stopped =
            self.tasks[..tasks].iter().position(|rows| !matches!(rows.stop, Stop::Finished));
        let tasks = &mut self.tasks[..stopped.map_or(tasks, |task| task + 1)];
        let moves: usize = tasks.iter().map(|rows| rows.entries.len()).sum();
        tasks.iter_mut().for_each(|rows| rows.number_targets(packed));
        each(tasks, |rows| rows.finish(network, packed))?;
        let before = self.starts.len();
        for rows in &*tasks {
            self.starts.extend(rows.ends.iter().map(|end| self.columns.len() + end));
            self.columns.extend(rows.entries.iter().map(|entry| entry.0));
            self.values.extend(rows.entries.iter().map(|entry| entry.1));
        }
        self.moves += moves as f64;
        self.density = (moves as f64 / (self.starts.len() - before).max(1) as f64).max(1.0);
        self.next_row = match tasks[tasks.len() - 1].stop {
            Stop::Finished => 0.0,
            Stop::Full(moves) => moves,
            Stop::DeadEnd => return Err(self.dead_end(network)),
        };
        Ok(())
    }

    /// The error for the next state. In breadth-first order, the first row that holds a state is
    /// its parent on a shortest path.
    fn dead_end(&self, network: &Network) -> Error {
        let mut parents = vec![0; self.packed.len()];
        for (state, span) in self.starts.windows(2).enumerate().rev() {
            self.columns[span[0]..span[1]]
                .iter()
                .for_each(|&target| parents[target as usize] = state);
        }
        let parent = |&state: &usize| (state >= self.initial.states.len()).then(|| parents[state]);
        let locals = |state: usize| {
            let mut locals = vec![0; network.components.len()];
            self.packed.locals(state as u32, &mut locals);
            locals
        };
        let mut states: Vec<Vec<u32>> =
            std::iter::successors(Some(self.done()), parent).map(locals).collect();
        states.reverse();
        path::dead_end(network, &states)
    }

    pub(in crate::chain) fn finish(mut self, network: &Network) -> (Packed, Matrix, Initial) {
        let merged = self.tasks.iter().map(|rows| rows.most_merged).max().unwrap_or(0);
        let error = joint_error(network.levels.len(), merged);
        self.initial.states.grow(self.packed.len());
        (self.packed, Matrix::new(self.starts, self.columns, self.values, error), self.initial)
    }
}

fn each(tasks: &mut [Rows], work: impl Fn(&mut Rows) -> Result<()> + Send + Sync) -> Result<()> {
    match tasks {
        [only] => work(only),
        _ => tasks.par_iter_mut().try_for_each(work),
    }
}
