//! Writes Storm's DRN. The names of the states, and the list of labels, go into
//! comments, which Storm skips and our reader takes.

use super::export::Export;
use super::printer::{Notation, Printer, Printers, Text};
use crate::base::Result;
use crate::chain::{Amounts, Chain, Reward};
use crate::files::Saved;
use crate::files::names::{LABELS, QUOTED, STATE_NAME, WORD, escape, unescape};
use crate::files::replace::Replacement;
use std::path::Path;

pub(in crate::files) fn write(chain: &Chain, path: &Path, notation: Notation) -> Result<Saved> {
    let mut export = Export::new(chain, QUOTED, WORD)?;
    let mut declared = String::new();
    for (label, states) in &mut export.labels {
        let name = unescape(label);
        if !label.chars().all(|c| WORD(0, c)) {
            *label = format!("\"{label}\"");
        }
        if chain.labels().any(|own| own == name) {
            declared += &format!(" {label}");
            let note = format!("the label \"{name}\" holds nowhere, so Storm will not know it");
            export.notes.extend(states.is_clear().then_some(note));
        }
    }
    let rewards: Vec<&str> = export.rewards.iter().map(|(name, _)| name.as_str()).collect();
    let (rewards, count) = (rewards.join(" "), chain.state_count());
    let (mut replacement, mut printers) = (Replacement::default(), Printers::new(chain, notation));
    replacement.write(path, |draft| {
        if !declared.is_empty() {
            draft.put(&format!("{LABELS}{declared}\n"))?;
        }
        // There is no `@value_type`: Storm does not need it, and before 1.12 refuses it.
        draft.put(&format!("@type: DTMC\n@parameters\n\n@reward_models\n{rewards}\n"))?;
        draft.put(&format!("@nr_states\n{count}\n@nr_choices\n{count}\n@model\n"))?;
        printers.each_state(draft, |printer, state| print_state(chain, &export, printer, state))
    })?;
    replacement.commit()?;
    export.notes.extend(printers.note());
    Ok(Saved { files: vec![path.to_owned()], notes: export.notes })
}

fn print_state(
    chain: &Chain,
    export: &Export,
    printer: &mut Printer<'_>,
    state: u32,
) -> Result<()> {
    let amounts = |out: &mut Text, side: fn(&Reward) -> &Amounts| -> Result<()> {
        for (column, (_, reward)) in export.rewards.iter().enumerate() {
            out.put(if column == 0 { " [" } else { ", " }).number(side(reward).get(state))?;
        }
        out.put(if export.rewards.is_empty() { "" } else { "]" });
        Ok(())
    };
    let out = &mut printer.out;
    amounts(out.put("state ").integer(state), |reward| &reward.state)?;
    for (label, _) in export.labels.iter().filter(|(_, states)| states[state as usize]) {
        out.put(" ").put(label);
    }
    if export.is_named {
        let name = escape(&chain.space().name(state), |_, c| !c.is_control());
        out.put("\n").put(STATE_NAME).put(" ").put(&name);
    }
    amounts(out.put("\n\taction 0"), |reward| &reward.transition)?;
    out.put("\n");
    printer.row(state, |out, target| _ = out.put("\t\t").integer(target).put(" : "))
}
