//! A finished BDD, with no node that its root does not reach.

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::{ANY_ORDER, Edge, Functions, Node, Store};

/// The nodes come after their children, and the terminal comes first.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub root: Edge,
}

impl Diagram {
    /// Copies what `root` reaches. It serves ZBDDs too.
    pub fn extract(store: &Store, root: Edge) -> Diagram {
        let mut copier = Copier { from: store, places: vec![0; root.index() + 1], nodes: vec![Node::TERMINAL] };
        let root = copier.copy(root);
        Diagram { nodes: copier.nodes, root }
    }

    /// The function that holds wherever this one, or this family, does with some variables lowered.
    pub fn upward_closure(&self, budget: &Budget) -> Result<Diagram> {
        let mut functions = Functions::new(Vec::new(), budget);
        let mut closed = vec![Edge::ZERO; 2 * self.nodes.len()];
        closed[Edge::ONE.slot()] = Edge::ONE;
        for edge in self.edges().into_iter().rev() {
            let node = self.node(edge);
            let (low, high) = (closed[node.low.slot()], closed[node.high.slot()]);
            let high =
                functions.or(low, high, ANY_ORDER).map_err(|error| *error)?.ok_or_else(|| budget.out_of_memory())?;
            closed[edge.slot()] = functions.decide(node.level, low, high);
        }
        Ok(Diagram::extract(functions.store(), closed[self.root.slot()]))
    }

    /// The level and the cofactors of a function.
    pub fn node(&self, edge: Edge) -> Node {
        self.nodes[edge.index()].through(edge)
    }

    /// The top level of two functions, and the pairs of their low and their high cofactors there.
    pub fn split(&self, f: Edge, g: Edge) -> (usize, (Edge, Edge), (Edge, Edge)) {
        let (f_node, g_node) = (self.node(f), self.node(g));
        let level = f_node.level.min(g_node.level);
        let cofactors = |edge, node: Node| if node.level == level { (node.low, node.high) } else { (edge, edge) };
        let ((f_low, f_high), (g_low, g_high)) = (cofactors(f, f_node), cofactors(g, g_node));
        (level as usize, (f_low, g_low), (f_high, g_high))
    }

    /// The edges to inner nodes that the root reaches, each before those below it.
    pub fn edges(&self) -> Vec<Edge> {
        let mut reached = vec![false; 2 * self.nodes.len()];
        reached[self.root.slot()] = true;
        let is_reached = |&edge: &Edge| {
            let node = self.node(edge);
            reached[node.low.slot()] |= reached[edge.slot()];
            reached[node.high.slot()] |= reached[edge.slot()];
            reached[edge.slot()]
        };
        (2..2 * self.nodes.len()).rev().map(Edge::at).filter(is_reached).collect()
    }

    /// Whether `g` holds wherever `f` does.
    pub fn implies(&self, f: Edge, g: Edge, known: &mut FxHashMap<(Edge, Edge), bool>) -> bool {
        if f == g || f == Edge::ZERO || g == Edge::ONE {
            return true;
        }
        if f.is_terminal() || g.is_terminal() {
            return false;
        }
        if let Some(&holds) = known.get(&(f, g)) {
            return holds;
        }
        let (_, low, high) = self.split(f, g);
        let holds = self.implies(low.0, low.1, known) && self.implies(high.0, high.1, known);
        known.insert((f, g), holds);
        holds
    }
}

struct Copier<'a> {
    from: &'a Store,
    /// Where each node has gone, or 0.
    places: Vec<u32>,
    nodes: Vec<Node>,
}

impl Copier<'_> {
    fn copy(&mut self, edge: Edge) -> Edge {
        if !edge.is_terminal() && self.places[edge.index()] == 0 {
            let Node { level, low, high } = self.from.node(edge);
            let node = Node { level, low: self.copy(low), high: self.copy(high) };
            self.places[edge.index()] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        Edge::at(2 * self.places[edge.index()] as usize).negated_if(edge.is_negated())
    }
}
