//! The limits of every reader, and the refusals that name them.

use crate::{Budget, Diagnostic, Error, Result, Span};

/// The most bytes that are read for one model.
pub const MAX_FILE_BYTES: u64 = 256 << 20;
/// The deepest nesting that is read.
pub const MAX_NESTING: usize = 1000;
/// The most elements that a flat model may have.
pub const MAX_ELEMENTS: usize = 10_000_000;
/// The deepest expression, once operators and observers are expanded. One level of nesting can
/// hold several operators.
pub const MAX_DEPTH: usize = 10 * MAX_NESTING;
/// So many nodes of an expression, as written, count as one element.
pub(crate) const NODES_PER_ELEMENT: usize = 4;
/// Reading stops at this many errors.
pub(crate) const MAX_ERRORS: usize = 20;

pub(crate) fn too_large(name: &str) -> Error {
    Error::limit(Diagnostic::error(format!("`{name}` passes the limit of {} MiB of input", MAX_FILE_BYTES >> 20)))
}

pub(crate) fn too_deep(span: Span) -> Error {
    Error::limit(Diagnostic::error(format!("this passes the limit of {MAX_NESTING} levels of nesting")).at(span))
}

pub(crate) fn too_deep_expanded(span: Span) -> Error {
    let message = format!("with its definitions expanded, this passes the limit of {MAX_DEPTH} levels of nesting");
    Error::limit(Diagnostic::error(message).at(span).hint("give intermediate results to flow variables"))
}

pub(crate) fn too_many_elements(span: Span) -> Error {
    let message = format!("the flattened model passes the limit of {} million elements", MAX_ELEMENTS / 1_000_000);
    let note = "instances, clones, synchronisations, operators, functions and observers count wherever they are used";
    Error::limit(Diagnostic::error(message).at(span).note(note))
}

pub(crate) fn too_many_errors(mut errors: Vec<Diagnostic>) -> Error {
    errors.push(Diagnostic::error(format!("stopped after {MAX_ERRORS} errors")));
    Error::invalid(errors)
}

/// Called for each node that a parser makes, with their count so far.
pub(crate) fn check_syntax_nodes(nodes: usize, span: Span, budget: &Budget) -> Result<()> {
    match nodes {
        _ if nodes > MAX_ELEMENTS * NODES_PER_ELEMENT => Err(too_many_elements(span)),
        _ if nodes.is_multiple_of(1 << 14) => budget.check(),
        _ => Ok(()),
    }
}
