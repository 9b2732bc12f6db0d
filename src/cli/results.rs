//! Answers as text and as JSON.

use crate::{Chain, Engine, Error, Estimate, Exact, Query, Verdict};
use serde_json::{Value, json};
use std::fmt;

pub(super) enum Answer {
    Estimate(Estimate),
    Exact(Exact),
    Verdict(Verdict),
}

impl Answer {
    pub(super) fn of(chain: &Chain, query: &Query, exact: bool) -> Result<Self, Error> {
        match (query.is_verdict(), exact) {
            (true, true) => chain
                .exact_verdict(query)
                .map(|holds| Self::Verdict(if holds { Verdict::True } else { Verdict::False })),
            (true, false) => chain.verdict(query).map(Self::Verdict),
            (false, true) => chain.exact(query).map(Self::Exact),
            (false, false) => chain.check(query).map(Self::Estimate),
        }
    }

    pub(super) fn json(&self, query: &str) -> Value {
        let (value, (lower, upper)) = match self {
            Self::Verdict(verdict) => return json!({ "query": query, "value": verdict.decided() }),
            Self::Exact(exact) => (exact.to_string().into(), enclosure(exact)),
            Self::Estimate(estimate) => {
                (float(estimate.value()), (estimate.lower(), estimate.upper()))
            }
        };
        json!({ "query": query, "value": value, "lower": float(lower), "upper": float(upper) })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Estimate(estimate) => estimate.fmt(f),
            Self::Exact(exact) => exact.fmt(f),
            Self::Verdict(verdict) => verdict.fmt(f),
        }
    }
}

/// JSON has no infinite numbers.
fn float(value: f64) -> Value {
    if value.is_finite() { value.into() } else { value.to_string().into() }
}

/// Floats on either side of an exact value, so that the bounds are numbers in every result.
fn enclosure(exact: &Exact) -> (f64, f64) {
    let nearest = exact.to_f64();
    match exact.fraction() {
        Some(value) if !value.is_integer() || nearest.abs() > f64::from(u32::MAX) => {
            (nearest.next_down(), nearest.next_up())
        }
        _ => (nearest, nearest),
    }
}

fn engine(chain: &Chain) -> &'static str {
    if chain.engine() == Engine::Factored { "factored" } else { "explicit" }
}

/// The first line of a run. Only a matrix knows its number of transitions for free.
pub(super) fn size(chain: &Chain) -> String {
    let counted =
        |count: u64, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let states = counted(chain.state_count() as u64, "state");
    match chain.engine() {
        Engine::Explicit => {
            format!("{states}, {}", counted(chain.transition_count(), "transition"))
        }
        _ => format!("{states}, on the {} engine", engine(chain)),
    }
}

pub(super) fn document(chain: &Chain, results: &[Value]) -> Value {
    json!({ "states": chain.state_count(), "engine": engine(chain), "results": results })
}
