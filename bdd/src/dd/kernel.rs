//! Node-level access to the store, for recursive operators of our own.

use oxidd::bdd::BDDFunction;
use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, Manager, ManagerRef};
use oxidd_core::LevelView;
use oxidd_core::util::{Own, Ref};
use saftool_frontend::Result;
use typed_arena::Arena;

use super::{Bdd, Diagrams, LEAF_LEVEL, Level};

type Store<'id> = <BDDFunction as Function>::Manager<'id>;
type Edge<'id> = <Store<'id> as Manager>::Edge;

/// A node that lives as long as its [`Kernel`].
pub type Node<'a, 'id> = Ref<'a, Edge<'id>>;

/// Reads and makes nodes. It keeps every node alive until it ends, so memo tables need no counts.
pub struct Kernel<'a, 'id: 'a> {
    diagrams: &'a Diagrams,
    store: &'a Store<'id>,
    kept: &'a Arena<Own<Edge<'id>>>,
    leaves: [Node<'a, 'id>; 2],
}

impl Diagrams {
    /// Runs an operator that works on nodes.
    pub fn custom<T>(&self, operator: impl for<'a, 'id> FnOnce(&Kernel<'a, 'id>) -> T) -> T {
        self.manager.with_manager_shared(|store| {
            let kept = Arena::with_capacity(32);
            let leaves =
                [BDDFunction::f_edge(store), BDDFunction::t_edge(store)].map(|leaf| kept.alloc(leaf).borrowed());
            let result = operator(&Kernel { diagrams: self, store, kept: &kept, leaves });
            kept.into_vec().into_iter().for_each(|edge| store.drop_edge(edge));
            result
        })
    }
}

impl<'a, 'id> Kernel<'a, 'id> {
    /// The false leaf.
    #[inline]
    pub fn empty(&self) -> Node<'a, 'id> {
        self.leaves[0]
    }

    /// The true leaf.
    #[inline]
    pub fn full(&self) -> Node<'a, 'id> {
        self.leaves[1]
    }

    /// The root of a function.
    pub fn node(&self, f: &Bdd) -> Node<'a, 'id> {
        self.kept.alloc(self.store.clone_edge(f.0.as_edge(self.store))).borrowed()
    }

    /// The function of a node.
    pub fn bdd(&self, node: Node<'a, 'id>) -> Bdd {
        Bdd(BDDFunction::from_edge_ref(self.store, node))
    }

    /// The level that a node tests.
    #[inline]
    pub fn level(&self, node: Node<'a, 'id>) -> Level {
        match self.store.get_node(node) {
            oxidd::Node::Inner(inner) => inner.level(),
            oxidd::Node::Terminal(_) => LEAF_LEVEL,
        }
    }

    /// The node where `level` is false, and where it is true. `level` is at or above the node's.
    #[inline]
    pub fn cofactors(&self, node: Node<'a, 'id>, level: Level) -> [Node<'a, 'id>; 2] {
        match self.store.get_node(node) {
            oxidd::Node::Inner(inner) if inner.level() == level => [inner.child(1), inner.child(0)],
            _ => [node, node],
        }
    }

    /// The node with these cofactors, which lie below `level`.
    #[inline]
    pub fn make(&self, level: Level, [low, high]: [Node<'a, 'id>; 2]) -> Result<Node<'a, 'id>> {
        self.diagrams.tick(1 << 12)?;
        if low == high {
            return Ok(low);
        }
        let node = InnerNode::new(level, [self.store.clone_edge(high), self.store.clone_edge(low)]);
        let edge = self.store.level(level).get_or_insert(node).map_err(|_| self.diagrams.budget().out_of_memory())?;
        Ok(self.kept.alloc(edge).borrowed())
    }
}
