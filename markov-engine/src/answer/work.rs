//! The budget of one query. Work is counted, not timed, so every machine gives the same outcome.
//!
//! The unit is one operation of a dense, vectorised loop. Slower operations count as several.

use crate::base::{Error, ErrorKind, Result};
use crate::chain::{Chain, Matrix, Operator, StateSet};
use std::cell::Cell;
use std::sync::Arc;

/// The work between two reports of progress.
const BETWEEN_TICKS: f64 = 2e7;

/// Work that takes a moment.
const QUICK: f64 = 2e8;

/// The cost of starting a product.
const CALL: f64 = 500.0;

/// The cost of reading one transition as a fraction.
pub(super) const EXACT_ENTRY: f64 = 3000.0;

/// The cost of listing one transition as a float, and its bytes with the copies that solvers make.
const LISTED_ENTRY: f64 = 200.0;
const LISTED_BYTES: f64 = 40.0;

/// A listed matrix still has to be solved, so other methods get this many times its cost.
const HEAD_START: f64 = 3.0;

pub(super) struct Work<'a> {
    pub(super) chain: &'a Chain,
    left: Cell<f64>,
    unreported: Cell<f64>,
    /// The stage, and its units done and in all.
    progress: Cell<(&'static str, u64, Option<u64>)>,
}

impl Chain {
    /// Runs one query's `task` on the chosen threads, with a fresh budget.
    pub(super) fn working<T: Send>(
        &self,
        task: impl FnOnce(&Work<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        self.options().run(|| {
            self.options().tick("checking", 0, None)?;
            task(&Work {
                chain: self,
                left: Cell::new(self.options().budget as f64),
                unreported: Cell::new(0.0),
                progress: Cell::new(("checking", 0, None)),
            })
        })
    }
}

impl Work<'_> {
    pub(super) fn left(&self) -> f64 {
        self.left.get()
    }

    /// Sets what the next report of progress says.
    pub(super) fn at(&self, stage: &'static str, done: u64, total: Option<u64>) {
        self.progress.set((stage, done, total));
    }

    /// Fails at once if work that is still to come would not fit.
    pub(super) fn require(&self, operations: f64) -> Result<()> {
        if operations <= self.left() { Ok(()) } else { Err(self.exhausted()) }
    }

    pub(super) fn exhausted(&self) -> Error {
        Error::limit(format!(
            "the answer takes more than the budget of {:e} operations; ask for less, or raise \
             `Options::budget`",
            self.chain.options().budget
        ))
    }

    pub(super) fn spend(&self, operations: f64) -> Result<()> {
        self.require(operations)?;
        self.left.set(self.left() - operations);
        self.pass(operations)
    }

    /// Reports progress on work that is not charged, being linear in the size of the chain.
    #[inline]
    pub(super) fn pass(&self, operations: f64) -> Result<()> {
        self.unreported.set(self.unreported.get() + operations);
        if self.unreported.get() < BETWEEN_TICKS {
            return Ok(());
        }
        self.unreported.set(0.0);
        let (stage, done, total) = self.progress.get();
        self.chain.options().tick(stage, done, total)
    }

    /// Runs `task` on at most `allowance` of what is left. `None` if it ran out of work or memory.
    pub(super) fn attempt<T>(
        &self,
        allowance: f64,
        task: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let reserved = (self.left() - allowance).max(0.0);
        self.left.set(allowance.min(self.left()));
        let outcome = task();
        self.left.set(self.left() + reserved);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// The most transitions that can be listed, with work left to use them.
    fn most_listed(&self) -> f64 {
        (self.chain.options().max_memory as f64 / LISTED_BYTES)
            .min(self.left() / (2.0 * LISTED_ENTRY))
    }

    /// About the transitions out of `states`.
    fn transitions(&self, states: &StateSet) -> f64 {
        self.chain.transition_count() as f64 * states.count_ones(..) as f64 / states.len() as f64
    }

    /// The allowance for a method that needs no matrix: about what listing the rows of `states`
    /// and using them would cost, and at least `products` if they are quick. It has no end if listing is out of reach.
    pub(super) fn before_listing(&self, states: &StateSet, products: f64) -> f64 {
        let least = (products * product_cost(self.chain.operator())).min(QUICK);
        match self.transitions(states) {
            many if many > self.most_listed() => f64::INFINITY,
            few => (HEAD_START * LISTED_ENTRY * few).max(least).min(self.left() / 3.0),
        }
    }

    /// A matrix with at least the rows of `states`, for a chain whose engine has none.
    pub(super) fn list(&self, states: &StateSet) -> Result<Arc<Matrix>> {
        if let Some(matrix) = self.chain.listed().get() {
            return Ok(matrix.clone());
        }
        let transitions = self.transitions(states);
        self.chain.options().afford("the matrix", LISTED_BYTES * transitions)?;
        self.require(2.0 * LISTED_ENTRY * transitions)?;
        let matrix = Arc::new(self.chain.rounded_rows(states, self.most_listed())?);
        self.spend(LISTED_ENTRY * matrix.transition_count() as f64)?;
        Ok(if states.is_full() {
            self.chain.listed().get_or_init(|| matrix).clone()
        } else {
            matrix
        })
    }
}

/// The cost of one product, with the passes over vectors that go with it.
pub(super) fn product_cost(operator: &dyn Operator) -> f64 {
    if operator.matrix().is_some() {
        sparse_cost(operator.cost())
    } else {
        CALL + operator.cost() as f64
    }
}

/// The same for a sparse matrix with this many rows and entries together.
pub(super) fn sparse_cost(size: u64) -> f64 {
    CALL + 6.0 * size as f64
}
