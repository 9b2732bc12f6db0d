//! Very many steps on a chain of any size, without taking them.
//!
//! In a recurrent class the values can only draw closer together, so once they agree they are
//! known for all later steps. And by Markov's inequality a run is still transient after m steps
//! with a probability of at most 2^(-m / 2M), where M is the longest expected stay.

use super::vector::{Near, Vector, tabulate};
use super::{Floats, Interval, Stepper};
use crate::answer::domain::{Domain, Number, Steps};
use crate::answer::graph::{Classes, closure, period, set_of, without};
use crate::base::{Rational, Result};
use crate::chain::{Direction, StateSet};

impl Floats<'_> {
    /// Fails as over the budget if the steps do not settle.
    pub(super) fn settle(
        &self,
        x: &Near,
        steps: Steps<'_>,
        needed: &StateSet,
    ) -> Result<Vec<Interval>> {
        let (work, len) = (self.work, self.len());
        let classes = Classes::new(work)?;
        let classes: Vec<&[u32]> =
            classes.iter().filter(|class| class.iter().all(|&s| steps.open[s as usize])).collect();
        let transient =
            without(steps.open, &set_of(len, classes.iter().copied().flatten().copied()));
        let stays = self.absorb(self.indicator(&transient), &transient, &transient)?;
        let longest = transient.ones().map(|state| stays.get(state).upper).fold(0.0, f64::max);
        drop(stays);
        let lingering = |steps: u64| {
            let halvings = (steps as f64 / (2.001 * longest + 1.0)).min(1000.0);
            0.5_f64.powi(halvings as i32)
        };
        if longest > 0.0 && lingering(steps.count) > self.precision {
            return Err(work.exhausted());
        }

        let start = Vector::Near(x.clone());
        let mut stepper = Stepper::new(work, Direction::Backward, start, steps.open, steps.summed);
        let rest = steps.count - self.squeeze(&mut stepper, &classes, steps.count)?;
        let top = (0..len).map(|state| stepper.last.get(state).upper).fold(0.0, f64::max);
        let inside = |x: &(dyn Fn(usize) -> Interval + Sync)| {
            tabulate(len, |state| if transient[state] { x(state) } else { Interval::ZERO })
        };
        let last = &stepper.last;
        let mut ends = tabulate(len, |s| if transient[s] { Interval::ZERO } else { last.get(s) });
        for class in &classes {
            let hull = hull(last, class);
            class.iter().for_each(|&state| ends[state as usize] = hull);
        }
        let needed_too = if steps.summed { &transient } else { needed };
        let mut result = self.total(ends, &transient, longest, needed_too)?;
        let mut error = Interval::point(lingering(rest)).product(Interval::point(top));
        if steps.summed {
            // The limit for each step that is left, and the difference from it while transient.
            let earned =
                self.total(inside(&|state| last.get(state)), &transient, longest, needed)?;
            let counted =
                self.total(inside(&|state| result[state]), &transient, longest, needed)?;
            let rest = Interval::of(&Rational::from(rest));
            for (state, value) in result.iter_mut().enumerate() {
                let difference = earned[state].sum(counted[state].negated());
                *value = value.product(rest).sum(stepper.get(state as u32)).sum(difference);
            }
            error = error.product(Interval::point(longest));
        }
        for state in transient.ones() {
            result[state] = result[state].sum(Interval { lower: -error.upper, ..error });
            result[state].narrow(Interval::UNKNOWN);
        }
        Ok(result)
    }

    /// Steps until the values in each class agree, and returns how many steps that took.
    fn squeeze(&self, stepper: &mut Stepper<'_>, classes: &[&[u32]], most: u64) -> Result<u64> {
        let (mut taken, mut period) = (0, period(self.work));
        let mut apart = classes.to_vec();
        loop {
            apart.retain(|class| !hull(&stepper.last, class).is_tight(self.precision));
            if apart.is_empty() {
                return Ok(taken);
            }
            let mut hopeless = taken > most / 2 || stepper.last.relative > self.precision;
            if taken == 0 {
                for class in &apart {
                    hopeless |= period(class)? > 1;
                }
            }
            if hopeless {
                return Err(self.work.exhausted());
            }
            for _ in 0..16 + taken / 4 {
                self.work.at("stepping", taken, None);
                stepper.step()?;
                taken += 1;
            }
        }
    }

    /// The expected sum of `x` until a run leaves `open`, which takes at most `longest` steps on
    /// average. States that lead to no entry that is surely positive get a crude, tiny bound.
    fn total(
        &self,
        mut x: Vec<Interval>,
        open: &StateSet,
        longest: f64,
        needed: &StateSet,
    ) -> Result<Vec<Interval>> {
        let positive = set_of(x.len(), (0..x.len() as u32).filter(|&s| x[s as usize].lower > 0.0));
        let leading = closure(self.work, Direction::Backward, &positive, open)?;
        let upper = leading.zeroes().map(|state| x[state].upper).fold(0.0, f64::max);
        let crude = Interval { lower: 0.0, upper }.product(Interval::point(2.0 * longest + 2.0));
        open.difference(&leading).for_each(|state| x[state] = crude);
        Ok(self.absorb(Vector::Bounds(x), &(open & &leading), needed)?.into_bounds())
    }
}

fn hull(x: &Near, class: &[u32]) -> Interval {
    let bounds = class.iter().map(|&state| x.get(state as usize));
    bounds.reduce(Interval::hull).unwrap_or(Interval::ZERO)
}
