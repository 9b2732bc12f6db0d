//! Whether one run satisfies a path formula. Every formula is an until, or the negation of one.

use super::walker::Walker;
use crate::base::{Error, ErrorKind, Options, Result, unknown_name};
use crate::network::{Lens, Network};
use crate::query::{Condition, Form, Formula, Measure, Query, Temporal, Window};

/// A run of an unbounded formula that is still open after this many steps is an error.
const MOST_OPEN_STEPS: u64 = 1_000_000;

pub(super) struct Judge {
    stay: Condition,
    goal: Condition,
    window: Window,
    negated: bool,
}

fn unsupported(what: &str) -> Error {
    Error::new(
        ErrorKind::Query,
        format!("simulation does not estimate {what}; ask the chain instead"),
    )
}

impl Judge {
    pub(super) fn new(query: &Query, network: &Network) -> Result<Self> {
        let anywhere = || Condition::from(true);
        let (stay, goal, window, negated) = match query.form()?.clone() {
            _ if query.filter.is_some() => return Err(unsupported("a filter")),
            Form::Number(Measure::Next(goal)) => {
                (anywhere(), goal, Window { first: 1, last: Some(1) }, false)
            }
            Form::Number(Measure::Path(temporal, window)) => match temporal {
                Temporal::Eventually(goal) => (anywhere(), goal, window, false),
                Temporal::Until(stay, goal) => (stay, goal, window, false),
                Temporal::Always(stay) => (anywhere(), !stay, window, true),
                Temporal::WeakUntil(stay, goal) => {
                    (stay.clone() & !goal.clone(), !stay & !goal, window, true)
                }
            },
            Form::Number(_) => return Err(unsupported("rewards or the long run, only `P=?`")),
            Form::Truth(_) => return Err(unsupported("a verdict, only `P=?`")),
        };
        vet(&stay, network)?;
        vet(&goal, network)?;
        Ok(Self { stay, goal, window, negated })
    }

    /// Walks on from the start until the formula is decided, in at most `most` steps.
    pub(super) fn decide(&self, walker: &mut Walker, most: u64, options: &Options) -> Result<bool> {
        let most = if self.window.last.is_some() { most } else { most.min(MOST_OPEN_STEPS) };
        for step in 0..=most {
            let (stays, due) = (holds(&self.stay, walker)?, step >= self.window.first);
            let settled = !stays || Some(step) == self.window.last || walker.is_deadlock();
            // A deadlock is the state of every later step too.
            let reached = (due || (stays && settled)) && holds(&self.goal, walker)?;
            if reached || settled {
                return Ok(reached != self.negated);
            }
            if step % 1024 == 1023 {
                options.tick("simulating", step, None)?;
            }
            walker.step()?;
        }
        Err(Error::limit(format!(
            "a run is still undecided after {most} steps; give the query a smaller step bound"
        )))
    }
}

fn parts(formula: &Formula) -> &[Condition] {
    match formula {
        Formula::Not(inner) => std::slice::from_ref(inner),
        Formula::All(parts) | Formula::Any(parts) => parts,
        Formula::Implies(pair) | Formula::Iff(pair) => &pair[..],
        _ => &[],
    }
}

/// Finds the faults of a condition at once, also in a branch that no run happens to evaluate.
fn vet(condition: &Condition, network: &Network) -> Result<()> {
    let known =
        network.vocabulary().labels.iter().map(|label| &**label).chain(["init", "deadlock"]);
    match &condition.formula {
        Formula::Faulty(error) => Err(error.clone()),
        Formula::Threshold(..) => Err(unsupported("a nested P, R or S")),
        Formula::Label(label) | Formula::Count(label, ..)
            if !known.clone().any(|own| own == &**label) =>
        {
            Err(unknown_name("label", label, known))
        }
        formula => parts(formula).iter().try_for_each(|part| vet(part, network)),
    }
}

fn holds(condition: &Condition, walker: &Walker) -> Result<bool> {
    let count = |label: &str| match label {
        _ if walker.network.vocabulary().labels.iter().any(|own| **own == *label) => {
            walker.network.count(&walker.locals, label)
        }
        "init" => Ok(walker.is_initial().into()),
        _ => Ok(walker.is_deadlock().into()),
    };
    let parts = parts(&condition.formula).iter().map(|part| holds(part, walker));
    let parts: smallvec::SmallVec<[bool; 8]> = parts.collect::<Result<_>>()?;
    Ok(match &condition.formula {
        Formula::Constant(value) => *value,
        Formula::Label(label) => count(label)? > 0,
        Formula::Count(label, comparison, bound) => {
            comparison.accepts(u64::from(count(label)?).cmp(bound))
        }
        Formula::Closure(test) => {
            walker.network.lend(&walker.locals, &mut Lens::default(), &**test)?
        }
        Formula::Not(_) => !parts[0],
        Formula::All(_) => !parts.contains(&false),
        Formula::Any(_) => parts.contains(&true),
        Formula::Implies(_) => !parts[0] || parts[1],
        Formula::Iff(_) => parts[0] == parts[1],
        Formula::Threshold(..) | Formula::Faulty(_) => {
            return vet(condition, &walker.network).map(|()| false);
        }
    })
}
