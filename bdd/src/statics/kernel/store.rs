//! Nodes that are each stored once, and a lossy memory of results.
//!
//! Time goes to cache misses. So a node holds its first parent and its first result itself, where
//! the recursion has just been, and only later ones go to the hash tables.

use std::ops::Not;

use saftool_frontend::{Budget, Diagnostic, Error, Result};

const FIRST_SLOTS: usize = 64;
/// An edge has 31 bits for its node, and some room is left for the nodes between two checks.
const MOST_NODES: usize = 1 << 30;
const MOST_RESULTS: u64 = 1 << 26;
/// The memory of results grows with the work done.
const STEPS_PER_RESULT: u64 = 4;
/// A smaller allocation is left to the next look at the budget.
const LARGE_BYTES: usize = 1 << 22;
/// How many steps go between two looks at the budget.
const CHECK_INTERVAL: u64 = 1 << 14;

/// A pointer to a node with one mark. In a BDD the mark negates; in a ZBDD only the terminal has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge(u32);

impl Edge {
    /// False, or the family with no set.
    pub const ZERO: Edge = Edge(0);
    /// True, or the family of the empty set alone.
    pub const ONE: Edge = Edge(1);

    /// The edge with this [`slot`](Edge::slot).
    pub fn at(slot: usize) -> Edge {
        Edge(slot as u32)
    }

    /// A position that tells all edges apart.
    pub fn slot(self) -> usize {
        self.0 as usize
    }

    /// The position of its node.
    pub fn index(self) -> usize {
        self.slot() >> 1
    }

    pub fn is_terminal(self) -> bool {
        self.0 < 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Edge {
        Edge(self.0 ^ u32::from(negate))
    }
}

impl Not for Edge {
    type Output = Edge;

    fn not(self) -> Edge {
        self.negated_if(true)
    }
}

/// The place of a variable in the order; 0 is on top.
pub type Level = u32;

/// A decision on one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    pub level: Level,
    pub low: Edge,
    pub high: Edge,
}

impl Node {
    /// The first node of every list.
    pub const TERMINAL: Node = Node { level: Level::MAX, low: Edge::ZERO, high: Edge::ZERO };

    /// The node as seen through an edge of a BDD.
    pub fn through(self, edge: Edge) -> Node {
        let negate = edge.is_negated();
        Node { level: self.level, low: self.low.negated_if(negate), high: self.high.negated_if(negate) }
    }
}

/// Two operands, and a number that tells operations apart. The first operand is never `ZERO`.
pub type Key = (Edge, Edge, u32);

#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    /// The first node that has this one as its younger child, or 0.
    parent: u32,
    /// The first result that has this node as its younger operand.
    result: (Key, Edge),
}

/// A list of distinct nodes, each after its children.
pub struct Store {
    entries: Vec<Entry>,
    /// Open addressing. A slot has a node's hash above its position, so a miss reads no node.
    table: Vec<u64>,
    filled: usize,
    results: Vec<(Key, Edge)>,
    steps: u64,
    next_maintenance: u64,
    budget: Budget,
}

impl Store {
    pub fn new(budget: &Budget) -> Store {
        Store {
            entries: vec![Entry { node: Node::TERMINAL, parent: 0, result: Default::default() }],
            table: vec![0; FIRST_SLOTS],
            filled: 0,
            results: vec![Default::default(); FIRST_SLOTS],
            steps: 0,
            next_maintenance: FIRST_SLOTS as u64,
            budget: budget.clone(),
        }
    }

    pub fn node(&self, edge: Edge) -> Node {
        self.entries[edge.index()].node
    }

    /// How many results have been computed: a measure of work that is the same on every machine.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The unmarked edge to this node.
    #[inline]
    pub fn intern(&mut self, node: Node) -> Edge {
        let (child, fresh) = (node.low.max(node.high).index(), self.entries.len());
        match self.entries[child].parent as usize {
            0 => self.entries[child].parent = fresh as u32,
            parent if self.entries[parent].node == node => return Edge::at(parent << 1),
            _ => {
                if let Some(index) = self.find_or_file(node) {
                    return Edge::at(index << 1);
                }
            }
        }
        self.entries.push(Entry { node, parent: 0, result: Default::default() });
        Edge::at(fresh << 1)
    }

    /// The position of a node in the table. If it has none, it is filed as the next to be stored.
    fn find_or_file(&mut self, node: Node) -> Option<usize> {
        let hash = mix((node.low, node.high, node.level));
        let mut slot = scale(hash, self.table.len());
        while self.table[slot] != 0 {
            let (found, index) = ((self.table[slot] >> 32) as u32, self.table[slot] as u32 as usize);
            if found == hash && self.entries[index].node == node {
                return Some(index);
            }
            slot = (slot + 1) & (self.table.len() - 1);
        }
        self.table[slot] = u64::from(hash) << 32 | self.entries.len() as u64;
        self.filled += 1;
        if self.filled * 3 > self.table.len() * 2 {
            self.grow_table();
        }
        None
    }

    #[inline]
    pub fn recall(&self, key: Key) -> Option<Edge> {
        let mut entry = self.entries[key.0.max(key.1).index()].result;
        if entry.0 != key && entry.0.0 != Edge::ZERO {
            entry = self.results[scale(mix(key), self.results.len())];
        }
        (entry.0 == key).then_some(entry.1)
    }

    /// Keeps a result for a while and gives it back, unless a limit is passed.
    #[inline]
    pub fn remember(&mut self, key: Key, result: Edge) -> Outcome {
        let first = &mut self.entries[key.0.max(key.1).index()].result;
        if first.0.0 == Edge::ZERO {
            *first = (key, result);
        } else {
            let slot = scale(mix(key), self.results.len());
            self.results[slot] = (key, result);
        }
        self.steps += 1;
        if self.steps == self.next_maintenance {
            self.maintain()?;
        }
        Ok(result)
    }

    #[cold]
    fn maintain(&mut self) -> Result<()> {
        self.next_maintenance += self.steps.min(CHECK_INTERVAL);
        self.budget.check()?;
        if self.entries.len() > MOST_NODES {
            let error = Diagnostic::error("a decision diagram needs more than a billion nodes");
            return Err(Error::limit(error.hint("search for small sets only, with `dcca --max-order`")));
        }
        let wanted = (self.steps / STEPS_PER_RESULT).min(MOST_RESULTS).next_power_of_two() as usize;
        if self.results.len() < wanted {
            self.reserve(wanted * size_of::<(Key, Edge)>())?;
            let old = std::mem::replace(&mut self.results, vec![Default::default(); wanted]);
            for entry in old.into_iter().filter(|entry| entry.0.0 != Edge::ZERO) {
                self.results[scale(mix(entry.0), wanted)] = entry;
            }
        }
        if (self.filled + 2 * CHECK_INTERVAL as usize) * 3 > self.table.len() * 2 {
            self.reserve(2 * size_of_val(&self.table[..]))?;
        }
        Ok(())
    }

    fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes < LARGE_BYTES { Ok(()) } else { self.budget.reserve(bytes as u64) }
    }

    #[cold]
    fn grow_table(&mut self) {
        let slots = 2 * self.table.len();
        for entry in std::mem::replace(&mut self.table, vec![0; slots]).into_iter().filter(|&entry| entry != 0) {
            let mut slot = scale((entry >> 32) as u32, slots);
            while self.table[slot] != 0 {
                slot = (slot + 1) & (slots - 1);
            }
            self.table[slot] = entry;
        }
    }
}

/// The result of a recursive operator. The error is boxed to keep that small.
pub type Outcome<T = Edge> = Result<T, Box<Error>>;

fn mix((a, b, c): Key) -> u32 {
    let pair = (u64::from(a.0) << 32 | u64::from(b.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (((pair ^ pair >> 29).wrapping_add(u64::from(c)).wrapping_mul(0xd6e8_feb8_6659_fd93)) >> 32) as u32
}

/// Takes the high bits, so that growing a table reads and writes it in order.
fn scale(hash: u32, slots: usize) -> usize {
    ((u64::from(hash) * slots as u64) >> 32) as usize
}
