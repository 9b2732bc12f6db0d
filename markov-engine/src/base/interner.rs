//! Numbers values in the order in which they are first seen, storing each once.

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::{BuildHasher, Hash};

#[derive(Clone)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), table: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    /// The number of `value`. Callers keep the count below 2^32 with their own limits.
    #[inline]
    pub(crate) fn intern(&mut self, value: T) -> u32 {
        let Self { values, table, hasher } = self;
        let same = |&id: &u32| values[id as usize] == value;
        let rehash = |&id: &u32| hasher.hash_one(&values[id as usize]);
        match table.entry(hasher.hash_one(&value), same, rehash) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let id = values.len() as u32;
                entry.insert(id);
                values.push(value);
                id
            }
        }
    }

    pub(crate) fn find(&self, value: &T) -> Option<u32> {
        let same = |&id: &u32| self.values[id as usize] == *value;
        self.table.find(self.hasher.hash_one(value), same).copied()
    }
}

impl<T> Interner<T> {
    pub(crate) fn len(&self) -> usize {
        self.values.len()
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
