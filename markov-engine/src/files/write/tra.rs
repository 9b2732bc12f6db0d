//! Writes PRISM's explicit files, in the form that both older and newer versions read.

use super::export::Export;
use super::printer::{Notation, Printers};
use crate::base::Result;
use crate::chain::{Amounts, Chain};
use crate::files::Saved;
use crate::files::names::IDENTIFIER;
use crate::files::replace::{Draft, Replacement};
use crate::files::sisters::Family;
use std::path::{Path, PathBuf};

pub(in crate::files) fn write(chain: &Chain, path: &Path, notation: Notation) -> Result<Saved> {
    let mut export = Export::new(chain, IDENTIFIER, IDENTIFIER)?;
    let family = Family(path);
    let (numbers, stale) = family.claim(export.rewards.len())?;
    let variables = export.is_named.then(|| variable_count(chain)).flatten();
    if export.is_named && variables.is_none() {
        let note =
            "the names of the states are left out: a .sta file holds only integers and Booleans";
        export.notes.push(note.to_owned());
    }
    let mut replacement = Replacement::default();
    for file in &stale {
        replacement.remove(file)?;
        export
            .notes
            .push(format!("{} was removed: it belonged to the chain before", file.display()));
    }
    let mut writer = Writer { chain, printers: Printers::new(chain, notation) };
    let mut files = Vec::new();
    let mut add = |file: PathBuf, content: &mut dyn FnMut(&mut Draft<'_>) -> Result<()>| {
        replacement.write(&file, content).map(|()| files.push(file))
    };
    add(path.to_owned(), &mut |draft| writer.transitions(draft))?;
    add(family.file(0, "lab"), &mut |draft| writer.labels(draft, &export))?;
    add(family.file(0, "sta"), &mut |draft| writer.names(draft, variables))?;
    for (&number, (name, reward)) in numbers.iter().zip(&export.rewards) {
        let [on_states, on_transitions] = family.reward_files(number);
        add(on_states, &mut |draft| writer.state_rewards(draft, name, &reward.state))?;
        add(on_transitions, &mut |draft| {
            writer.transition_rewards(draft, name, &reward.transition)
        })?;
    }
    replacement.commit()?;
    export.notes.extend(writer.printers.note());
    Ok(Saved { files, notes: export.notes })
}

/// The entries of a state's name, if it is a tuple.
fn values(name: &str) -> impl Iterator<Item = &str> {
    let inner = name.strip_prefix('(').and_then(|name| name.strip_suffix(')'));
    inner.unwrap_or(name).split(',').map(str::trim)
}

/// The number of variables, if the names are distinct tuples whose entries at each position are
/// all integers or all Booleans.
fn variable_count(chain: &Chain) -> Option<usize> {
    let types = |name: &str| -> Option<Vec<bool>> {
        let is_integer = |value: &str| value.parse::<i32>().is_ok_and(|n| n.to_string() == value);
        let each = values(name).map(|value| (is_integer(value), value.parse::<bool>().is_ok()));
        each.map(|(integer, boolean)| (integer || boolean).then_some(integer)).collect()
    };
    let first = types(&chain.space().name(0))?;
    let mut seen = hashbrown::HashSet::new();
    let fits = |name: String| types(&name).as_ref() == Some(&first) && seen.insert(name);
    chain.states().all(fits).then_some(first.len())
}

struct Writer<'a> {
    chain: &'a Chain,
    printers: Printers<'a>,
}

impl Writer<'_> {
    fn transitions(&mut self, draft: &mut Draft<'_>) -> Result<()> {
        draft.put(&format!("{} {}\n", self.chain.state_count(), self.chain.transition_count()))?;
        self.printers.each_state(draft, |printer, state| {
            printer
                .row(state, |out, target| _ = out.integer(state).put(" ").integer(target).put(" "))
        })
    }

    fn labels(&mut self, draft: &mut Draft<'_>, export: &Export) -> Result<()> {
        let numbered = || (0..).zip(&export.labels);
        let declared: Vec<String> =
            numbered().map(|(n, (name, _))| format!("{n}=\"{name}\"")).collect();
        draft.put(&(declared.join(" ") + "\n"))?;
        self.printers.each_state(draft, |printer, state| {
            let mut carried =
                numbered().filter(|(_, (_, states))| states[state as usize]).peekable();
            if carried.peek().is_some() {
                let out = printer.out.integer(state).put(":");
                carried.fold(out, |out, (number, _)| out.put(" ").integer(number)).put("\n");
            }
            Ok(())
        })
    }

    /// Without `variables`, each state has its number as its one value.
    fn names(&mut self, draft: &mut Draft<'_>, variables: Option<usize>) -> Result<()> {
        let declared: Vec<String> = (1..=variables.unwrap_or(1)).map(|n| format!("x{n}")).collect();
        draft.put(&format!("({})\n", declared.join(",")))?;
        self.printers.each_state(draft, |printer, state| {
            let name =
                variables.map_or_else(|| state.to_string(), |_| self.chain.space().name(state));
            let tuple = values(&name).collect::<Vec<_>>().join(",");
            printer.out.integer(state).put(":(").put(&tuple).put(")\n");
            Ok(())
        })
    }

    fn reward_header(&self, name: &str, kind: &str, entries: usize) -> String {
        let states = self.chain.state_count();
        format!("# Reward structure \"{name}\"\n# {kind} rewards\n{states} {entries}\n")
    }

    fn state_rewards(
        &mut self,
        draft: &mut Draft<'_>,
        name: &str,
        amounts: &Amounts,
    ) -> Result<()> {
        draft.put(&self.reward_header(name, "State", earning(self.chain, amounts).count()))?;
        self.printers.each_state(draft, |printer, state| {
            if !amounts.get(state).is_zero() {
                printer.out.integer(state).put(" ").number(amounts.get(state))?.put("\n");
            }
            Ok(())
        })
    }

    fn transition_rewards(
        &mut self,
        draft: &mut Draft<'_>,
        name: &str,
        amounts: &Amounts,
    ) -> Result<()> {
        let entries = self.printers.count(earning(self.chain, amounts))?;
        draft.put(&self.reward_header(name, "Transition", entries))?;
        self.printers.each_state(draft, |printer, state| {
            if !amounts.get(state).is_zero() {
                for target in printer.targets(state)? {
                    let out = printer.out.integer(state).put(" ").integer(target).put(" ");
                    out.number(amounts.get(state))?.put("\n");
                }
            }
            Ok(())
        })
    }
}

fn earning(chain: &Chain, amounts: &Amounts) -> impl Iterator<Item = u32> {
    (0..chain.state_count() as u32).filter(|&state| !amounts.get(state).is_zero())
}
