//! Multi-valued decision diagrams with values at the leaves, in three-valued logic.
//!
//! They hold what the other tools cannot compute as saftool does: real arithmetic, integers of
//! more than 32 bits, and flow loops. Diagrams are ordered and reduced, so equal functions are one
//! node (Srinivasan, Kam, Malik and Brayton, ICCAD 1990).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use saftool_frontend::model::{Operator, Value};
use saftool_frontend::{Budget, Diagnostic, Error, Result, index_type};

/// The most branches that the diagrams of one export may have.
const MOST_BRANCHES: usize = 20_000_000;

index_type!(
    /// A function of the inputs.
    NodeId
);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// `None` is a flow that is still unknown, or a fault, which no reachable state shows.
    Leaf(Option<Value>),
    /// An input, and what follows for each of its values. Later inputs lie below.
    Test(usize, Rc<[NodeId]>),
}

/// A function of two leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Combine {
    Apply(Operator),
    /// The second where the first is this Boolean, and unknown elsewhere.
    Where(bool),
    /// The first where it is known, and the second elsewhere.
    OrElse,
}

impl Combine {
    /// The result, if one operand settles it whatever the other is.
    fn shortcut(self, nodes: &[Node], left: NodeId, right: NodeId) -> Option<NodeId> {
        let is = |node: NodeId, value: bool| nodes[node.index()] == Node::Leaf(Some(Value::Boolean(value)));
        let is_leaf = matches!(nodes[left.index()], Node::Leaf(_));
        match self {
            Combine::Apply(operator @ (Operator::And | Operator::Or)) => {
                [left, right].into_iter().find(|&node| is(node, operator == Operator::Or))
            }
            Combine::Apply(_) => None,
            Combine::Where(value) if is(left, value) => Some(right),
            Combine::Where(_) => (is_leaf || right == UNKNOWN).then_some(UNKNOWN),
            Combine::OrElse if left == UNKNOWN => Some(right),
            Combine::OrElse => (is_leaf || right == UNKNOWN || left == right).then_some(left),
        }
    }
}

/// The function that is unknown everywhere.
pub(super) const UNKNOWN: NodeId = NodeId(0);

pub(super) struct Diagrams {
    nodes: Vec<Node>,
    unique: FxHashMap<Node, NodeId>,
    combined: FxHashMap<(Combine, NodeId, NodeId), NodeId>,
    branches: usize,
    budget: Budget,
}

impl Diagrams {
    pub(super) fn new(budget: &Budget) -> Diagrams {
        let (unique, combined) = Default::default();
        let mut diagrams = Diagrams { nodes: Vec::new(), unique, combined, branches: 0, budget: budget.clone() };
        diagrams.leaf(None);
        diagrams
    }

    pub(super) fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()].clone()
    }

    pub(super) fn leaf(&mut self, value: Option<Value>) -> NodeId {
        self.intern(Node::Leaf(value))
    }

    pub(super) fn test(&mut self, input: usize, children: Vec<NodeId>) -> Result<NodeId> {
        self.budget.check()?;
        self.branches += children.len();
        if self.branches > MOST_BRANCHES {
            return Err(Error::limit(
                Diagnostic::error(format!("the export's tables need more than {MOST_BRANCHES} entries"))
                    .note("flow loops, real arithmetic and integers of more than 32 bits are written as tables")
                    .hint("export the quotient with `--reduced`"),
            ));
        }
        Ok(match children.iter().all(|&child| child == children[0]) {
            true => children.first().copied().unwrap_or(UNKNOWN),
            false => self.intern(Node::Test(input, children.into())),
        })
    }

    fn intern(&mut self, node: Node) -> NodeId {
        *self.unique.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            NodeId::new(self.nodes.len() - 1)
        })
    }

    pub(super) fn combine(&mut self, how: Combine, left: NodeId, right: NodeId) -> Result<NodeId> {
        let known = how.shortcut(&self.nodes, left, right).or_else(|| self.combined.get(&(how, left, right)).copied());
        if let Some(result) = known {
            return Ok(result);
        }
        let (first, second) = (self.node(left), self.node(right));
        let tested = [&first, &second].into_iter().filter_map(|node| match node {
            Node::Test(input, children) => Some((*input, children.len())),
            Node::Leaf(_) => None,
        });
        let Some((top, width)) = tested.min() else {
            return Ok(match (how, first, second) {
                (Combine::Apply(operator), Node::Leaf(Some(a)), Node::Leaf(Some(b))) => {
                    self.leaf(operator.binary(a, b).ok())
                }
                _ => UNKNOWN,
            });
        };
        let below = |id: NodeId, node: &Node, branch: usize| match node {
            Node::Test(input, children) if *input == top => children[branch],
            _ => id,
        };
        let children = (0..width).map(|at| self.combine(how, below(left, &first, at), below(right, &second, at)));
        let children = children.collect::<Result<_>>()?;
        let result = self.test(top, children)?;
        self.combined.insert((how, left, right), result);
        Ok(result)
    }

    /// The diagram with each known leaf changed.
    pub(super) fn map(&mut self, root: NodeId, change: &dyn Fn(Value) -> Option<Value>) -> Result<NodeId> {
        self.map_once(root, change, &mut FxHashMap::default())
    }

    fn map_once(
        &mut self,
        id: NodeId,
        change: &dyn Fn(Value) -> Option<Value>,
        done: &mut FxHashMap<NodeId, NodeId>,
    ) -> Result<NodeId> {
        if let Some(&result) = done.get(&id) {
            return Ok(result);
        }
        let result = match self.node(id) {
            Node::Leaf(value) => self.leaf(value.and_then(change)),
            Node::Test(input, children) => {
                let children = children.iter().map(|&child| self.map_once(child, change, done));
                let children = children.collect::<Result<_>>()?;
                self.test(input, children)?
            }
        };
        done.insert(id, result);
        Ok(result)
    }

    /// Whether every known leaf passes a test.
    pub(super) fn all(&self, root: NodeId, test: impl Fn(Value) -> bool) -> bool {
        let (mut open, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = open.pop() {
            match &self.nodes[id.index()] {
                Node::Leaf(value) if value.is_none_or(&test) => {}
                Node::Leaf(_) => return false,
                Node::Test(_, children) => open.extend(children.iter().filter(|&&child| seen.insert(child))),
            }
        }
        true
    }
}
