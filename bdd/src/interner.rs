//! Numbers values, so that a diagram's leaves can stand for them.

use std::hash::Hash;
use std::ops::Index;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// Gives equal values one number, counting from 0.
pub struct Interner<T> {
    values: Vec<Rc<T>>,
    numbers: FxHashMap<Rc<T>, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Eq + Hash> Interner<T> {
    /// An interner in which `zero` has the number 0.
    pub fn starting_with(zero: T) -> Self {
        let mut interner = Self::default();
        interner.intern(zero);
        interner
    }

    /// The number of a value.
    pub fn intern(&mut self, value: T) -> u32 {
        if let Some(&number) = self.numbers.get(&value) {
            return number;
        }
        let (value, number) = (Rc::new(value), self.values.len() as u32);
        self.numbers.insert(value.clone(), number);
        self.values.push(value);
        number
    }

    /// The values, in the order of their numbers.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> {
        self.values.iter().map(Rc::as_ref)
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
