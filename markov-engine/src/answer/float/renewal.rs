//! Components that are too stiff to iterate and too large to eliminate.
//!
//! A run lingers in a few wells, so one state of each is made an anchor. From one anchor to the
//! next is not far, and iteration finds those excursions to a small relative error. All that is
//! stiff is then in the chain of the anchors (Meyer, 1989), which is eliminated.

use super::certificate::Equations;
use super::vector::Near;
use super::wide::Wide;
use super::{Bounded, Finish, Floats, Interval};
use crate::answer::graph::{complement, set_of};
use crate::answer::linear::{Factors, Field, Rows};
use crate::answer::work::product_cost;
use crate::base::Result;
use crate::base::number::ROUNDOFF;
use crate::chain::{Direction, Matrix, Operator};

const MOST_ANCHORS: usize = 32;

/// A state needs no anchor if it comes to one, or leaves, with this chance in a few rounds.
const LIKELY: f64 = 3e-5;
const STEPS_IN_A_ROUND: usize = 64;

/// The chain of the anchors, eliminated.
struct Anchored {
    anchors: Vec<u32>,
    /// For each anchor, the expected visits to each state before the next anchor.
    excursions: Vec<Vec<Interval>>,
    factors: Factors<Wide>,
    /// The relative error of a solution.
    error: f64,
}

fn dot(visits: &[Interval], values: &[Interval]) -> Interval {
    let terms = visits.iter().zip(values).map(|(visits, value)| value.product(*visits));
    terms.fold(Interval::ZERO, Interval::sum)
}

impl Floats<'_> {
    /// The solution of x = Px + `source`, where `exits` are the chances to leave.
    pub(super) fn renewed_values(
        &self,
        matrix: &Matrix,
        mut source: Vec<Interval>,
        exits: &[Interval],
    ) -> Bounded {
        let Some(anchored) = self.anchored(matrix, Some(exits))? else { return Ok(nothing()) };
        let earned: Vec<_> = anchored.excursions.iter().map(|v| dot(v, &source)).collect();
        if earned.iter().any(|earned| earned.upper.is_infinite()) {
            return Ok(nothing());
        }
        let solve = |end: fn(&Interval) -> f64| {
            anchored.factors.solve(&earned.iter().map(end).map(Wide::new).collect::<Vec<_>>())
        };
        let ends = solve(|bounds| bounds.lower).into_iter().zip(solve(|bounds| bounds.upper));
        for (&anchor, (low, high)) in anchored.anchors.iter().zip(ends) {
            source[anchor as usize] = low.bounds(anchored.error).hull(high.bounds(anchored.error));
        }
        let open = &complement(&set_of(source.len(), anchored.anchors));
        let (direction, source) = (Direction::Backward, &Near::between(&source));
        let equations = Equations { operator: matrix, direction, open, source };
        Ok(self.judged(self.iterate(&equations, open, self.precision / 4.0)?))
    }

    /// The long-run share of each state of a class.
    pub(super) fn renewed_shares(&self, class: &[u32]) -> Bounded {
        let matrix = self.work.chain.operator().matrix().map_or_else(|| self.work.list(), Ok)?;
        let local = self.local(matrix, class)?;
        let Some(anchored) = self.anchored(&local.matrix, None)? else { return Ok(nothing()) };
        let mut source = vec![Wide::ZERO; anchored.anchors.len()];
        source[0] = Wide::new(1.0);
        let starts = anchored.factors.visits(&source);
        let starts: Vec<_> = starts.iter().map(|starts| starts.bounds(anchored.error)).collect();
        let steps = |place: usize| {
            let visits: Vec<_> = anchored.excursions.iter().map(|visits| visits[place]).collect();
            local.per_visit(place, dot(&visits, &starts))
        };
        Ok(self.judged((Interval::shares((0..class.len()).map(steps)), Finish::Tight)))
    }

    fn judged(&self, (bounds, finish): (Vec<Interval>, Finish)) -> (Vec<Interval>, Finish) {
        let loose = finish == Finish::Tight && !bounds.iter().all(|b| b.is_tight(self.precision));
        (bounds, if loose { Finish::Loose } else { finish })
    }

    /// `None` if anchors do not help. With no `exits`, a return to the first anchor is the exit.
    fn anchored(&self, matrix: &Matrix, exits: Option<&[Interval]>) -> Result<Option<Anchored>> {
        let (anchors, len) = (self.anchors(matrix, exits)?, matrix.len());
        let options = self.work.chain.options();
        options.afford("the excursions", 16.0 * (anchors.len() * len) as f64)?;
        let others = complement(&set_of(len, anchors.iter().copied()));
        let (mut weights, mut leaks, mut excursions) = (Rows::default(), Vec::new(), Vec::new());
        let (mut error, precision) = (0.0, self.precision / (8 * anchors.len()) as f64);
        for (from, &anchor) in anchors.iter().enumerate() {
            let (start, direction) = (set_of(len, [anchor]), Direction::Forward);
            let open = &(&matrix.closure(direction, &start, &others, options)? & &others);
            let source = &Near::indicator(&start);
            let equations = Equations { operator: matrix, direction, open, source };
            let (visits, finish) = self.iterate(&equations, open, precision)?;
            if finish == Finish::Spent {
                return Err(self.work.exhausted());
            }
            let arrivals = |to: usize| arrivals(matrix, &visits, anchors[to]);
            let exit = exits.map_or_else(|| arrivals(0), |exits| dot(&visits, exits));
            let onward = (usize::from(exits.is_none())..anchors.len()).filter(|&to| to != from);
            let onward: Vec<_> = onward.map(|to| (to, arrivals(to))).collect();
            // A row that is too small by at most e changes a solution by at most e.
            let chances = onward.iter().map(|(_, chance)| chance).chain([&exit]);
            let chances = chances.filter(|chance| chance.upper > 0.0);
            error += chances.map(|p| (p.upper - p.lower) / p.lower).fold(0.0, f64::max);
            if error > 0.1 {
                return Ok(None);
            }
            for (to, chance) in onward.into_iter().filter(|(_, chance)| chance.upper > 0.0) {
                weights.push(to as u32, Wide::new(chance.lower));
            }
            weights.end_row();
            leaks.push(Wide::new(exit.lower));
            excursions.push(visits);
        }
        let factors = Factors::new(self.work, &weights, &leaks)?.filter(|_| !anchors.is_empty());
        Ok(factors.map(|factors| {
            let error = error + factors.roundings() * ROUNDOFF;
            Anchored { anchors, excursions, factors, error }
        }))
    }

    /// A much visited state in each well; none if there are too many. No bound rests on the choice.
    fn anchors(&self, matrix: &Matrix, exits: Option<&[Interval]>) -> Result<Vec<u32>> {
        let len = matrix.len();
        let mut spare = vec![0.0; len];
        let mut round = |direction, x: &mut Vec<f64>, after: &dyn Fn(&mut [f64])| {
            (0..STEPS_IN_A_ROUND).try_for_each(|_| {
                self.work.spend(product_cost(matrix))?;
                matrix.multiply(direction, x, &mut spare);
                std::mem::swap(x, &mut spare);
                after(x);
                Result::Ok(())
            })
        };
        let (mut mass, mut ending, mut anchors) = (vec![1.0; len], vec![0.0; len], Vec::new());
        round(Direction::Forward, &mut mass, &|_| {})?;
        loop {
            round(Direction::Backward, &mut ending, &|x| {
                x.iter_mut().zip(exits.unwrap_or_default()).for_each(|(x, exit)| *x += exit.lower);
                anchors.iter().for_each(|&anchor| x[anchor as usize] = 1.0);
            })?;
            let far = (0..len).filter(|&state| ending[state] < LIKELY);
            let near = len - far.clone().count();
            let Some(anchor) = far.max_by(|&a, &b| mass[a].total_cmp(&mass[b])) else {
                return Ok(anchors);
            };
            let too_slow = anchors.len() >= 8 && 2 * MOST_ANCHORS * near < anchors.len() * len;
            if too_slow || anchors.len() == MOST_ANCHORS {
                return Ok(Vec::new());
            }
            anchors.push(anchor as u32);
        }
    }
}

/// The expected moves into `state`.
fn arrivals(matrix: &Matrix, visits: &[Interval], state: u32) -> Interval {
    let (sources, weights) = matrix.towards(Direction::Backward).row(state);
    let visits: Vec<_> = sources.iter().map(|&source| visits[source as usize]).collect();
    let chance = |&p| Interval::point(p).widened(matrix.entry_error(), f64::MIN_POSITIVE);
    dot(&visits, &weights.iter().map(chance).collect::<Vec<_>>())
}

fn nothing() -> (Vec<Interval>, Finish) {
    (Vec::new(), Finish::Loose)
}
