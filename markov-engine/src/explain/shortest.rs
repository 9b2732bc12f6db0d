//! Breadth-first search: state by state in a matrix, and layer by layer without one.

use super::{NONE, Search, trace};
use crate::base::Result;
use crate::chain::{Direction, Matrix, StateSet};
use std::collections::VecDeque;

pub(super) fn search(work: &mut Search<'_>, goal: &StateSet) -> Result<Vec<u32>> {
    match work.chain.operator().matrix() {
        Some(matrix) => by_states(work, matrix, goal),
        None => by_layers(work, goal),
    }
}

fn by_states(work: &mut Search<'_>, matrix: &Matrix, goal: &StateSet) -> Result<Vec<u32>> {
    let mut seen = work.chain.initial().states.clone();
    let mut pending: VecDeque<u32> = seen.ones().map(|state| state as u32).collect();
    let mut before = vec![NONE; matrix.len()];
    while let Some(state) = pending.pop_front() {
        if goal[state as usize] {
            return Ok(trace(state, &before));
        }
        let (targets, _) = matrix.row(state);
        work.spend(targets.len() as u64)?;
        for &target in targets.iter().filter(|&&target| !seen.put(target as usize)) {
            before[target as usize] = state;
            pending.push_back(target);
        }
    }
    Ok(Vec::new())
}

fn by_layers(work: &mut Search<'_>, goal: &StateSet) -> Result<Vec<u32>> {
    let (operator, count) = (work.chain.operator(), work.chain.state_count());
    let mut layer = work.chain.initial().states.clone();
    let mut neighbours = |direction, set: &StateSet| {
        work.spend(operator.cost()).map(|()| operator.neighbours(direction, set))
    };
    let (mut depths, mut seen, mut depth) = (vec![NONE; count], layer.clone(), 0);
    let last = loop {
        layer.ones().for_each(|state| depths[state] = depth);
        match layer.intersection(goal).next() {
            Some(state) => break state,
            None if layer.is_clear() => return Ok(Vec::new()),
            None => depth += 1,
        }
        layer = neighbours(Direction::Forward, &layer)?;
        layer.difference_with(&seen);
        seen.union_with(&layer);
    };
    let mut states = vec![last as u32];
    for depth in (0..depth).rev() {
        layer.clear();
        layer.extend(states.last().map(|&state| state as usize));
        let earlier = neighbours(Direction::Backward, &layer)?;
        states.extend(earlier.ones().find(|&state| depths[state] == depth).map(|s| s as u32));
    }
    states.reverse();
    Ok(states)
}
