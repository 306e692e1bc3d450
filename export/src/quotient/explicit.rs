//! The encoding with one element for each state, which holds its edges.

use saftool_frontend::{Budget, Result};
use saftool_markov::StateId;

use super::cursor::{Cursor, Element};
use super::edges::{Body, Edge, Kind, Shape};
use super::write::check_size;
use crate::text::put;

pub(super) fn write(
    hazard: &[bool],
    edges: impl Iterator<Item = Edge>,
    text: &mut String,
    budget: &Budget,
) -> Result<()> {
    let mut edges = edges.peekable();
    for (state, &hazard) in hazard.iter().enumerate() {
        check_size(text, budget)?;
        let own: Vec<Edge> = std::iter::from_fn(|| edges.next_if(|edge| edge.source.index() == state)).collect();
        let flag = if hazard { " hazard=\"true\"" } else { "" };
        put!(*text, "  <state id=\"{state}\"{flag}{}>", if own.is_empty() { "/" } else { "" });
        for action in own.chunk_by(|a, b| a.action == b.action) {
            if matches!(action[0].kind, Kind::Probability(_)) {
                put!(*text, "    <action>");
                action.iter().for_each(|edge| put!(*text, "      {}", element(edge)));
                put!(*text, "    </action>");
            } else {
                action.iter().for_each(|edge| put!(*text, "    {}", element(edge)));
            }
        }
        if !own.is_empty() {
            put!(*text, "  </state>");
        }
    }
    Ok(())
}

fn element(edge: &Edge) -> String {
    let (name, attributes) = edge.kind.spelling();
    match edge.kind {
        Kind::Waiting(_) => format!("<{name}{attributes}/>"),
        _ => format!("<{name} to=\"{}\"{attributes}/>", edge.target.0),
    }
}

/// Reads the states, of which `first` is the first, up to the end of the root.
pub(super) fn read<'a>(cursor: &mut Cursor<'a>, root: &Element, first: Element<'a>, shape: &Shape) -> Result<Body> {
    let (mut body, mut next) = (Body::default(), Some(first));
    while let Some(state) = next {
        if state.name() != "state" {
            return Err(state.unexpected(&["state"]));
        }
        state.allow(&["id", "hazard"])?;
        state.numbered(body.hazard.len())?;
        let source = StateId::new(body.hazard.len());
        body.hazard.push(state.flag("hazard")?);
        if shape.synchronous {
            read_actions(cursor, &state, source, shape, &mut body)?;
        } else {
            read_edges(cursor, &state, (source, 0), shape, &mut body)?;
        }
        next = cursor.child(root)?;
    }
    if body.hazard.len() != shape.states {
        return Err(root.error(format!("`states` is {}, but the file lists {}", shape.states, body.hazard.len())));
    }
    Ok(body)
}

fn read_actions(cursor: &mut Cursor, state: &Element, source: StateId, shape: &Shape, body: &mut Body) -> Result<()> {
    let mut number = 0;
    while let Some(action) = cursor.child(state)? {
        if action.name() != "action" {
            return Err(action.unexpected(&["action"]));
        }
        action.allow(&[])?;
        let before = body.edges.len();
        read_edges(cursor, &action, (source, number), shape, body)?;
        if body.edges.len() == before {
            return Err(action.error("this action has no `<probability>`"));
        }
        number += 1;
    }
    Ok(())
}

fn read_edges(
    cursor: &mut Cursor,
    parent: &Element,
    (source, action): (StateId, u32),
    shape: &Shape,
    body: &mut Body,
) -> Result<()> {
    while let Some(element) = cursor.child(parent)? {
        let (kind, attribute) = Kind::read(&element, shape)?;
        let waits = matches!(kind, Kind::Waiting(_));
        cursor.leaf(&element, &[attribute, if waits { attribute } else { "to" }])?;
        let target = if waits { source } else { StateId(element.index("to", shape.states)?) };
        body.edges.push((Edge { source, action, kind, target }, element.span));
    }
    Ok(())
}
