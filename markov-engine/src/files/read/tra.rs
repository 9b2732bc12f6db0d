//! Reads a `.tra` file, PRISM's or Storm's, and then its sister files.

use super::lines::{Line, Lines, fields, is_comment};
use super::marks::Marks;
use super::rows::{Checked, Rows};
use super::{lab, rewards};
use crate::base::{Options, Result};
use crate::chain::Chain;
use crate::files::sisters::Family;
use std::path::Path;

/// What the first line says.
#[derive(Clone, Copy)]
enum Header {
    Prism { states: usize, transitions: u64 },
    Storm,
}

pub(in crate::files) fn read(path: &Path, options: &Options) -> Result<Chain> {
    let (checked, header) = transitions(path, options)?;
    let (family, states) = (Family(path), checked.listing.starts.len() - 1);
    let mut marks = Marks::default();
    let labels = family.file(0, "lab");
    if let Some(lines) = Lines::open_if_there(&labels, options)? {
        lab::read_labels(lines, states, &mut marks)?;
    } else {
        let init = marks.declare("init");
        marks.mark(init, 0);
    }
    if let Some(deadlock) = marks.declared("deadlock") {
        checked.dead_ends.iter().for_each(|&state| marks.mark(deadlock, state));
    }
    if let Some(lines) = Lines::open_if_there(&family.file(0, "sta"), options)? {
        marks.names = lab::read_names(lines, states)?;
    }
    for number in family.reward_numbers(0) {
        let counted = matches!(header, Header::Prism { .. });
        rewards::read(family.reward_files(number), counted, &checked, &mut marks, options)?;
    }
    marks.complete(checked.listing, if labels.exists() { &labels } else { path }, options)
}

fn transitions(path: &Path, options: &Options) -> Result<(Checked, Header)> {
    let mut lines = Lines::open(path, options)?;
    let (mut header, mut rows, mut highest) = (None, Rows::new(path, options), 0);
    lines.each(|line| {
        let states = match header {
            _ if is_comment(line.text) => return check_kind(&line),
            None => return read_header(&line, options).map(|found| header = Some(found)),
            Some(Header::Prism { states, .. }) => states,
            Some(Header::Storm) => options.max_states,
        };
        let is_action =
            |word: &str| !word.starts_with(|c: char| c.is_ascii_digit() || "+-./".contains(c));
        let mut words = fields(line.text).fuse();
        match [(); 5].map(|()| words.next()) {
            [Some(from), Some(to), Some(p), action, None] if action.is_none_or(is_action) => {
                let (from, to) = (line.state(from, states)?, line.state(to, states)?);
                highest = highest.max(from).max(to);
                rows.leave(&line, from);
                rows.add(&line, to, p)
            }
            _ => Err(line.expected("`source target probability`")),
        }
    })?;
    match header {
        Some(header @ Header::Prism { states, transitions }) => {
            lines.expect("transitions", transitions, rows.len() as u64)?;
            Ok((rows.check(states, true)?, header))
        }
        // With no count to go by, a state without a row may well be a file that is cut off.
        Some(Header::Storm) => {
            Ok((rows.check(highest as usize + 1, options.absorb_dead_ends)?, Header::Storm))
        }
        None => Err(lines.fault("the file is empty")),
    }
}

/// Newer versions of PRISM name the type of the model in a comment.
fn check_kind(line: &Line<'_>) -> Result<()> {
    let title = line.text.trim_start_matches(['#', ' ', '\t']).strip_prefix("Transitions");
    let kind = title.and_then(|rest| rest.trim_start().strip_prefix('(')?.strip_suffix(')'));
    match kind {
        Some(kind) if kind != "DTMC" && kind.bytes().all(|b| b.is_ascii_uppercase()) => {
            Err(line.not_a_chain(kind))
        }
        _ => Ok(()),
    }
}

fn read_header(line: &Line<'_>, options: &Options) -> Result<Header> {
    let words: Vec<&str> = fields(line.text).collect();
    let all_counts = words.iter().all(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
    match words[..] {
        [kind] if kind.eq_ignore_ascii_case("dtmc") => Ok(Header::Storm),
        [kind] if ["ctmc", "mdp", "ma", "pomdp"].contains(&&*kind.to_lowercase()) => {
            Err(line.not_a_chain(kind))
        }
        [states, transitions] if all_counts => Ok(Header::Prism {
            states: line.state_count(states, options)?,
            transitions: line.count(transitions, "a number of transitions")?,
        }),
        [states, _, _, ..] if all_counts && states != "0" => Err(line.not_a_chain("MDP")),
        _ => Err(line.expected("the numbers of states and transitions, or `dtmc`")),
    }
}
