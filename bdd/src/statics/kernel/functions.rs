//! BDDs with negated edges. A node's low edge is never negated.

use saftool_frontend::Budget;

use super::{Edge, Level, Node, Outcome, Store};

/// The order of a conjunction that is not truncated.
pub const ANY_ORDER: u32 = u32::MAX;

/// Boolean functions over one order of variables.
pub struct Functions {
    pub(super) store: Store,
    /// A conjunction gives `None` once the store has made this many steps.
    pub pause_at: u64,
    /// For each level, whether its variable is left out of the order of an assignment.
    free: Vec<bool>,
}

impl Functions {
    pub fn new(free: Vec<bool>, budget: &Budget) -> Functions {
        Functions { store: Store::new(budget), pause_at: u64::MAX, free }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// If the variable at `level` then `high` else `low`, which both lie below it.
    pub fn decide(&mut self, level: Level, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        self.store.intern(Node { level, low, high }.through(low)).negated_if(low.is_negated())
    }

    /// A function that equals `f and g` wherever at most `order` variables that are not free are
    /// true. After a pause, a second call finds most of the first one's work remembered.
    pub fn and(&mut self, f: Edge, g: Edge, order: u32) -> Outcome<Option<Edge>> {
        let (f, g) = (f.min(g), f.max(g));
        if f == Edge::ZERO || f == !g {
            return Ok(Some(Edge::ZERO));
        }
        if f == Edge::ONE || f == g {
            return Ok(Some(g));
        }
        if let Some(known) = self.store.recall((f, g, order)) {
            return Ok(Some(known));
        }
        if self.store.steps() >= self.pause_at {
            return Ok(None);
        }
        let (f_node, g_node) = (self.store.node(f).through(f), self.store.node(g).through(g));
        let level = f_node.level.min(g_node.level);
        let (f_low, f_high) = if f_node.level == level { (f_node.low, f_node.high) } else { (f, f) };
        let (g_low, g_high) = if g_node.level == level { (g_node.low, g_node.high) } else { (g, g) };
        let Some(low) = self.and(f_low, g_low, order)? else { return Ok(None) };
        let left = if order == ANY_ORDER || self.free[level as usize] { Some(order) } else { order.checked_sub(1) };
        let result = match left {
            None => low,
            Some(left) => {
                let Some(high) = self.and(f_high, g_high, left)? else { return Ok(None) };
                self.decide(level, low, high)
            }
        };
        self.store.remember((f, g, order), result).map(Some)
    }

    /// As [`Functions::and`], for `f or g`.
    pub fn or(&mut self, f: Edge, g: Edge, order: u32) -> Outcome<Option<Edge>> {
        Ok(self.and(!f, !g, order)?.map(|edge| !edge))
    }
}
