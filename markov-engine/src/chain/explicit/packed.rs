//! States packed into words and numbered as they are found. A component's field widens when it
//! meets more states.

use crate::base::Index;
use crate::chain::numbered::Numbering;
use crate::network::Network;
use foldhash::quality::RandomState;
use std::hash::{BuildHasher, Hasher};

pub(super) const MISSING: u32 = u32::MAX;

/// Where a component's state is in a key.
#[derive(Clone, Copy)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline]
    pub(super) fn set(self, key: &mut [u64], state: u32) {
        let word = &mut key[self.word];
        *word = *word & !(self.mask << self.shift) | u64::from(state) << self.shift;
    }

    #[inline]
    fn get(self, key: &[u64]) -> u32 {
        (key[self.word] >> self.shift & self.mask) as u32
    }
}

enum Lookup {
    /// With one component, its own numbers are already dense.
    Direct(Vec<u32>),
    Hashed(Index, RandomState),
}

pub(in crate::chain) struct Packed {
    fields: Vec<Field>,
    words: usize,
    keys: Vec<u64>,
    index: Lookup,
}

#[inline]
fn hash(hasher: &RandomState, key: &[u64]) -> u64 {
    let mut hasher = hasher.build_hasher();
    key.iter().for_each(|&word| hasher.write_u64(word));
    hasher.finish()
}

#[inline]
fn key_of(keys: &[u64], words: usize, state: u32) -> &[u64] {
    &keys[state as usize * words..][..words]
}

#[inline]
fn same(a: &[u64], b: &[u64]) -> bool {
    // Keys are a word or two, for which a call to memcmp costs more than it saves.
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// Fields with `spare` more bits than the components that may grow need now, and their words.
fn layout(network: &Network, spare: u32) -> (Vec<Field>, usize) {
    let bits = |states: usize| usize::BITS - states.saturating_sub(1).leading_zeros();
    let width = |local: &crate::network::Local| {
        (bits(local.len()) + spare).min(local.bound().map_or(32, bits)).min(32)
    };
    let widths: Vec<u32> = network.locals.iter().map(width).collect();
    let (mut word, mut used) = (0, 0);
    let place = |component: &crate::network::Component| {
        let width = widths[component.local];
        if used + width > u64::BITS {
            (word, used) = (word + 1, 0);
        }
        used += width;
        Field { word, shift: (used - width) % u64::BITS, mask: (1 << width) - 1 }
    };
    let fields = network.components.iter().map(place).collect();
    (fields, word + 1)
}

impl Packed {
    pub(super) fn new(network: &Network) -> Self {
        let words = layout(network, 1).1;
        let roomy =
            (1..=32).rev().map(|spare| layout(network, spare)).find(|layout| layout.1 == words);
        let index = match network.components.len() {
            1 => Lookup::Direct(Vec::new()),
            _ => Lookup::Hashed(Index::default(), RandomState::default()),
        };
        Self { fields: roomy.unwrap_or_default().0, words, keys: Vec::new(), index }
    }

    /// Makes room for every local state that the network has met. No state changes its number.
    pub(super) fn fit(&mut self, network: &Network) {
        let mut fields = self.fields.iter().enumerate();
        if fields.all(|(component, field)| network.local(component).len() as u64 <= field.mask + 1)
        {
            return;
        }
        let mut wider = Self::new(network);
        let (mut locals, mut key) = (vec![0; self.fields.len()], vec![0; wider.words]);
        for state in 0..self.len() as u32 {
            self.locals(state, &mut locals);
            wider.pack(&locals, &mut key);
            wider.insert(&key);
        }
        *self = wider;
    }

    pub(super) fn words(&self) -> usize {
        self.words
    }

    pub(super) fn field(&self, component: usize) -> Field {
        self.fields[component]
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * (8 * self.words + 16)
    }

    pub(super) fn pack(&self, locals: &[u32], key: &mut [u64]) {
        self.fields.iter().zip(locals).for_each(|(field, &state)| field.set(key, state));
    }

    /// Prepares for looking up these keys.
    #[inline]
    pub(super) fn fetch<'a>(&self, keys: impl Iterator<Item = &'a [u64]>) {
        if let Lookup::Hashed(table, hasher) = &self.index {
            table.fetch(keys.map(|key| hash(hasher, key)));
        }
    }

    /// The number of a state, or [`MISSING`].
    #[inline]
    pub(super) fn find(&self, key: &[u64]) -> u32 {
        let found = match &self.index {
            Lookup::Direct(numbers) => numbers.get(key[0] as usize).copied(),
            Lookup::Hashed(table, hasher) => table
                .find(hash(hasher, key), |state| same(key_of(&self.keys, self.words, state), key)),
        };
        found.unwrap_or(MISSING)
    }

    /// The number of a state, which gets the next one if it is new.
    #[inline]
    pub(super) fn insert(&mut self, key: &[u64]) -> u32 {
        let Self { words, keys, index, .. } = self;
        let next = (keys.len() / *words) as u32;
        let number = match index {
            Lookup::Direct(numbers) => {
                if numbers.len() <= key[0] as usize {
                    numbers.resize(key[0] as usize + 1, MISSING);
                }
                let number = &mut numbers[key[0] as usize];
                *number = next.min(*number);
                *number
            }
            Lookup::Hashed(table, hasher) => {
                table.insert(hash(hasher, key), |state| same(key_of(keys, *words, state), key))
            }
        };
        if number == next {
            keys.extend_from_slice(key);
        }
        number
    }
}

impl Numbering for Packed {
    fn len(&self) -> usize {
        self.keys.len() / self.words
    }

    #[inline]
    fn locals(&self, state: u32, out: &mut [u32]) {
        let key = key_of(&self.keys, self.words, state);
        self.fields.iter().zip(out).for_each(|(field, local)| *local = field.get(key));
    }

    fn number(&self, locals: &[u32]) -> u32 {
        let mut key: smallvec::SmallVec<[u64; 4]> = smallvec::smallvec![0; self.words];
        self.pack(locals, &mut key);
        self.find(&key)
    }
}
