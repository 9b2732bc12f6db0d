//! Numbers values in the order in which they are first seen, storing each once.

use super::Index;
use super::footprint::footprint;
use foldhash::quality::RandomState;
use std::hash::{BuildHasher, Hash};

#[derive(Clone)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    index: Index,
    hasher: RandomState,
    /// How many values [`Interner::new_bytes`] has counted.
    counted: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            index: Index::default(),
            hasher: RandomState::default(),
            counted: 0,
        }
    }
}

impl<T: Hash + Eq> Interner<T> {
    /// The number of `value`. Callers keep the count below 2^31 with their own limits.
    #[inline]
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        self.intern_hashed(self.hash(&value), value)
    }

    #[inline]
    pub(crate) fn hash(&self, value: &T) -> u64 {
        self.hasher.hash_one(value)
    }

    /// Prepares for interning values with these hashes.
    #[inline]
    pub(crate) fn fetch(&self, hashes: impl Iterator<Item = u64>) {
        self.index.fetch(hashes);
    }

    #[inline]
    pub(crate) fn intern_hashed(&mut self, hash: u64, value: T) -> u32 {
        let number = self.index.insert(hash, |number| self.values[number as usize] == value);
        if number as usize == self.values.len() {
            self.values.push(value);
        }
        number
    }

    /// About the memory of the values that have come since the last call.
    #[inline]
    pub(crate) fn new_bytes(&mut self) -> usize {
        let counted = std::mem::replace(&mut self.counted, self.values.len());
        self.values[counted..].iter().map(footprint).sum()
    }
}

impl<T> Interner<T> {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// Frees the index. Nothing may be interned or found afterwards.
    pub(crate) fn close(&mut self) {
        self.index = Index::default();
    }

    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    pub(crate) fn into_values(self) -> Vec<T> {
        self.values
    }
}

impl<T> std::ops::Index<u32> for Interner<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}
