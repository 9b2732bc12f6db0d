//! The typed way to write a query. The parser builds its trees through the same checks.

use super::tree::fault;
use super::{
    Comparison, Condition, Earned, Filter, Form, Formula, Measure, Query, Temporal, Window,
};
use crate::base::{Rational, Result, Weight, number};
use crate::term::{Name, State};
use std::ops::{self, Bound, RangeBounds};
use std::sync::Arc;

fn path(temporal: Temporal) -> Query {
    Query::of(Measure::Path(temporal, Window::default()))
}

/// The probability that `goal` ever holds: `P=? [ F goal ]`.
pub fn reach(goal: impl Into<Condition>) -> Query {
    path(Temporal::Eventually(goal.into()))
}

/// The probability that `goal` holds at some step up to `steps`: `P=? [ F<=steps goal ]`.
pub fn reach_within(steps: u64, goal: impl Into<Condition>) -> Query {
    reach(goal).during(..=steps)
}

/// The probability that `condition` holds at exactly this step: `P=? [ F[step,step] condition ]`.
pub fn at_step(step: u64, condition: impl Into<Condition>) -> Query {
    reach(condition).during(step..=step)
}

/// The probability that `condition` holds after one step: `P=? [ X condition ]`.
pub fn next_step(condition: impl Into<Condition>) -> Query {
    Query::of(Measure::Next(condition.into()))
}

/// The probability that `condition` holds at every step: `P=? [ G condition ]`.
pub fn always(condition: impl Into<Condition>) -> Query {
    path(Temporal::Always(condition.into()))
}

/// The probability that `goal` is reached, with `stay` holding before: `P=? [ stay U goal ]`.
pub fn until(stay: impl Into<Condition>, goal: impl Into<Condition>) -> Query {
    path(Temporal::Until(stay.into(), goal.into()))
}

/// As [`until`], but `stay` may also hold for ever: `P=? [ stay W goal ]`.
pub fn weak_until(stay: impl Into<Condition>, goal: impl Into<Condition>) -> Query {
    path(Temporal::WeakUntil(stay.into(), goal.into()))
}

/// The share of steps at which `condition` holds in the long run: `S=? [ condition ]`.
pub fn long_run(condition: impl Into<Condition>) -> Query {
    Query::of(Measure::LongRun(condition.into()))
}

/// The expected number of steps until `goal`, infinite if it may be missed: `T=? [ F goal ]`.
pub fn steps_until(goal: impl Into<Condition>) -> Query {
    Query::of(Measure::StepsUntil(goal.into()))
}

/// Starts a query about the reward with this name, as in `reward("cost").until("done")`.
pub fn reward(name: &str) -> RewardQuery {
    RewardQuery(name.into())
}

/// One answer for all the `states`: `filter(max, query, states)`. Pass `true` for every state.
pub fn filter(filter: Filter, query: impl Into<Query>, states: impl Into<Condition>) -> Query {
    let (query, name) = (query.into(), filter.name());
    let of_truth = matches!(filter, Filter::Count | Filter::ForAll | Filter::Exists);
    let form = query.form.and_then(|form| match form {
        _ if query.filter.is_some() => Err(fault("a filter inside a filter is not supported")),
        Form::Number(_) if of_truth => {
            Err(fault(format!("the filter `{name}` takes a condition, such as `P>0.5 [ ... ]`")))
        }
        Form::Truth(_) if !of_truth => {
            Err(fault(format!("the filter `{name}` takes a number, such as `P=? [ ... ]`")))
        }
        form => Ok(form),
    });
    Query { form, filter: Some((filter, states.into())) }
}

/// A named reward, waiting to be told which earnings count. Made by [`reward`].
#[derive(Clone, Debug)]
#[must_use]
pub struct RewardQuery(Name);

impl RewardQuery {
    fn over(self, earned: Earned) -> Query {
        Query::of(Measure::Reward(Some(self.0), earned))
    }

    /// The expected sum before `goal` holds, infinite if it may be missed: `[ F goal ]`.
    pub fn until(self, goal: impl Into<Condition>) -> Query {
        self.over(Earned::Until(goal.into()))
    }

    /// The expected sum over the first `steps` steps: `[ C<=steps ]`.
    pub fn within(self, steps: u64) -> Query {
        self.over(Earned::Within(steps))
    }

    /// The expected sum over all steps: `[ C ]`.
    pub fn total(self) -> Query {
        self.over(Earned::Total)
    }

    /// The expected state reward at exactly this step: `[ I=step ]`.
    pub fn at_step(self, step: u64) -> Query {
        self.over(Earned::AtStep(step))
    }

    /// The mean reward of a step in the long run: `[ S ]`.
    pub fn long_run(self) -> Query {
        self.over(Earned::LongRun)
    }
}

impl Window {
    /// The numbers in `range`, if there are any.
    pub(super) fn of(range: &impl RangeBounds<u64>) -> Option<Self> {
        let first = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(before) => before.checked_add(1)?,
            Bound::Unbounded => 0,
        };
        let last = match range.end_bound() {
            Bound::Included(&last) => Some(last),
            Bound::Excluded(after) => Some(after.checked_sub(1)?),
            Bound::Unbounded => None,
        };
        last.is_none_or(|last| first <= last).then_some(Self { first, last })
    }
}

pub(super) const NO_STEPS: &str = "the range of steps is empty; let it hold at least one step";

impl Query {
    /// Limits [`reach`], [`always`], [`until`] or [`weak_until`] to a range of steps:
    /// `always("up").during(..=10)` is `G<=10 "up"`, and `reach("up").during(2..=5)` is
    /// `F[2,5] "up"`.
    pub fn during(self, steps: impl RangeBounds<u64>) -> Self {
        let form = self.form.and_then(|form| match form {
            Form::Number(Measure::Path(temporal, window)) if window == Window::default() => {
                let window = Window::of(&steps).ok_or_else(|| fault(NO_STEPS))?;
                Ok(Form::Number(Measure::Path(temporal, window)))
            }
            _ => Err(fault("`during` applies once, to `reach`, `always`, `until` or `weak_until`")),
        });
        Self { form, ..self }
    }

    /// The condition that the value is `< bound`.
    pub fn below(self, bound: impl Into<Weight>) -> Condition {
        self.compare(Comparison::Below, bound.into())
    }

    /// The condition that the value is `<= bound`.
    pub fn at_most(self, bound: impl Into<Weight>) -> Condition {
        self.compare(Comparison::AtMost, bound.into())
    }

    /// The condition that the value is `>= bound`.
    pub fn at_least(self, bound: impl Into<Weight>) -> Condition {
        self.compare(Comparison::AtLeast, bound.into())
    }

    /// The condition that the value is `> bound`.
    pub fn above(self, bound: impl Into<Weight>) -> Condition {
        self.compare(Comparison::Above, bound.into())
    }

    fn compare(self, comparison: Comparison, bound: Weight) -> Condition {
        let formula = self.form.and_then(|form| match (form, self.filter) {
            (Form::Number(measure), None) => {
                let bound = bound.signed("the threshold").map_err(|e| fault(e.to_string()))?;
                threshold(measure, comparison, bound)
            }
            _ => Err(fault("a threshold applies to a numeric query with no filter")),
        });
        Condition::new(formula.unwrap_or_else(Formula::Faulty))
    }
}

pub(super) fn threshold(
    measure: Measure,
    comparison: Comparison,
    bound: Rational,
) -> Result<Formula> {
    if measure.is_probability() && (number::is_negative(&bound) || bound > Rational::ONE) {
        return Err(fault(format!("the threshold {bound} is no probability; keep it from 0 to 1")));
    }
    Ok(Formula::Threshold(Box::new(measure), comparison, bound))
}

impl Condition {
    /// Some part carries this label. `"init"` and `"deadlock"` are built in.
    pub fn label(label: &str) -> Self {
        Self::new(Formula::Label(label.into()))
    }

    /// The number of parts that carry this label is in `range`: `count("eating")>=2` as text.
    pub fn count(label: &str, range: impl RangeBounds<usize>) -> Self {
        let range =
            [range.start_bound(), range.end_bound()].map(|end| end.map(|&parts| parts as u64));
        let count = |comparison, parts| Self::new(Formula::Count(label.into(), comparison, parts));
        match Window::of(&(range[0], range[1])).map(|window| (window.first, window.last)) {
            None => count(Comparison::Below, 0),
            Some((least, None)) => count(Comparison::AtLeast, least),
            Some((least, Some(most))) if least == most => count(Comparison::Equal, most),
            Some((0, Some(most))) => count(Comparison::AtMost, most),
            Some((least, Some(most))) => {
                count(Comparison::AtLeast, least) & count(Comparison::AtMost, most)
            }
        }
    }

    /// The closure returns true for the state. It has no text form, and prints as `<closure>`.
    pub fn when(test: impl Fn(&State<'_>) -> bool + Send + Sync + 'static) -> Self {
        Self::new(Formula::Closure(Arc::new(test)))
    }

    /// `self => other`.
    pub fn implies(self, other: impl Into<Self>) -> Self {
        Self::new(Formula::Implies(Box::new([self, other.into()])))
    }
}

impl From<&str> for Condition {
    fn from(label: &str) -> Self {
        Self::label(label)
    }
}

impl From<&String> for Condition {
    fn from(label: &String) -> Self {
        Self::label(label)
    }
}

impl From<String> for Condition {
    fn from(label: String) -> Self {
        Self::label(&label)
    }
}

impl From<bool> for Condition {
    fn from(value: bool) -> Self {
        Self::new(Formula::Constant(value))
    }
}

impl From<&Self> for Condition {
    fn from(condition: &Self) -> Self {
        condition.clone()
    }
}

impl From<Condition> for Query {
    fn from(condition: Condition) -> Self {
        Self { form: Ok(Form::Truth(condition)), filter: None }
    }
}

impl ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(Formula::Not(Box::new(self)))
    }
}

impl<T: Into<Self>> ops::BitAnd<T> for Condition {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        self.join(other.into(), true)
    }
}

impl<T: Into<Self>> ops::BitOr<T> for Condition {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        self.join(other.into(), false)
    }
}

/// What a chain can be asked: a [`Query`], a [`Condition`], or PCTL text.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a query",
    note = "pass PCTL text, or a query such as `reach(\"done\")` or `reward(\"cost\").total()`"
)]
pub trait IntoQuery: sealed::Sealed {
    /// The query.
    ///
    /// # Errors
    /// If the text is not a query, or the query was built wrongly.
    fn into_query(self) -> Result<Query>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! into_query {
    ($($source:ty, |$value:ident| $query:expr;)*) => {$(
        impl sealed::Sealed for $source {}

        impl IntoQuery for $source {
            fn into_query(self) -> Result<Query> {
                let $value = self;
                let query: Query = $query;
                query.form()?;
                Ok(query)
            }
        }
    )*};
}
into_query! {
    Query, |query| query;
    Condition, |condition| condition.into();
    String, |text| text.parse()?;
    &str, |text| text.parse()?;
}

impl<T: IntoQuery + Clone> sealed::Sealed for &T {}

impl<T: IntoQuery + Clone> IntoQuery for &T {
    fn into_query(self) -> Result<Query> {
        self.clone().into_query()
    }
}
