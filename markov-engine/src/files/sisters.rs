//! Which files belong to a `.tra` file. Reading and writing both ask here, so they agree.
//!
//! Beside `m.tra` these are `m.lab`, `m.sta`, `m.srew` and `m.trew`, and then `m1.srew`,
//! `m1.trew`, `m2.srew` and so on, up to the first number that has no file or has its own `.tra`.

use super::fault;
use crate::base::Result;
use std::path::{Path, PathBuf};

/// The files of state and of transition rewards, by their extensions.
const REWARDS: [&str; 2] = ["srew", "trew"];

/// The name of a `.tra` file.
#[derive(Clone, Copy)]
pub(super) struct Family<'a>(pub(super) &'a Path);

impl Family<'_> {
    /// The sister with this extension, and with a number unless that is 0.
    pub(super) fn file(self, number: usize, extension: &str) -> PathBuf {
        let mut name = self.0.file_stem().unwrap_or_default().to_owned();
        if number > 0 {
            name.push(number.to_string());
        }
        name.push(".");
        let capitals = self.0.extension().is_some_and(|own| own == "TRA");
        name.push(if capitals { extension.to_uppercase() } else { extension.to_owned() });
        self.0.with_file_name(name)
    }

    /// The files of state and of transition rewards with this number.
    pub(super) fn reward_files(self, number: usize) -> [PathBuf; 2] {
        REWARDS.map(|extension| self.file(number, extension))
    }

    /// The numbers under which rewards are read, once those up to `written` have files.
    pub(super) fn reward_numbers(self, written: usize) -> impl Iterator<Item = usize> {
        let exists = move |number| self.reward_files(number).iter().any(|file| file.exists());
        let ours = move |&n: &usize| (n <= written || exists(n)) && !self.file(n, "tra").exists();
        exists(0).then_some(0).into_iter().chain((1..).take_while(ours))
    }

    /// The numbers under which to write `count` rewards, and the files of an earlier save that
    /// would be read with them. Fails rather than touch the files of another chain.
    pub(super) fn claim(self, count: usize) -> Result<(Vec<usize>, Vec<PathBuf>)> {
        let numbers: Vec<usize> = if count == 1 { vec![0] } else { (1..=count).collect() };
        let clash = |other: &Path| {
            let other = other.display();
            fault(self.0, format!("its reward files would clash with {other}; choose another name"))
        };
        let mut taken = numbers.iter().filter(|&&n| n > 0).map(|&n| self.file(n, "tra"));
        if let Some(other) = taken.find(|other| other.exists()).or_else(|| self.owner()) {
            return Err(clash(&other));
        }
        let unused = self.reward_numbers(numbers.last().copied().unwrap_or(0));
        let stale = unused.filter(|n| !numbers.contains(n)).flat_map(|n| self.reward_files(n));
        let stale: Vec<PathBuf> = stale.filter(|file| file.exists()).collect();
        match stale.first() {
            Some(stranger) if !self.0.exists() => Err(clash(stranger)),
            _ => Ok((numbers, stale)),
        }
    }

    /// The chain that has this name among its numbered rewards: `m.tra` for `m2.tra`.
    fn owner(self) -> Option<PathBuf> {
        let stem = self.0.file_stem()?.to_str()?;
        let digits = stem.trim_end_matches(|c: char| c.is_ascii_digit()).len().max(1)..stem.len();
        let extension = self.0.extension()?.to_str()?;
        let shorter = digits.filter_map(|cut| stem.get(..cut));
        shorter.map(|stem| self.0.with_file_name(format!("{stem}.{extension}"))).find(|other| {
            let other = Family(other);
            let ours = |n| other.reward_files(n) == self.reward_files(0);
            other.0.exists() && other.reward_numbers(0).any(ours)
        })
    }
}
