//! The tree of objects of one model: the first step of flattening (section 10.4.1 of the
//! specification).
//!
//! Every instance, block and clone has nodes of its own for its members. Expressions stay as they
//! were written, each with the object in which its names are looked up.

mod attributes;
mod clones;
mod instantiate;
mod lookup;
mod order;
mod size;

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) use self::instantiate::build;
pub(super) use self::lookup::Missing;
use super::library::ComponentId;
use super::names::{Name, Names};
use super::syntax::{Body, Expr, Path};
use crate::Span;
use crate::model::Type;

crate::index_type!(
    /// A node of a [`Tree`].
    NodeId
);

impl NodeId {
    /// The block under analysis.
    pub(super) const TOP: NodeId = NodeId(0);
    /// Holds the external parameters.
    pub(super) const GLOBAL: NodeId = NodeId(1);
}

/// Up to this many children are searched in their list, which is faster than a large table.
const LISTED_CHILDREN: usize = 24;

pub(super) struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// The children after a node's first [`LISTED_CHILDREN`].
    later_children: FxHashMap<(NodeId, Name), NodeId>,
}

pub(super) struct Node<'a> {
    pub name: Name,
    pub parent: Option<NodeId>,
    pub kind: Kind<'a>,
    pub span: Span,
    /// In the order of declaration. A flat model may have both `a` and `a.b`, so any node can have some.
    children: Vec<(Name, NodeId)>,
    /// The attributes. There is at most one of each name, and not both `init` and `reset`.
    settings: SmallVec<[Setting<'a>; 1]>,
    depth: u32,
    /// Which expansion of a body declared it; 0 in a clone, whose members any body may override.
    origin: u32,
    /// How many bodies and clones in it are still to be completed.
    unfinished: u32,
}

#[derive(Clone)]
pub(super) enum Kind<'a> {
    /// Only a part of longer names.
    Prefix,
    Object(Box<Object<'a>>),
    /// An embedded object: its path, as seen from an object.
    Alias(&'a Path, NodeId),
    Variable {
        ty: Type,
        state: bool,
    },
    Event,
    Parameter(Type),
    Observer(Type),
    /// Its declaration has been reported as wrong.
    Faulty,
}

/// A block, or an instance of a class or record.
#[derive(Clone, Default)]
pub(super) struct Object<'a> {
    /// What it is an instance of.
    pub class: Option<ComponentId>,
    pub extended: Vec<ComponentId>,
    /// Whether an `extends` has been reported as wrong, so that members are missing.
    pub incomplete: bool,
    /// Those that give it its transitions and assertions.
    pub bodies: SmallVec<[&'a Body; 2]>,
}

/// An attribute, or under [`Name::VALUE`] the definition of a parameter or observer.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub name: Name,
    pub value: &'a Expr,
    /// The object in which it is written.
    pub scope: NodeId,
    /// The object that it overrides a member of, for names that `scope` lacks.
    pub inner: NodeId,
}

impl Kind<'_> {
    /// The kind with its article, for messages.
    pub fn noun(&self) -> &'static str {
        match self {
            Kind::Prefix | Kind::Object(_) | Kind::Alias(..) | Kind::Faulty => "an object",
            Kind::Variable { .. } => "a variable",
            Kind::Event => "an event",
            Kind::Parameter(_) => "a parameter",
            Kind::Observer(_) => "an observer",
        }
    }
}

impl<'a> Node<'a> {
    fn new(name: Name, parent: Option<NodeId>, depth: u32, span: Span) -> Self {
        let (children, settings) = (Vec::new(), SmallVec::new());
        Node { name, parent, kind: Kind::Prefix, span, children, settings, depth, origin: 0, unfinished: 0 }
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator {
        self.children.iter().map(|&(_, child)| child)
    }

    /// The attribute of this name.
    pub fn setting(&self, name: Name) -> Option<Setting<'a>> {
        self.settings.iter().find(|setting| setting.name == name).copied()
    }

    pub fn object(&self) -> Option<&Object<'a>> {
        match &self.kind {
            Kind::Object(object) => Some(object),
            _ => None,
        }
    }
}

impl Tree<'_> {
    /// A tree with only its two roots.
    pub fn new(top: Name, span: Span) -> Self {
        let nodes = vec![Node::new(top, None, 0, span), Node::new(Name::MAIN, None, 0, Span::NONE)];
        Tree { nodes, later_children: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.len()).map(NodeId::new)
    }

    pub fn child(&self, parent: NodeId, name: Name) -> Option<NodeId> {
        let children = &self[parent].children;
        match children.iter().take(LISTED_CHILDREN).find(|(listed, _)| *listed == name) {
            None if children.len() > LISTED_CHILDREN => self.later_children.get(&(parent, name)).copied(),
            found => found.map(|&(_, child)| child),
        }
    }

    /// One more root, for a declaration that is checked beside the first.
    fn make_root(&mut self, name: Name, span: Span) -> NodeId {
        self.nodes.push(Node::new(name, None, 0, span));
        NodeId::new(self.nodes.len() - 1)
    }

    /// The child of this name, made as a [`Kind::Prefix`] if there is none.
    pub fn make_child(&mut self, parent: NodeId, name: Name, span: Span) -> NodeId {
        self.child(parent, name).unwrap_or_else(|| {
            let child = NodeId::new(self.nodes.len());
            self.nodes.push(Node::new(name, Some(parent), self.nodes[parent.index()].depth + 1, span));
            self[parent].children.push((name, child));
            if self[parent].children.len() > LISTED_CHILDREN {
                self.later_children.insert((parent, name), child);
            }
            child
        })
    }

    /// The node itself, its parent, and so on.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent)
    }

    /// The path from `ancestor`, or from the root, down to `node`.
    pub fn path(&self, ancestor: NodeId, node: NodeId, names: &Names) -> String {
        let below = self.ancestors(node).take_while(|&node| node != ancestor && self[node].parent.is_some());
        let mut parts: Vec<Name> = below.map(|node| self[node].name).collect();
        parts.reverse();
        names.join(&parts)
    }
}

impl<'a> Index<NodeId> for Tree<'a> {
    type Output = Node<'a>;

    fn index(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id.index()]
    }
}

impl<'a> IndexMut<NodeId> for Tree<'a> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node<'a> {
        &mut self.nodes[id.index()]
    }
}
