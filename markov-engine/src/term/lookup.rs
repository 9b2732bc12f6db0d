//! States by name. Spaces beside punctuation do not count, so `(1,free)` finds `(1, free)`.

use crate::base::Index;
use foldhash::quality::FixedState;
use std::hash::{BuildHasher, Hasher};

/// The characters of `name` that count: all but the white space that is neither between quotes nor
/// between two words.
fn significant(name: &str) -> impl Iterator<Item = char> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut quoted, mut escaped, mut after_word) = (false, false, false);
    name.char_indices().filter_map(move |(at, letter)| {
        quoted ^= letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        if quoted || !letter.is_whitespace() {
            after_word = is_word(letter);
            return Some(letter);
        }
        (after_word && name[at + letter.len_utf8()..].starts_with(is_word)).then_some(' ')
    })
}

/// Whether two names differ only in spaces that do not count.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    significant(a).eq(significant(b))
}

fn hash(name: &str) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    significant(name).for_each(|letter| hasher.write_u32(letter.into()));
    hasher.finish()
}

/// An index of the names of states, which grows only as far as a search has to read.
#[derive(Default)]
pub(crate) struct Lookup {
    index: Index,
    read: u32,
}

impl Lookup {
    /// Of the first `len` states, the one with just this name, or else the only one that has it
    /// but for spaces.
    pub(crate) fn find(
        &mut self,
        name: &str,
        len: usize,
        name_of: impl Fn(u32) -> String,
    ) -> Option<u32> {
        let wanted = hash(name);
        if let Some(state) = self.index.find(wanted, |state| name_of(state) == name) {
            return Some(state);
        }
        while (self.read as usize) < len {
            let other = name_of(self.read);
            let state = self.index.insert(hash(&other), |_| false);
            self.read += 1;
            if other == name {
                return Some(state);
            }
        }
        let alike = |state: u32| same_name(&name_of(state), name);
        let first = self.index.find(wanted, alike)?;
        self.index.find(wanted, |state| state != first && alike(state)).is_none().then_some(first)
    }
}
