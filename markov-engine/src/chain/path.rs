//! A run of a chain, told in the user's names.

use crate::base::number::{self, Rational};
use num_rational::BigRational;
use std::fmt;

/// One step of a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub(crate) state: String,
    pub(crate) probability: Rational,
    pub(crate) moved: Vec<(String, String, String)>,
    pub(crate) signals: Vec<(String, String)>,
}

impl Step {
    /// A step of a chain that has no parts.
    pub(crate) fn plain(state: String, probability: Rational) -> Self {
        Self { state, probability, moved: Vec::new(), signals: Vec::new() }
    }

    /// The state that the step ends in.
    #[must_use]
    pub fn state(&self) -> &str {
        &self.state
    }

    /// The probability of going there from the state before.
    #[must_use]
    pub fn probability(&self) -> BigRational {
        number::to_public(&self.probability)
    }

    /// Each part that changed its state: its name, its old state and its new one.
    pub fn moved(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.moved.iter().map(|(part, from, to)| (&**part, &**from, &**to))
    }

    /// Each wire that is not idle, named by the parts that it joins, and its signal.
    pub fn signals(&self) -> impl Iterator<Item = (&str, &str)> {
        self.signals.iter().map(|(wire, signal)| (&**wire, &**signal))
    }
}

/// A run from an initial state. It prints one step after another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub(crate) start: String,
    pub(crate) steps: Vec<Step>,
}

impl Path {
    /// The first state.
    #[must_use]
    pub fn start(&self) -> &str {
        &self.start
    }

    /// The steps, in order.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The probability of these steps, given the first state.
    #[must_use]
    pub fn probability(&self) -> BigRational {
        number::to_public(&self.steps.iter().fold(Rational::ONE, |p, step| p * &step.probability))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  0  {}", self.start)?;
        for (index, step) in self.steps.iter().enumerate() {
            write!(f, "\n{:3}  {}  with probability {}", index + 1, step.state, step.probability)?;
            for (part, from, to) in step.moved() {
                write!(f, "\n       {part}: {from} -> {to}")?;
            }
            for (wire, signal) in step.signals() {
                write!(f, "\n       {signal} on {wire}")?;
            }
        }
        Ok(())
    }
}
