//! The two nested examples have no published figures, so they are written again for the naive
//! evaluator, and solved by dense elimination.

use crate::examples::{recovery, shared_seat};
use crate::naive::{Entry, Naive, entries, par};
use crate::solver::Dense;
use crate::{Outcome, engines};
use markov_algebra::BigRational;
use markov_algebra::prelude::*;
use num_traits::{One, Zero};

/// Signals: B is {eps, T, R}, and A × B has (x, eps) after those three.
const T: usize = 1;
const R: usize = 2;
const X: usize = 3;

/// A part that starts in its first state. A move is `[from, to, left, right]`, of weight 1.
fn part(sides: [usize; 2], states: usize, idles: bool, moves: &[[usize; 4]]) -> Naive {
    let mut part = Naive::new(sides[0], sides[1], states);
    let idle = (0..states).filter(|_| idles).map(|state| [state, state, 0, 0]);
    for [from, to, left, right] in idle.chain(moves.iter().copied()) {
        part.add((left, right), from, to, &Entry { weight: One::one(), ..Entry::default() });
    }
    starting(&part, 0)
}

fn starting(part: &Naive, state: usize) -> Naive {
    Naive { start: [(state, One::one())].into(), ..part.clone() }
}

fn hooked(part: Naive, top: &[usize], bottom: &[usize]) -> Naive {
    Naive { top: top.to_vec(), bottom: bottom.to_vec(), ..part }
}

fn labelled(mut part: Naive, label: &'static str, states: &[usize]) -> Naive {
    states.iter().for_each(|&state| _ = part.states[state].labels.insert(label, 1));
    part
}

fn diner(signals: usize) -> Naive {
    let moves = [[0, 1, T, 0], [1, 2, 0, T], [2, 3, R, 0], [3, 0, 0, R]];
    labelled(part([signals; 2], 4, true, &moves), "eating", &[2])
}

fn fork() -> Naive {
    part([3, 3], 3, true, &[[0, 1, T, 0], [0, 2, 0, T], [1, 0, R, 0], [2, 0, 0, R]])
}

/// The reachable part of Pfb(Q1 ‖ … ‖ Qn), for parts with at most one hook on a side. The whole has
/// too many states for dense matrices, so each row is found from the parts' rows.
fn ring(parts: &[Naive]) -> Naive {
    let start: Vec<usize> = parts.iter().map(|q| *q.start.keys().next().unwrap()).collect();
    let (mut states, mut moves, mut from) = (vec![start], Vec::new(), 0);
    while from < states.len() {
        let stay = Entry { weight: One::one(), ..Entry::default() };
        let mut paths = Vec::from_iter((0..parts[0].left).map(|c| (c, c, vec![], stay.clone())));
        for (part, &state) in parts.iter().zip(&states[from]) {
            let mut longer = Vec::new();
            for (first, last, targets, entry) in &paths {
                for (&(_, right), matrix) in part.matrices.range((*last, 0)..(last + 1, 0)) {
                    longer.extend(entries(matrix).filter(|step| step.0 == state).map(
                        |(_, to, step)| {
                            (*first, right, [&targets[..], &[to]].concat(), entry.times(step))
                        },
                    ));
                }
            }
            paths = longer;
        }
        for (_, _, target, entry) in paths.into_iter().filter(|path| path.0 == path.1) {
            let to = states.iter().position(|state| *state == target).unwrap_or(states.len());
            states.extend((to == states.len()).then_some(target));
            moves.push((from, to, entry));
        }
        from += 1;
    }
    let mut ring = Naive::new(1, 1, states.len());
    moves.iter().for_each(|(from, to, entry)| ring.add((0, 0), *from, *to, entry));
    for (marks, state) in ring.states.iter_mut().zip(&states) {
        parts
            .iter()
            .zip(state)
            .for_each(|(part, &q)| marks.merge(&part.states[q], u64::strict_add));
    }
    let hook = |side: fn(&Naive) -> &[usize]| {
        let tuple: Vec<usize> = parts.iter().flat_map(side).copied().collect();
        Vec::from_iter(states.iter().position(|state| *state == tuple))
    };
    hooked(starting(&ring, 0), &hook(|q| &q.top), &hook(|q| &q.bottom))
}

/// The ring by the paper's formula, while that is small enough, and the ring found by rows.
fn rings(parts: &[Naive]) -> Vec<Naive> {
    let small = parts.iter().map(Naive::size).product::<usize>() < 200;
    let line = small.then(|| parts.iter().cloned().reduce(|q, r| q.parallel(&r)).unwrap());
    line.map(|line| line.parallel_feedback(line.left)).into_iter().chain([ring(parts)]).collect()
}

fn assert_agrees(model: &Automaton, naive: &Naive, labels: [&str; 2], recurrent: bool) -> Outcome {
    let dense = Dense::new(naive);
    let sorted = |mut row: Vec<BigRational>| {
        row.retain(|p| !p.is_zero());
        row.sort();
        row
    };
    let mut rows = Vec::from_iter(dense.rows.iter().cloned().map(sorted));
    rows.sort();
    let mut answers = Vec::new();
    for label in labels {
        let goal = Vec::from_iter(dense.states.iter().map(|&q| naive.states[q].count(label) > 0));
        answers.push((at_step(7, label), dense.transient(7, &goal, false)));
        answers.push((reach_within(8, label), dense.transient(8, &goal, true)));
        answers.extend(recurrent.then(|| (long_run(label), dense.long_run(&goal))));
    }
    let stuck = Vec::from_iter(dense.rows.iter().enumerate().map(|(q, row)| row[q].is_one()));
    answers.push((reach_within(8, "deadlock"), dense.transient(8, &stuck, true)));
    for options in engines() {
        let chain = model.chain_with(&options)?;
        let row = |state: String| {
            sorted(chain.successors(&state).unwrap().into_iter().map(|step| step.1).collect())
        };
        let mut found = Vec::from_iter(chain.states().map(row));
        found.sort();
        assert_eq!(found, rows);
        for (query, answer) in &answers {
            assert_eq!(chain.exact(query)?, *answer, "{query}");
            chain.assert_value(query, answer);
        }
    }
    Ok(())
}

#[test]
fn philosophers_who_recover() -> Outcome {
    let place = [hooked(diner(3), &[0], &[1]), hooked(fork(), &[0], &[2])];
    let waiter = hooked(part([1, 1], 3, true, &[[0, 1, 0, 0], [1, 2, 0, 0]]), &[0], &[2]);
    let waiter = labelled(waiter, "clearing", &[0, 1]);
    for n in 1..=3 {
        let service = (1..n).fold(waiter.clone(), |all, _| all.product(&waiter));
        for dinner in rings(&vec![place.clone(); n].concat()) {
            let whole = dinner.local_sequence(&service).sequential_feedback(1);
            assert_agrees(&recovery::model(n), &whole, ["eating", "clearing"], true)?;
        }
    }
    Ok(())
}

#[test]
fn children_who_share_a_seat() -> Outcome {
    let nobody = hooked(part([6, 6], 1, true, &[]), &[], &[0]);
    let door = hooked(part([6, 6], 2, false, &[[0, 1, X, 0], [1, 0, 0, X]]), &[0], &[1]);
    let host = part([6, 2], 3, true, &[[0, 1, T, 0], [1, 2, 0, 1], [2, 0, R, 0]]);
    let guest = part([2, 6], 3, true, &[[0, 1, 0, T], [1, 2, 1, 0], [2, 0, 0, R]]);
    let [host, guest] = [labelled(host, "sharing", &[2]), guest]
        .map(|q| hooked(labelled(q, "eating", &[2]), &[0], &[]));
    let seat = [door.clone(), hooked(diner(6), &[0], &[0]), door, host.parallel(&guest)];
    let seat = seat.iter().fold(nobody, |all, next| all.local_sequence(next));
    // The states: vacant, then the four of one child, then the nine of a pair.
    let place = |children: &usize| {
        [starting(&seat, [0, 1, 5][*children]), par::identity(2).product(&fork())]
    };
    for seating in [&[1][..], &[2], &[1, 1], &[1, 2], &[0, 1, 1], &[1, 1, 1]] {
        let model = shared_seat::model(seating.len(), seating.iter().sum())?;
        for table in rings(&Vec::from_iter(seating.iter().flat_map(place))) {
            assert_agrees(&model, &table, ["eating", "sharing"], false)?;
        }
    }
    Ok(())
}
