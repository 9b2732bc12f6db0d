//! A chain's labels and rewards as a format can hold them, with a note for each difference.

use crate::base::{Error, ErrorKind, Result};
use crate::chain::{Chain, Reward, StateSet};
use crate::files::names::{Alphabet, escape};

pub(super) struct Export {
    /// `init`, `deadlock`, and then the chain's other labels, as they are to be spelled.
    pub(super) labels: Vec<(String, StateSet)>,
    pub(super) rewards: Vec<(String, Reward)>,
    /// Whether the names of the states say more than their numbers.
    pub(super) is_named: bool,
    pub(super) notes: Vec<String>,
}

impl Export {
    pub(super) fn new(chain: &Chain, in_labels: Alphabet, in_rewards: Alphabet) -> Result<Self> {
        let initial = chain.initial();
        let mut export = Self {
            labels: vec![
                ("init".to_owned(), initial.states.clone()),
                ("deadlock".to_owned(), chain.label("deadlock")?),
            ],
            rewards: Vec::new(),
            is_named: chain.states().enumerate().any(|(state, name)| name != state.to_string()),
            notes: Vec::new(),
        };
        if initial.distribution.as_ref().is_some_and(|states| states.len() > 1) {
            let note = "the initial distribution is left out: its states are all marked `init`";
            export.notes.push(note.to_owned());
        }
        for label in chain.labels() {
            if !chain.count(label, &|parts| parts > 1)?.is_clear() {
                export.notes.push(format!(
                    "the label \"{label}\" is written without the number of parts that carry it"
                ));
            }
            if label != "deadlock" {
                // A label of the model's own must not pass for the initial states.
                let allowed: Alphabet = if label == "init" { |at, _| at > 0 } else { in_labels };
                let spelled = export.spell("label", label, allowed)?;
                export.labels.push((spelled, chain.label(label)?));
            }
        }
        for name in chain.rewards() {
            let (spelled, reward) =
                (export.spell("reward", name, in_rewards)?, chain.reward(name)?);
            if !reward.transition.is_zero() {
                export.notes.push(format!(
                    "the reward \"{name}\" on transitions is written as its expectation in each state"
                ));
            }
            export.rewards.push((spelled, reward));
        }
        Ok(export)
    }

    fn spell(&mut self, what: &str, name: &str, allowed: Alphabet) -> Result<String> {
        if name.is_empty() {
            let message = format!("a {what} with an empty name cannot be written; give it a name");
            return Err(Error::new(ErrorKind::File, message));
        }
        let spelled = escape(name, allowed);
        if spelled != name {
            self.notes.push(format!(
                "the format cannot hold the name of the {what} \"{name}\"; other tools will see \
                 \"{spelled}\""
            ));
        }
        Ok(spelled)
    }
}
