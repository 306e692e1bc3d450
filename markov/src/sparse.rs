//! Edges grouped by their source state, in compressed sparse rows.

use std::ops::Range;

saftool_frontend::index_type!(
    /// A state of an explicit model.
    StateId
);

/// One row of edges for each state; an edge has a target and a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows<T> {
    /// Row `s` is `offsets[s]..offsets[s + 1]` of the other two lists. Rows past the end are
    /// empty, so a kind of edge that a model lacks costs nothing.
    pub offsets: Vec<usize>,
    /// The target of each edge.
    pub targets: Vec<StateId>,
    /// The value of each edge.
    pub values: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Rows { offsets: vec![0], targets: Vec::new(), values: Vec::new() }
    }
}

impl<T: Copy> Rows<T> {
    /// Adds an edge. Sources must come in ascending order.
    pub fn push(&mut self, source: StateId, target: StateId, value: T) {
        assert!(self.offsets.len() <= source.index() + 2, "rows are filled in order");
        self.offsets.resize(source.index() + 2, self.targets.len());
        self.targets.push(target);
        self.values.push(value);
        self.offsets[source.index() + 1] = self.targets.len();
    }

    /// The positions of a state's edges.
    pub fn range(&self, source: StateId) -> Range<usize> {
        match self.offsets.get(source.index()..source.index() + 2) {
            Some(&[start, end]) => start..end,
            _ => 0..0,
        }
    }

    /// A state's edges.
    pub fn row(&self, source: StateId) -> impl ExactSizeIterator<Item = (StateId, T)> + Clone + '_ {
        let range = self.range(source);
        self.targets[range.clone()].iter().copied().zip(self.values[range].iter().copied())
    }

    /// The number of edges.
    pub fn edges(&self) -> usize {
        self.targets.len()
    }
}
