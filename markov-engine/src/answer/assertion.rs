//! One-line assertions for a user's tests.

use super::Verdict;
use crate::base::{Result, Weight, number};
use crate::chain::Chain;
use crate::query::{Form, Formula, IntoQuery, Query};

impl Chain {
    /// Asserts that a numeric query has the `expected` value, to the chain's precision.
    ///
    /// # Panics
    /// If it has not, or cannot be answered. The message has the query, the bounds and `expected`.
    #[track_caller]
    pub fn assert_value(&self, query: impl IntoQuery, expected: impl Into<Weight>) {
        let complaint = || -> Result<Option<String>> {
            let (query, exact) =
                (query.into_query()?, expected.into().signed("the expected value")?);
            let found = self.check(&query).map_err(|error| error.within(&query))?;
            let (lower, upper, expected) = (found.lower(), found.upper(), number::nearest(&exact));
            let slack = self.options().precision * expected.abs();
            let fits = expected.is_finite() && (lower - slack..=upper + slack).contains(&expected);
            Ok((!fits).then(|| {
                format!(
                    "the value is not the expected one\n   query: {query}\n  bounds: \
                     [{lower:?}, {upper:?}]\nexpected: {exact} = {expected:?}"
                )
            }))
        };
        conclude(complaint());
    }

    /// Asserts that the [verdict](Chain::verdict) on a condition is true.
    ///
    /// # Panics
    /// If it is false or too close to call, or cannot be given. The message has the query, and
    /// for a threshold the bounds on the value.
    #[track_caller]
    pub fn assert_holds(&self, query: impl IntoQuery) {
        let complaint = || -> Result<Option<String>> {
            let query = query.into_query()?;
            let verdict = self.verdict(&query).map_err(|error| error.within(&query))?;
            if verdict == Verdict::True {
                return Ok(None);
            }
            let mut message = format!("the verdict is {verdict}\n   query: {query}");
            if let (Form::Truth(condition), None) = (query.form()?, &query.filter)
                && let Formula::Threshold(measure, ..) = &condition.formula
                && let Some((lower, upper)) = (self.check(Query::of((**measure).clone())))
                    .map_or_else(
                        |error| error.bounds(),
                        |found| Some((found.lower(), found.upper())),
                    )
            {
                message += &format!("\n  bounds: [{lower:?}, {upper:?}]");
            }
            Ok(Some(message))
        };
        conclude(complaint());
    }
}

#[track_caller]
fn conclude(complaint: Result<Option<String>>) {
    if let Some(message) = complaint.unwrap_or_else(|error| Some(error.to_string())) {
        panic!("assertion failed: {message}");
    }
}
