//! Answers to queries.

mod results;

pub use results::{ByState, Estimate, Exact, Verdict};

use crate::base::{Error, Result};
use crate::chain::{Chain, StateSet};
use crate::query::{Condition, Formula, IntoQuery};

fn unbuilt<T>(query: impl IntoQuery) -> Result<T> {
    query.into_query()?;
    Err(Error::model("the solvers are not built yet"))
}

#[allow(missing_docs)]
impl Chain {
    pub fn check(&self, query: impl IntoQuery) -> Result<Estimate> {
        unbuilt(query)
    }
    pub fn exact(&self, query: impl IntoQuery) -> Result<Exact> {
        unbuilt(query)
    }
    pub fn verdict(&self, query: impl IntoQuery) -> Result<Verdict> {
        unbuilt(query)
    }
    pub fn series(&self, query: impl IntoQuery) -> Result<Vec<Estimate>> {
        unbuilt(query)
    }
    pub fn values(&self, query: impl IntoQuery) -> Result<ByState<Estimate>> {
        unbuilt(query)
    }
}

impl Condition {
    pub(crate) fn states(&self, chain: &Chain) -> Result<StateSet> {
        match &self.formula {
            Formula::Label(label) => chain.label(label),
            _ => unbuilt(self),
        }
    }
}
