//! Reads a `.srew` and a `.trew` file. The rewards on the transitions out of a state become their
//! expectation, which is all that a query needs.

use super::lines::{Line, Lines, fields, is_comment, trim};
use super::marks::{Marks, Sparse};
use super::numbers::{Numbers, ZERO};
use super::rows::Checked;
use crate::base::{Options, Rational, Result};
use crate::chain::Listing;
use std::path::PathBuf;

/// In place of an amount that the file does not give.
const UNSET: u32 = u32::MAX;

/// Reads those of the two files that exist. They are `counted` if they open with their counts,
/// which those of Storm do not.
pub(super) fn read(
    files: [PathBuf; 2],
    counted: bool,
    chain: &Checked,
    marks: &mut Marks,
    options: &Options,
) -> Result<()> {
    let (mut names, mut sides) = ([None, None], <[Sparse; 2]>::default());
    for (side, path) in files.iter().enumerate() {
        if let Some(lines) = Lines::open_if_there(path, options)? {
            let amounts = &mut marks.amounts;
            let reader = Reader { chain, on_transitions: side == 1, counted, amounts };
            (names[side], sides[side]) = reader.read(lines)?;
        }
    }
    match (names, sides) {
        ([Some(first), Some(second)], [state, transition]) if first != second => {
            marks.rewards.push((first, [state, Sparse::new()]));
            marks.rewards.push((second, [Sparse::new(), transition]));
        }
        ([first, second], sides) => {
            let name = first.or(second).unwrap_or_else(|| format!("rew{}", marks.rewards.len()));
            marks.rewards.push((name, sides));
        }
    }
    Ok(())
}

struct Reader<'a> {
    chain: &'a Checked,
    on_transitions: bool,
    counted: bool,
    amounts: &'a mut Numbers,
}

impl Reader<'_> {
    /// The name of the reward, if the file has one, and its amounts.
    fn read(mut self, mut lines: Lines<'_>) -> Result<(Option<String>, Sparse)> {
        let listing = &self.chain.listing;
        let states = listing.starts.len() - 1;
        let mut given =
            vec![UNSET; if self.on_transitions { listing.targets.len() } else { states }];
        let (mut name, mut promised, mut found) = (None, None, 0);
        lines.each(|line| {
            if is_comment(line.text) {
                name = name.take().or(title(&line)?);
            } else if promised.is_none() && self.counted {
                promised = Some(counts(&line, states)?);
            } else {
                found += 1;
                self.entry(&line, states, &mut given)?;
            }
            Ok(())
        })?;
        match promised {
            Some(promised) => lines.expect("rewards", promised, found)?,
            None if self.counted => {
                return Err(lines.fault("the file has no counts; is it cut off?"));
            }
            None => {}
        }
        given.iter_mut().filter(|amount| **amount == UNSET).for_each(|amount| *amount = ZERO);
        let each = (0..states).map(|state| match self.on_transitions {
            true => expectation(listing, state, &given, self.amounts),
            false => given[state],
        });
        Ok((name, (0..).zip(each).filter(|&(_, amount)| amount != ZERO).collect()))
    }

    fn entry(&mut self, line: &Line<'_>, states: usize, given: &mut [u32]) -> Result<()> {
        let mut words = fields(line.text).fuse();
        let (place, amount) = match ([(); 4].map(|()| words.next()), self.on_transitions) {
            ([Some(state), Some(amount), None, _], false) => {
                (line.state(state, states)? as usize, amount)
            }
            ([Some(from), Some(to), Some(amount), None], true) => {
                let (from, to) = (line.state(from, states)?, line.state(to, states)?);
                let Listing { starts, targets, .. } = &self.chain.listing;
                let (start, end) = (starts[from as usize], starts[from as usize + 1]);
                match targets[start..end].binary_search(&to) {
                    Ok(offset) => (start + offset, amount),
                    Err(_) if self.chain.impossible.contains(&(from, to)) => return Ok(()),
                    Err(_) => {
                        return Err(line.fault(format!(
                            "there is no transition from state {from} to state {to}"
                        )));
                    }
                }
            }
            (_, false) => return Err(line.expected("`state reward`")),
            (_, true) => return Err(line.expected("`source target reward`")),
        };
        let amount = self.amounts.read(line, amount, "the reward")?;
        if ![UNSET, amount].contains(&std::mem::replace(&mut given[place], amount)) {
            return Err(
                line.fault("an earlier line gives another reward for the same place; keep one")
            );
        }
        Ok(())
    }
}

/// The name in `# Reward structure "name"`.
fn title(line: &Line<'_>) -> Result<Option<String>> {
    let text = line.text.trim_start_matches(['#', ' ', '\t']).strip_prefix("Reward");
    let rest = text.and_then(|text| trim(text).strip_prefix("structure"));
    match rest.map(|rest| rest.trim_start_matches([':', ' ', '\t'])) {
        Some(rest) if rest.starts_with('"') && !rest.starts_with("\"\"") => {
            Ok(Some(line.name(rest)?.0.to_owned()))
        }
        _ => Ok(None),
    }
}

/// Checks the first line against the chain, and gives the number of lines that follow it.
fn counts(line: &Line<'_>, states: usize) -> Result<u64> {
    let [own, entries] = fields(line.text).collect::<Vec<_>>()[..] else {
        return Err(line.expected("the numbers of states and of rewards"));
    };
    match line.count(own, "a number of states")? {
        own if own == states as u64 => line.count(entries, "a number of rewards"),
        own => Err(line.fault(format!(
            "the header says {own} states, but the chain has {states}; is the file another chain's?"
        ))),
    }
}

fn expectation(listing: &Listing, state: usize, given: &[u32], amounts: &mut Numbers) -> u32 {
    let span = listing.starts[state]..listing.starts[state + 1];
    let given = &given[span.clone()];
    if given.iter().all(|&amount| amount == given[0]) {
        return given[0];
    }
    let (mut earned, mut total) = (Rational::ZERO, Rational::ZERO);
    for (&weight, &amount) in listing.weights[span].iter().zip(given) {
        let weight = &listing.distinct[weight as usize];
        earned += weight * amounts.exact(amount);
        total += weight;
    }
    amounts.add(earned / total)
}
