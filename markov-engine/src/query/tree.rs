//! The tree of a query: PCTL with rewards, the long run and filters.

use crate::base::{Error, ErrorKind, Rational, Result};
use crate::term::{Name, Predicate};
use std::cmp::Ordering;

/// How deep conditions may be nested. A run of `&` or of `|` is one level, however long.
pub(super) const MAX_DEPTH: usize = 100;

/// A question about a chain.
///
/// Build it with [`reach`](super::reach), [`at_step`](super::at_step) and the like, or parse it
/// from PRISM's property syntax. It prints in that syntax.
///
/// ```
/// use markov_algebra::{Query, reach_within};
///
/// let query: Query = r#"P=? [F<5 "deadlock"]"#.parse()?;
/// assert_eq!(query.to_string(), reach_within(4, "deadlock").to_string());
/// # Ok::<(), markov_algebra::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Query {
    pub(super) form: Result<Form>,
    /// The filter, and the states that it ranges over.
    pub(crate) filter: Option<(Filter, Condition)>,
}

/// What a query asks of each state.
#[derive(Clone)]
pub(crate) enum Form {
    Number(Measure),
    Truth(Condition),
}

/// How [`filter`](super::filter) makes one answer of those in many states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// The least number.
    Min,
    /// The greatest number.
    Max,
    /// The mean of the numbers.
    Avg,
    /// The sum of the numbers.
    Sum,
    /// In how many states a condition holds.
    Count,
    /// Whether a condition holds in all.
    ForAll,
    /// Whether a condition holds in some.
    Exists,
}

impl Filter {
    pub(super) const ALL: [Self; 7] =
        [Self::Min, Self::Max, Self::Avg, Self::Sum, Self::Count, Self::ForAll, Self::Exists];

    pub(crate) fn name(self) -> &'static str {
        ["min", "max", "avg", "sum", "count", "forall", "exists"][self as usize]
    }
}

/// Something that holds or does not hold in each state.
///
/// A `&str` converts to the condition that some part carries that label. Conditions combine with
/// `!`, `&` and `|`, and [`Query::at_least`] and its kin make one of a query.
///
/// ```
/// use markov_algebra::{Condition, reach};
///
/// let risky = Condition::count("eating", 2..) & reach("deadlock").above(0.5);
/// assert_eq!(risky.to_string(), r#"count("eating")>=2 & P>0.5 [ F "deadlock" ]"#);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Condition {
    pub(crate) formula: Formula,
    depth: usize,
}

#[derive(Clone)]
pub(crate) enum Formula {
    Constant(bool),
    Label(Name),
    /// How many parts carry a label.
    Count(Name, Comparison, u64),
    Closure(Predicate),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Implies(Box<[Condition; 2]>),
    Iff(Box<[Condition; 2]>),
    Threshold(Box<Measure>, Comparison, Rational),
    Faulty(Error),
}

/// A number for each state.
#[derive(Clone)]
pub(crate) enum Measure {
    Next(Condition),
    Path(Temporal, Window),
    LongRun(Condition),
    /// With no name, the model's first reward.
    Reward(Option<Name>, Earned),
    StepsUntil(Condition),
}

#[derive(Clone)]
pub(crate) enum Temporal {
    Eventually(Condition),
    Always(Condition),
    Until(Condition, Condition),
    WeakUntil(Condition, Condition),
}

/// The steps from `first` to `last`, both included. It is never empty.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) first: u64,
    pub(crate) last: Option<u64>,
}

/// Which earnings a reward query counts.
#[derive(Clone)]
pub(crate) enum Earned {
    Until(Condition),
    Within(u64),
    Total,
    AtStep(u64),
    LongRun,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

impl Comparison {
    /// Whether it holds of a value that stands in this `order` to the bound.
    pub(crate) fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
        }
    }
}

pub(super) fn fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Query, message)
}

pub(super) fn too_deep() -> Error {
    Error::limit(format!(
        "the query is nested more than {MAX_DEPTH} levels deep; give a part of it a label"
    ))
}

impl Condition {
    pub(super) fn new(formula: Formula) -> Self {
        let deepest = |parts: &[Self]| parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let below = match &formula {
            Formula::Not(inner) => inner.depth,
            Formula::All(parts) | Formula::Any(parts) => deepest(parts),
            Formula::Implies(pair) | Formula::Iff(pair) => deepest(&**pair),
            Formula::Threshold(measure, ..) => {
                measure.conditions().iter().map(|part| part.depth).max().unwrap_or(0)
            }
            _ => 0,
        };
        Self::at_depth(formula, below + 1)
    }

    fn at_depth(formula: Formula, depth: usize) -> Self {
        Self {
            formula: if depth > MAX_DEPTH { Formula::Faulty(too_deep()) } else { formula },
            depth,
        }
    }

    /// The conjunction (`all`) or the disjunction, kept flat.
    pub(super) fn join(self, other: Self, all: bool) -> Self {
        let operands = |condition: Self| match (condition.formula, all) {
            (Formula::All(parts), true) | (Formula::Any(parts), false) => (parts, condition.depth),
            (formula, _) => (vec![Self { formula, ..condition }], condition.depth + 1),
        };
        let ((mut parts, depth), (more, other_depth)) = (operands(self), operands(other));
        parts.extend(more);
        let formula = if all { Formula::All(parts) } else { Formula::Any(parts) };
        Self::at_depth(formula, depth.max(other_depth))
    }
}

impl Measure {
    /// The conditions in it, the target last.
    fn conditions(&self) -> Vec<&Condition> {
        match self {
            Self::Next(only)
            | Self::LongRun(only)
            | Self::StepsUntil(only)
            | Self::Reward(_, Earned::Until(only))
            | Self::Path(Temporal::Eventually(only) | Temporal::Always(only), _) => vec![only],
            Self::Path(Temporal::Until(stay, goal) | Temporal::WeakUntil(stay, goal), _) => {
                vec![stay, goal]
            }
            Self::Reward(..) => Vec::new(),
        }
    }

    pub(crate) fn is_probability(&self) -> bool {
        !matches!(self, Self::Reward(..) | Self::StepsUntil(_))
    }
}

impl Query {
    pub(crate) fn of(measure: Measure) -> Self {
        Self { form: Ok(Form::Number(measure)), filter: None }
    }

    pub(crate) fn form(&self) -> Result<&Form> {
        self.form.as_ref().map_err(Error::clone)
    }

    /// Whether the answer is true or false, and so comes from `Chain::verdict`.
    #[must_use]
    pub fn is_verdict(&self) -> bool {
        matches!(self.form, Ok(Form::Truth(_))) && !matches!(self.filter, Some((Filter::Count, _)))
    }

    /// The target that the query asks about: the `b` of `a U b`, also under a threshold. A
    /// condition with no threshold at its top is its own target.
    #[cfg(feature = "draw")]
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let measure = match &self.form {
            Ok(Form::Number(measure)) => measure,
            Ok(Form::Truth(condition)) => match &condition.formula {
                Formula::Threshold(measure, ..) => measure,
                _ => return vec![condition.clone()],
            },
            Err(_) => return Vec::new(),
        };
        measure.conditions().pop().into_iter().cloned().collect()
    }
}
