//! The encoding with one decision diagram for the hazard and one for each kind of edge.
//!
//! An edge is a string of bits: those of its source and its target in turn, highest first, and then
//! those of its action. The hazard is the set of its states' self-loops.

use std::collections::BTreeMap;

use saftool_bdd::stored::{Diagram, Node, SetId};
use saftool_frontend::{Budget, Diagnostic, Error, Result};
use saftool_markov::StateId;

use super::cursor::{Cursor, Element};
use super::edges::{Body, Edge, Kind, Shape};
use super::write::check_size;
use crate::text::put;

/// The memory that reading takes for a state and for an edge.
const BYTES_EACH: u128 = 64;
/// Solvers number edges with 32 bits.
const MOST_EDGES: u128 = u32::MAX as u128;

#[derive(Clone, Copy)]
struct Layout {
    state_bits: u32,
    action_bits: u32,
}

impl Layout {
    fn diagram(self) -> Diagram {
        Diagram::new(2 * self.state_bits + self.action_bits)
    }

    fn encode(self, source: StateId, target: StateId, action: u32) -> u128 {
        let pair =
            |bit: u32| u128::from(source.0 >> bit & 1) << (2 * bit + 1) | u128::from(target.0 >> bit & 1) << (2 * bit);
        (0..self.state_bits).map(pair).sum::<u128>() << self.action_bits | u128::from(action)
    }

    fn decode(self, string: u128) -> (StateId, StateId, u32) {
        let pairs = string >> self.action_bits;
        let state =
            |offset: u32| (0..self.state_bits).map(|bit| (pairs >> (2 * bit + offset) & 1) << bit).sum::<u128>();
        (StateId(state(1) as u32), StateId(state(0) as u32), (string - (pairs << self.action_bits)) as u32)
    }
}

fn bits(greatest: u32) -> u32 {
    u32::BITS - greatest.leading_zeros()
}

pub(super) fn write(
    hazard: &[bool],
    edges: impl Iterator<Item = Edge>,
    text: &mut String,
    budget: &Budget,
) -> Result<()> {
    let (mut relations, mut last_action) = (BTreeMap::<Kind, Vec<Edge>>::new(), 0);
    for edge in edges {
        budget.check()?;
        last_action = last_action.max(edge.action);
        relations.entry(edge.kind).or_default().push(edge);
    }
    let layout = Layout { state_bits: bits(hazard.len() as u32 - 1), action_bits: bits(last_action) };
    let (mut diagram, mut roots) = (layout.diagram(), String::new());
    let marked = (0..hazard.len()).filter(|&state| hazard[state]).map(StateId::new);
    let marked: Vec<u128> = marked.map(|state| layout.encode(state, state, 0)).collect();
    put!(roots, "    <hazard root=\"{}\"/>", diagram.insert(&marked).0);
    for (kind, edges) in relations {
        budget.check()?;
        let mut strings: Vec<u128> =
            edges.iter().map(|edge| layout.encode(edge.source, edge.target, edge.action)).collect();
        strings.sort_unstable();
        let (name, attributes) = kind.spelling();
        put!(roots, "    <{name} root=\"{}\"{attributes}/>", diagram.insert(&strings).0);
    }
    put!(*text, "  <diagram state-bits=\"{}\" action-bits=\"{}\">", layout.state_bits, layout.action_bits);
    for (Node { variable, low, high }, id) in diagram.nodes().iter().zip(SetId::FIRST.0..) {
        check_size(text, budget)?;
        put!(*text, "    <node id=\"{id}\" variable=\"{variable}\" low=\"{}\" high=\"{}\"/>", low.0, high.0);
    }
    put!(*text, "{roots}  </diagram>");
    Ok(())
}

/// Reads the inside of `<diagram>`.
pub(super) fn read(cursor: &mut Cursor, parent: &Element, shape: &Shape, budget: &Budget) -> Result<Body> {
    parent.allow(&["state-bits", "action-bits"])?;
    let needed = bits(shape.states as u32 - 1);
    let what = || format!("{needed}, for {} states", shape.states);
    let layout = Layout {
        state_bits: parent.required("state-bits", what, |bits: u32| (bits == needed).then_some(bits))?,
        action_bits: parent.index("action-bits", if shape.synchronous { 33 } else { 1 })?,
    };
    reserve(shape.states as u128, parent, budget)?;
    let (mut diagram, mut has_hazard) = (layout.diagram(), false);
    let mut body = Body { hazard: vec![false; shape.states], edges: Vec::new() };
    while let Some(element) = cursor.child(parent)? {
        if element.name() == "node" {
            cursor.leaf(&element, &["id", "variable", "low", "high"])?;
            read_node(&element, &mut diagram)?;
            continue;
        }
        let kind = (element.name() != "hazard").then(|| Kind::read(&element, shape)).transpose()?;
        has_hazard |= kind.is_none();
        cursor.leaf(&element, &["root", kind.map_or("", |(_, attribute)| attribute)])?;
        let root = SetId(element.index("root", diagram.next().index())?);
        reserve(diagram.size(root), &element, budget)?;
        diagram.for_each(root, &mut |string| {
            let (source, target, action) = layout.decode(string);
            match kind {
                _ if source.max(target).index() >= shape.states => {
                    return Err(element
                        .error(format!("this set mentions state {}, which does not exist", source.max(target).0)));
                }
                Some((kind, _)) => body.edges.push((Edge { source, action, kind, target }, element.span)),
                None if source == target && action == 0 => body.hazard[source.index()] = true,
                None => return Err(element.error("the hazard must be a set of self-loops of action 0")),
            }
            budget.check()
        })?;
    }
    if has_hazard { Ok(body) } else { Err(parent.error("the diagram has no `<hazard>`")) }
}

fn read_node(element: &Element, diagram: &mut Diagram) -> Result<()> {
    let id = diagram.next().index();
    element.numbered(id)?;
    let variable = element.index("variable", diagram.variables() as usize)?;
    let node = Node { variable, low: SetId(element.index("low", id)?), high: SetId(element.index("high", id)?) };
    diagram.push(node).map(drop).ok_or_else(|| element.error("a node must test an earlier variable than its children"))
}

/// A few nodes can stand for more than any memory holds.
fn reserve(count: u128, element: &Element, budget: &Budget) -> Result<()> {
    if count >= MOST_EDGES {
        let message = format!("this set has {count} members, and the limit is {}", MOST_EDGES - 1);
        return Err(Error::limit(Diagnostic::error(message).at(element.span)));
    }
    budget.reserve((count * BYTES_EACH) as u64)
}
