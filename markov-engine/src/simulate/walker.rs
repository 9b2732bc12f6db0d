//! One run through a network. A joint move is drawn level by level, each step in proportion to the
//! weight of all the ways to go on from it.

use crate::base::{Error, ErrorKind, Options, Result, number};
use crate::network::{LocalStep, Network, Starts, Stepper};
use crate::term::Term;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// The base of [`Mass`].
const STRIDE: f64 = 1e30;

/// A float times a power of [`STRIDE`]: the weights of a thousand components overflow a float.
type Mass = (f64, i32);

fn in_units((value, power): Mass, unit: i32) -> f64 {
    if power == unit { value } else { value * STRIDE.powi(power - unit) }
}

fn tidy((mut value, mut power): Mass) -> Mass {
    while value > STRIDE {
        (value, power) = (value / STRIDE, power + 1);
    }
    while value > 0.0 && value < 1.0 {
        (value, power) = (value * STRIDE, power - 1);
    }
    (value, power)
}

pub(super) struct Walker {
    pub(super) network: Network,
    pub(super) starts: Starts,
    pub(super) stepper: Stepper,
    pub(super) locals: Vec<u32>,
    /// The steps of the last joint move, by level.
    pub(super) path: Vec<LocalStep>,
    random: Xoshiro256PlusPlus,
    masses: Vec<Mass>,
    absorb: bool,
}

impl Walker {
    pub(super) fn new(term: &Term, options: &Options) -> Result<Self> {
        let (network, starts) = Network::closed(term, options)?;
        let (stepper, random) = (Stepper::new(&network), Xoshiro256PlusPlus::seed_from_u64(0));
        let (locals, path, masses) = Default::default();
        Ok(Self {
            network,
            starts,
            stepper,
            locals,
            path,
            random,
            masses,
            absorb: options.absorb_dead_ends,
        })
    }

    /// The position of one of `weights`, drawn in proportion to them.
    fn draw(random: &mut Xoshiro256PlusPlus, weights: impl Iterator<Item = f64> + Clone) -> usize {
        let uniform = (random.next_u64() >> 11) as f64 * number::ROUNDOFF;
        let (mut rest, mut chosen) = (uniform * weights.clone().sum::<f64>(), 0);
        for (position, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
            (chosen, rest) = (position, rest - weight);
            if rest < 0.0 {
                break;
            }
        }
        chosen
    }

    /// Begins the run with this number. Several initial states are equally likely.
    pub(super) fn begin(&mut self, seed: u64, run: u64) -> Result<()> {
        let stream = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        self.random = Xoshiro256PlusPlus::seed_from_u64(stream ^ run);
        self.locals.clear();
        for group in &self.starts.groups {
            let weights = group.choices.iter().map(|(_, weight)| number::nearest(weight));
            self.locals.extend(&group.choices[Self::draw(&mut self.random, weights)].0);
        }
        self.arrive()
    }

    fn arrive(&mut self) -> Result<()> {
        self.network.reach(&self.locals)?;
        if self.stepper.load(&self.network, &self.locals) > 0.0 || self.absorb {
            return Ok(());
        }
        let message = format!(
            "a run reached the state {}, which has no move; give it one, or make such states \
             absorbing with `Options::absorb_dead_ends`",
            self.network.name(&self.locals)
        );
        Err(Error::new(ErrorKind::DeadEnd, message))
    }

    pub(super) fn is_initial(&self) -> bool {
        let mut groups = self.starts.groups.iter();
        groups.all(|group| {
            group.choices.iter().any(|(states, _)| *states == self.locals[group.components.clone()])
        })
    }

    /// Whether every joint move leaves the state as it is.
    pub(super) fn is_deadlock(&self) -> bool {
        self.network.levels.iter().enumerate().all(|(level, plan)| {
            let mut steps = self.stepper.layer(level).flat_map(|node| self.stepper.edges(node));
            steps.all(|(step, _)| step.target == self.locals[plan.component])
        })
    }

    pub(super) fn step(&mut self) -> Result<()> {
        let Self { network, stepper, masses, .. } = self;
        let depth = network.levels.len();
        self.path.clear();
        masses.clear();
        masses.resize(stepper.node_count(), (1.0, 0));
        let onward = |masses: &[Mass], &(step, next): &(LocalStep, u32)| {
            let (value, power) = masses[next as usize];
            tidy((value * step.weight, power))
        };
        for node in (0..stepper.layer(depth).start).rev() {
            let edges = stepper.edges(node);
            if edges.iter().any(|(step, _)| step.weight < f64::MIN_POSITIVE) {
                let state = network.name(&self.locals);
                return Err(Error::limit(format!(
                    "in the state {state}, the weights of one component are too far apart to simulate"
                )));
            }
            let sum = edges.iter().map(|edge| onward(masses, edge)).reduce(|a, b| {
                let unit = a.1.max(b.1);
                (in_units(a, unit) + in_units(b, unit), unit)
            });
            masses[node] = tidy(sum.unwrap_or_default());
        }
        let mut node = 0;
        for plan in network.levels.iter().filter(|_| !stepper.edges(0).is_empty()) {
            let edges = stepper.edges(node);
            let weights = edges.iter().map(|edge| in_units(onward(masses, edge), masses[node].1));
            let (step, next) = edges[Self::draw(&mut self.random, weights)];
            (self.locals[plan.component], node) = (step.target, next as usize);
            self.path.push(step);
        }
        self.arrive()
    }
}
