//! Collects the messages of one reading, and meters its work against the limits.

use rustc_hash::FxHashSet;

use crate::read::limits::{self, MAX_ELEMENTS, MAX_ERRORS, NODES_PER_ELEMENT};
use crate::{Budget, Diagnostic, Error, Result, Span};

/// Proof that the report holds an error, so that callers add none of their own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reported;

pub(super) type Checked<T> = Result<T, Reported>;

/// How many nodes of work lie between two looks at the budget.
const BUDGET_INTERVAL: usize = 1 << 15;

pub(super) struct Report {
    budget: Budget,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// A fault in a class is reported for its first instance only.
    faulty: FxHashSet<Span>,
    doubtful: FxHashSet<Span>,
    limit: Option<Error>,
    /// Shown only if nothing else is wrong.
    last_resort: Option<Diagnostic>,
    nodes: usize,
    next_look: usize,
}

impl Report {
    pub fn new(budget: &Budget) -> Report {
        Report {
            budget: budget.clone(),
            errors: Vec::new(),
            warnings: Vec::new(),
            faulty: FxHashSet::default(),
            doubtful: FxHashSet::default(),
            limit: None,
            last_resort: None,
            nodes: 0,
            next_look: 0,
        }
    }

    /// Reports an error at `span`, unless one is reported there already.
    pub fn error(&mut self, span: Span, error: impl FnOnce() -> Diagnostic) -> Reported {
        if !self.halted() && (self.faulty.insert(span) || span == Span::NONE) {
            self.errors.push(placed(error(), span));
        }
        Reported
    }

    /// Reports a fault that is nearly always the echo of another.
    pub fn last_resort(&mut self, span: Span, message: &str) -> Reported {
        self.last_resort.get_or_insert_with(|| Diagnostic::error(message).at(span));
        Reported
    }

    /// Reports a warning at `span`, unless one is reported there already.
    pub fn warning(&mut self, span: Span, warning: impl FnOnce() -> Diagnostic) {
        if self.warnings.len() < MAX_ERRORS && self.doubtful.insert(span) {
            self.warnings.push(placed(warning(), span));
        }
    }

    /// Ends the reading at a limit.
    pub fn refuse(&mut self, limit: Error) -> Reported {
        self.limit.get_or_insert(limit);
        Reported
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty() || self.last_resort.is_some()
    }

    fn halted(&self) -> bool {
        self.limit.is_some() || self.errors.len() >= MAX_ERRORS
    }

    /// Counts elements of the flat model.
    pub fn count_elements(&mut self, elements: usize, span: Span) -> Checked<()> {
        self.count_nodes(elements.saturating_mul(NODES_PER_ELEMENT), span)
    }

    /// Counts nodes of expressions. It fails from the moment that reading has stopped.
    pub fn count_nodes(&mut self, nodes: usize, span: Span) -> Checked<()> {
        if self.halted() {
            return Err(Reported);
        }
        self.nodes = self.nodes.saturating_add(nodes);
        if self.nodes > MAX_ELEMENTS * NODES_PER_ELEMENT {
            return Err(self.refuse(limits::too_many_elements(span)));
        }
        if self.nodes >= self.next_look {
            self.next_look = self.nodes + BUDGET_INTERVAL;
            self.budget.check().map_err(|limit| self.refuse(limit))?;
        }
        Ok(())
    }

    /// The result with the warnings, or else all errors, each in the order of the text.
    pub fn finish<T>(mut self, result: Checked<T>) -> Result<(T, Vec<Diagnostic>)> {
        if self.errors.is_empty() && self.limit.is_none() {
            self.errors.extend(self.last_resort);
        }
        for messages in [&mut self.errors, &mut self.warnings] {
            messages.sort_by_key(|message| message.labels.first().map(|(span, _)| *span));
        }
        match (self.limit, result) {
            (Some(limit), _) if self.errors.is_empty() => Err(limit),
            (_, Ok(value)) if self.errors.is_empty() => Ok((value, self.warnings)),
            _ if self.errors.len() >= MAX_ERRORS => Err(limits::too_many_errors(self.errors)),
            _ => Err(Error::invalid(self.errors)),
        }
    }
}

/// Makes `span` the main place of a message.
fn placed(mut message: Diagnostic, span: Span) -> Diagnostic {
    if span != Span::NONE && message.labels.first().is_none_or(|(first, _)| *first != span) {
        message.labels.insert(0, (span, String::new()));
    }
    message
}

/// An error with a hint, if there is one.
pub(super) fn hinted(message: String, hint: Option<String>) -> Diagnostic {
    Diagnostic { hints: hint.into_iter().collect(), ..Diagnostic::error(message) }
}

/// All results, after computing every one so that each reports its errors.
pub(super) fn all<T>(results: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let mut values = Vec::with_capacity(results.size_hint().0);
    let mut outcome = Ok(());
    for result in results {
        outcome = result.map(|value| values.push(value)).and(outcome);
    }
    outcome.map(|()| values)
}
