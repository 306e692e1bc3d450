//! Numbers values in the order in which they are first met.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::StateId;

/// A list without repeats. A search uses it as both its queue and its set of visited nodes.
#[derive(Clone, Debug)]
pub struct Numbering<K> {
    numbers: FxHashMap<K, u32>,
    keys: Vec<K>,
}

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Numbering { numbers: FxHashMap::default(), keys: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash> Numbering<K> {
    /// A numbering in which `zero` has the number 0.
    pub fn starting_with(zero: K) -> Self {
        let mut numbering = Self::default();
        numbering.number(zero);
        numbering
    }

    /// The number of `key`, which is added if it is new.
    pub fn number(&mut self, key: K) -> u32 {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            self.keys.len() as u32 - 1
        })
    }

    /// The number of `key`, as a state of the chain under construction.
    pub fn state(&mut self, key: K) -> StateId {
        StateId(self.number(key))
    }

    /// The values, by number.
    pub fn keys(&self) -> &[K] {
        &self.keys
    }
}

impl<K> std::ops::Index<u32> for Numbering<K> {
    type Output = K;

    fn index(&self, number: u32) -> &K {
        &self.keys[number as usize]
    }
}
