//! A dense solver in fractions that shares no method with the engine: it pushes distributions
//! forward, subtracts freely, and solves by Gauss-Jordan elimination.

use crate::model::Model;
use num_rational::BigRational;
use num_traits::{One, Zero};

pub type Vector = Vec<BigRational>;

pub struct Oracle(Vec<Vector>);

pub fn indicator(set: &[bool]) -> Vector {
    set.iter().map(|&member| crate::model::whole(u8::from(member))).collect()
}

pub fn dot(a: &[BigRational], b: &[BigRational]) -> BigRational {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// A solution of the equations, whose last column is their right side. Free unknowns are 0.
fn solve(mut equations: Vec<Vector>) -> Vector {
    let unknowns = equations[0].len() - 1;
    let mut pivots = Vec::new();
    for column in 0..unknowns {
        let done = pivots.len();
        let Some(row) = (done..equations.len()).find(|&row| !equations[row][column].is_zero())
        else {
            continue;
        };
        let pivot: Vector = equations[row].iter().map(|a| a / &equations[row][column]).collect();
        equations.swap(done, row);
        for equation in equations.iter_mut().filter(|equation| !equation[column].is_zero()) {
            let factor = equation[column].clone();
            let entries = equation.iter_mut().zip(&pivot).filter(|(_, p)| !p.is_zero());
            entries.for_each(|(a, p)| *a -= &factor * p);
        }
        equations[done] = pivot;
        pivots.push(column);
    }
    let mut solution = vec![BigRational::zero(); unknowns];
    pivots
        .iter()
        .zip(&equations)
        .for_each(|(&x, equation)| solution[x] = equation[unknowns].clone());
    solution
}

impl Oracle {
    pub fn new(model: &Model) -> Self {
        let len = model.rows.len();
        let row = |(state, row): (usize, &Vec<(usize, BigRational)>)| {
            let total: BigRational = row.iter().map(|(_, weight)| weight).sum();
            let mut dense = vec![BigRational::zero(); len];
            row.iter().for_each(|(to, weight)| dense[*to] += weight / &total);
            dense[state] += crate::model::whole(u8::from(row.is_empty()));
            dense
        };
        Self(model.rows.iter().enumerate().map(row).collect())
    }

    fn states(&self) -> std::ops::Range<usize> {
        0..self.0.len()
    }

    pub fn unit(&self, state: usize) -> Vector {
        indicator(&self.states().map(|other| other == state).collect::<Vec<_>>())
    }

    /// Row `state` of I - P.
    fn generator(&self, state: usize) -> Vector {
        self.unit(state).iter().zip(&self.0[state]).map(|(one, p)| one - p).collect()
    }

    /// Moves the mass in `moving` one step on, and drops the rest.
    fn push(&self, mass: &[BigRational], moving: impl Fn(usize) -> bool) -> Vector {
        let flow =
            |to| self.states().filter(|&s| moving(s)).map(|s| &mass[s] * &self.0[s][to]).sum();
        self.states().map(flow).collect()
    }

    pub fn distribution(&self, from: usize, steps: u64) -> Vector {
        (0..steps).fold(self.unit(from), |mass, _| self.push(&mass, |_| true))
    }

    /// The states with a path through `through` to `goal`.
    pub fn reaching(&self, through: &[bool], goal: &[bool]) -> Vec<bool> {
        self.states().fold(goal.to_vec(), |found, _| {
            let steps = |s: usize| self.states().any(|t| found[t] && !self.0[s][t].is_zero());
            self.states().map(|s| found[s] || (through[s] && steps(s))).collect()
        })
    }

    /// x = Px + b in `open`, and x = b elsewhere.
    pub fn sum(&self, open: &[bool], b: &[BigRational]) -> Vector {
        let left = |s: usize| if open[s] { self.generator(s) } else { self.unit(s) };
        solve(self.states().map(|s| [left(s), vec![b[s].clone()]].concat()).collect())
    }

    pub fn until(&self, stay: &[bool], goal: &[bool], first: u64, last: Option<u64>) -> Vector {
        let reaching = self.reaching(stay, goal);
        let open: Vec<bool> = self.states().map(|s| reaching[s] && !goal[s]).collect();
        let unbounded = last.is_none().then(|| self.sum(&open, &indicator(goal)));
        let from = |state| {
            let mut mass =
                (0..first).fold(self.unit(state), |mass, _| self.push(&mass, |s| stay[s]));
            let mut total = unbounded.as_ref().map_or_else(BigRational::zero, |x| dot(&mass, x));
            for _ in last.into_iter().flat_map(|last| first..=last) {
                total += dot(&mass, &indicator(goal));
                mass = self.push(&mass, |s| stay[s] && !goal[s]);
            }
            total
        };
        self.states().map(from).collect()
    }

    /// The g of (I - P)g = 0 and g + (I - P)h = r, which these equations fix.
    pub fn long_run(&self, r: &[BigRational]) -> Vector {
        let zeros = vec![BigRational::zero(); r.len() + 1];
        let harmonic = self.states().map(|s| [self.generator(s), zeros.clone()].concat());
        let biased =
            self.states().map(|s| [self.unit(s), self.generator(s), vec![r[s].clone()]].concat());
        solve(harmonic.chain(biased).collect())[..r.len()].to_vec()
    }

    /// `None` where the goal may be missed.
    pub fn reward_until(&self, r: &[BigRational], goal: &[bool]) -> Vec<Option<BigRational>> {
        let chance = self.until(&vec![true; r.len()], goal, 0, None);
        let open: Vec<bool> = self.states().map(|s| chance[s].is_one() && !goal[s]).collect();
        let earned: Vector = r.iter().zip(indicator(&open)).map(|(r, open)| r * open).collect();
        self.sum(&open, &earned)
            .into_iter()
            .zip(chance)
            .map(|(x, p)| p.is_one().then_some(x))
            .collect()
    }

    /// The total of a reward that is not negative; `None` where it is infinite.
    pub fn total(&self, r: &[BigRational]) -> Vec<Option<BigRational>> {
        let earning: Vec<bool> = r.iter().map(|r| !r.is_zero()).collect();
        let (active, rate) = (self.reaching(&vec![true; r.len()], &earning), self.long_run(r));
        let open: Vec<bool> = self.states().map(|s| active[s] && rate[s].is_zero()).collect();
        self.sum(&open, r)
            .into_iter()
            .zip(rate)
            .map(|(x, rate)| rate.is_zero().then_some(x))
            .collect()
    }

    /// The recurrent classes, each with its period.
    pub fn classes(&self) -> Vec<(Vec<usize>, u64)> {
        let all = vec![true; self.0.len()];
        let only = |state: usize| self.states().map(|s| s == state).collect::<Vec<_>>();
        let leads: Vec<Vec<bool>> =
            self.states().map(|to| self.reaching(&all, &only(to))).collect();
        let class = |state: usize| {
            let class: Vec<usize> = self.states().filter(|&to| leads[to][state]).collect();
            let next = |set: Vec<bool>, _| {
                let entered = |to: usize| self.states().any(|s| set[s] && !self.0[s][to].is_zero());
                self.states().map(entered).collect()
            };
            let returns = |&k: &u64| (0..k).fold(only(state), next)[state];
            (class[0] == state && class.iter().all(|&from| leads[state][from])).then(|| {
                let lengths: Vec<u64> = (1..=3 * class.len() as u64).filter(returns).collect();
                let period = (1..=lengths[0]).rfind(|d| lengths.iter().all(|k| k % d == 0));
                (class, period.unwrap())
            })
        };
        self.states().filter_map(class).collect()
    }
}
