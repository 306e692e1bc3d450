//! Nodes that are each stored once, and a lossy memory of results.

use std::ops::Not;

use saftool_frontend::{Budget, Diagnostic, Error, Result};

const FIRST_SLOTS: usize = 64;
/// An edge has 31 bits for its node, and the table must keep free slots.
const MOST_SLOTS: usize = 1 << 31;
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

/// A list of distinct nodes, each after its children.
pub struct Store {
    nodes: Vec<Node>,
    /// Open addressing. A slot has a node's hash above its position, so a miss reads no node.
    table: Vec<u64>,
    results: Vec<(Key, Edge)>,
    steps: u64,
    budget: Budget,
}

impl Store {
    pub fn new(budget: &Budget) -> Store {
        Store {
            nodes: vec![Node::TERMINAL],
            table: vec![0; FIRST_SLOTS],
            results: vec![Default::default(); FIRST_SLOTS / 2],
            steps: 0,
            budget: budget.clone(),
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, edge: Edge) -> Node {
        self.nodes[edge.index()]
    }

    /// How many results have been computed: a measure of work that is the same on every machine.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The unmarked edge to this node.
    pub fn intern(&mut self, node: Node) -> Edge {
        let hash = mix((node.low, node.high, node.level));
        let mask = self.table.len() - 1;
        let mut slot = scale(hash, self.table.len());
        while self.table[slot] != 0 {
            let (found, index) = ((self.table[slot] >> 32) as u32, self.table[slot] as u32 as usize);
            if found == hash && self.nodes[index] == node {
                return Edge::at(index << 1);
            }
            slot = (slot + 1) & mask;
        }
        self.table[slot] = u64::from(hash) << 32 | self.nodes.len() as u64;
        self.nodes.push(node);
        if self.nodes.len() * 3 > self.table.len() * 2 {
            self.grow_table();
        }
        Edge::at((self.nodes.len() - 1) << 1)
    }

    pub fn recall(&self, key: Key) -> Option<Edge> {
        let (found, result) = self.results[scale(mix(key), self.results.len())];
        (found == key).then_some(result)
    }

    /// Keeps a result for a while and gives it back, unless a limit is passed.
    pub fn remember(&mut self, key: Key, result: Edge) -> Outcome {
        let slot = scale(mix(key), self.results.len());
        self.results[slot] = (key, result);
        self.steps += 1;
        if self.steps.is_multiple_of(CHECK_INTERVAL) || self.results.len() * 2 < self.table.len() {
            self.maintain()?;
        }
        Ok(result)
    }

    #[cold]
    fn maintain(&mut self) -> Result<()> {
        self.budget.check()?;
        if self.table.len() >= MOST_SLOTS {
            let error = Diagnostic::error("a decision diagram needs more than 700 million nodes");
            return Err(Error::limit(error.hint("search for small sets only, with `dcca --max-order`")));
        }
        // Work that makes few nodes needs room for its results all the same.
        let wanted = (self.table.len() / 2).max((self.steps / 16).min(1 << 24).next_power_of_two() as usize);
        if self.results.len() < wanted {
            self.budget.reserve((wanted * size_of::<(Key, Edge)>()) as u64)?;
            let old = std::mem::replace(&mut self.results, vec![Default::default(); wanted]);
            for entry in old.into_iter().filter(|entry| entry.0.0 != Edge::ZERO) {
                self.results[scale(mix(entry.0), wanted)] = entry;
            }
        }
        if (self.nodes.len() + 2 * CHECK_INTERVAL as usize) * 3 > self.table.len() * 2 && self.table.len() > 1 << 20 {
            self.budget.reserve((2 * size_of_val(&self.table[..])) as u64)?;
        }
        Ok(())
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
