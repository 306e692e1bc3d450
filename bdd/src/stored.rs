//! Sets of bit strings as a list of decision nodes, which is how a file holds them.
//!
//! A string is a number of [`Diagram::variables`] bits, and variable 0 is the highest. Invariant: a
//! node follows its children in the list, and tests an earlier variable than they do. Built sets
//! are reduced and share their nodes (Bryant 1986).

use rustc_hash::FxHashMap;
use saftool_frontend::index_type;

index_type!(
    /// A set: one of the two constants, or a position in the list of nodes after them.
    SetId
);

impl SetId {
    /// The empty set.
    pub const EMPTY: SetId = SetId(0);
    /// The set of all strings.
    pub const FULL: SetId = SetId(1);
    /// The first node.
    pub const FIRST: SetId = SetId(2);
}

/// A test of one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The bit.
    pub variable: u32,
    /// The set where it is 0.
    pub low: SetId,
    /// The set where it is 1.
    pub high: SetId,
}

/// Any number of sets.
#[derive(Clone, Debug)]
pub struct Diagram {
    variables: u32,
    nodes: Vec<Node>,
    /// For each node, its strings over its own variable and the later ones.
    sizes: Vec<u128>,
    unique: FxHashMap<Node, SetId>,
}

impl Diagram {
    /// No sets yet, over fewer than 128 variables.
    pub fn new(variables: u32) -> Diagram {
        assert!(variables < u128::BITS);
        Diagram { variables, nodes: Vec::new(), sizes: Vec::new(), unique: FxHashMap::default() }
    }

    /// The length of the strings.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// The nodes, from [`SetId::FIRST`] on.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The identifier that the next node gets. Every lower one is a set.
    pub fn next(&self) -> SetId {
        SetId::new(SetId::FIRST.index() + self.nodes.len())
    }

    fn node(&self, set: SetId) -> Option<Node> {
        self.nodes.get(set.index().checked_sub(SetId::FIRST.index())?).copied()
    }

    fn level(&self, set: SetId) -> u32 {
        self.node(set).map_or(self.variables, |node| node.variable)
    }

    /// Appends a node, unless that breaks the invariant.
    pub fn push(&mut self, node: Node) -> Option<SetId> {
        let (id, children) = (self.next(), [node.low, node.high]);
        children.iter().all(|&child| child < id && node.variable < self.level(child)).then(|| {
            self.sizes.push(children.iter().map(|&child| self.size_from(child, node.variable + 1)).sum());
            self.nodes.push(node);
            id
        })
    }

    /// How many strings a set has.
    pub fn size(&self, set: SetId) -> u128 {
        self.size_from(set, 0)
    }

    fn size_from(&self, set: SetId, variable: u32) -> u128 {
        let below = set.index().checked_sub(SetId::FIRST.index()).map_or(set.0.into(), |node| self.sizes[node]);
        below << (self.level(set) - variable)
    }

    /// Adds the set of these strings, which are in ascending order.
    pub fn insert(&mut self, strings: &[u128]) -> SetId {
        self.insert_from(strings, 0)
    }

    fn insert_from(&mut self, strings: &[u128], variable: u32) -> SetId {
        if strings.is_empty() || variable == self.variables {
            return if strings.is_empty() { SetId::EMPTY } else { SetId::FULL };
        }
        let (zeros, ones) = strings.split_at(strings.partition_point(|string| string & self.bit(variable) == 0));
        let node =
            Node { variable, low: self.insert_from(zeros, variable + 1), high: self.insert_from(ones, variable + 1) };
        if node.low == node.high {
            return node.low;
        }
        let next = self.next();
        let set = *self.unique.entry(node).or_insert(next);
        if set == next {
            self.push(node);
        }
        set
    }

    fn bit(&self, variable: u32) -> u128 {
        1 << (self.variables - 1 - variable)
    }

    /// Calls `visit` with each string of a set, in ascending order, until it fails.
    pub fn for_each<E>(&self, set: SetId, visit: &mut impl FnMut(u128) -> Result<(), E>) -> Result<(), E> {
        let mut open = vec![(set, 0, 0)];
        while let Some((set, variable, prefix)) = open.pop() {
            if variable == self.variables {
                if set == SetId::FULL {
                    visit(prefix)?;
                }
                continue;
            }
            let tested = self.node(set).filter(|node| node.variable == variable);
            let (low, high) = tested.map_or((set, set), |node| (node.low, node.high));
            let children = [(high, variable + 1, prefix | self.bit(variable)), (low, variable + 1, prefix)];
            open.extend(children.into_iter().filter(|&(child, ..)| self.size(child) > 0));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn random_sets_come_back_as_they_went_in() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for variables in 0..8 {
            let mut diagram = Diagram::new(variables);
            for density in [0.0, 0.1, 0.5, 0.9, 1.0] {
                let strings: Vec<u128> = (0..1 << variables).filter(|_| random.random_bool(density)).collect();
                let (set, mut listed) = (diagram.insert(&strings), Vec::new());
                let keep = &mut |string| {
                    listed.push(string);
                    Ok::<_, ()>(())
                };
                diagram.for_each(set, keep).unwrap();
                assert_eq!((diagram.size(set), &listed), (strings.len() as u128, &strings));
                assert_eq!(diagram.insert(&strings), set);
            }
        }
    }

    #[test]
    fn a_node_out_of_order_is_refused() {
        let mut diagram = Diagram::new(2);
        let node = |variable, high| Node { variable, low: SetId::EMPTY, high };
        let last = diagram.push(node(1, SetId::FULL)).unwrap();
        for wrong in [node(2, SetId::FULL), node(1, last), node(0, diagram.next())] {
            assert_eq!(diagram.push(wrong), None);
        }
        assert_eq!(diagram.push(node(0, last)).map(|set| diagram.size(set)), Some(1));
    }
}
