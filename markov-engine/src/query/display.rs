//! Queries as PCTL text. Whatever has no closure and no fault parses back to the same tree.

use super::{Comparison, Condition, Earned, Form, Formula, Measure, Query, Temporal, Window};
use crate::base::{Rational, number};
use std::fmt::{self, Display, Formatter};

impl Display for Query {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let body = fmt::from_fn(|f| match &self.form {
            Ok(Form::Number(measure)) => write_measure(f, measure, &"=?"),
            Ok(Form::Truth(condition)) => condition.fmt(f),
            Err(error) => write!(f, "<{error}>"),
        });
        f.pad(&match &self.filter {
            None => body.to_string(),
            Some((filter, Condition { formula: Formula::Constant(true), .. })) => {
                format!("filter({}, {body})", filter.name())
            }
            Some((filter, states)) => format!("filter({}, {body}, {states})", filter.name()),
        })
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut join = |parts: &[Self], sign: &str| {
            parts.iter().enumerate().try_for_each(|(position, part)| {
                let sign = if position == 0 { "" } else { sign };
                write!(f, "{sign}{}", part.tighter_than(self.binding()))
            })
        };
        match &self.formula {
            Formula::All(parts) => join(parts, " & "),
            Formula::Any(parts) => join(parts, " | "),
            Formula::Implies(pair) => join(&**pair, " => "),
            Formula::Iff(pair) => join(&**pair, " <=> "),
            Formula::Not(inner) => write!(f, "!{}", inner.tighter_than(self.binding() - 1)),
            Formula::Constant(value) => write!(f, "{value}"),
            Formula::Label(label) => write!(f, "{}", quoted(label)),
            Formula::Count(label, comparison, parts) => {
                write!(f, "count({}){comparison}{parts}", quoted(label))
            }
            Formula::Closure(_) => f.write_str("<closure>"),
            Formula::Threshold(measure, comparison, bound) => {
                write_measure(f, measure, &format_args!("{comparison}{}", written(bound)))
            }
            Formula::Faulty(error) => write!(f, "<{error}>"),
        }
    }
}

impl Condition {
    fn binding(&self) -> u8 {
        match self.formula {
            Formula::Implies(_) => 0,
            Formula::Iff(_) => 1,
            Formula::Any(_) => 2,
            Formula::All(_) => 3,
            _ => 4,
        }
    }

    /// The text, in parentheses unless it binds more tightly than `binding`.
    fn tighter_than(&self, binding: u8) -> impl Display {
        let (open, close) = if self.binding() > binding { ("", "") } else { ("(", ")") };
        fmt::from_fn(move |f| write!(f, "{open}{self}{close}"))
    }
}

fn write_measure(f: &mut Formatter<'_>, measure: &Measure, test: &dyn Display) -> fmt::Result {
    match measure {
        Measure::Next(condition) => write!(f, "P{test} [ X {condition} ]"),
        Measure::LongRun(condition) => write!(f, "S{test} [ {condition} ]"),
        Measure::StepsUntil(goal) => write!(f, "T{test} [ F {goal} ]"),
        Measure::Path(temporal, window) => match temporal {
            Temporal::Eventually(goal) => write!(f, "P{test} [ F{window} {goal} ]"),
            Temporal::Always(condition) => write!(f, "P{test} [ G{window} {condition} ]"),
            Temporal::Until(stay, goal) => write!(f, "P{test} [ {stay} U{window} {goal} ]"),
            Temporal::WeakUntil(stay, goal) => write!(f, "P{test} [ {stay} W{window} {goal} ]"),
        },
        Measure::Reward(name, earned) => {
            f.write_str("R")?;
            name.iter().try_for_each(|name| write!(f, "{{{}}}", quoted(name)))?;
            match earned {
                Earned::Until(goal) => write!(f, "{test} [ F {goal} ]"),
                Earned::Within(steps) => write!(f, "{test} [ C<={steps} ]"),
                Earned::Total => write!(f, "{test} [ C ]"),
                Earned::AtStep(step) => write!(f, "{test} [ I={step} ]"),
                Earned::LongRun => write!(f, "{test} [ S ]"),
            }
        }
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

/// A decimal where a short one is exact, and otherwise a fraction.
fn written(value: &Rational) -> String {
    let nearest = number::nearest(value);
    let plain = nearest == 0.0 || (1e-6..1e15).contains(&nearest.abs());
    let decimal = if plain { format!("{nearest}") } else { format!("{nearest:e}") };
    if number::parse(&decimal).as_ref() == Ok(value) { decimal } else { value.to_string() }
}

impl Display for Window {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.first, self.last) {
            (0, None) => Ok(()),
            (0, Some(last)) => write!(f, "<={last}"),
            (first, None) => write!(f, ">={first}"),
            (first, Some(last)) => write!(f, "[{first},{last}]"),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(["<", "<=", "=", ">=", ">"][*self as usize])
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
