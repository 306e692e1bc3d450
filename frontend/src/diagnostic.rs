//! The one error type of every stage, and the messages it carries.

use std::fmt;

use crate::source::{Sources, Span};

/// The result of any stage.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whether a message stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// No answer is given.
    Error,
    /// An answer is given all the same.
    Warning,
}

/// One message for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Places in the sources, each with a remark that may be empty. The first is the main one.
    pub labels: Vec<(Span, String)>,
    /// Facts that explain the message.
    pub notes: Vec<String>,
    /// What to try.
    pub hints: Vec<String>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            hints: Vec::new(),
        }
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Points at a place.
    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    /// Points at a place, with a remark.
    pub fn label(mut self, span: Span, remark: impl Into<String>) -> Self {
        if span != Span::NONE {
            self.labels.push((span, remark.into()));
        }
        self
    }

    /// Adds a fact.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds something to try.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }
}

/// Why a run gave no answer. It decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The model or the question is wrong.
    Invalid,
    /// A limit on size, memory or time was hit.
    Limit,
}

/// A refusal: one or more messages.
#[derive(Clone, Debug)]
pub struct Error {
    /// The cause.
    pub kind: ErrorKind,
    /// The messages, never none.
    pub diagnostics: Vec<Diagnostic>,
    /// The texts that the spans point into. `None` means those of the model under analysis.
    pub sources: Option<Sources>,
}

impl Error {
    /// The model or the question is wrong in these ways.
    pub fn invalid(diagnostics: Vec<Diagnostic>) -> Self {
        Self { kind: ErrorKind::Invalid, diagnostics, sources: None }
    }

    /// A limit was hit.
    pub fn limit(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Limit, diagnostics: vec![diagnostic], sources: None }
    }

    /// Attaches the texts that the spans point into, unless some are attached already.
    pub fn with_sources(mut self, sources: &Sources) -> Self {
        self.sources.get_or_insert_with(|| sources.clone());
        self
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::invalid(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources = self.sources.clone().unwrap_or_default();
        f.write_str(&crate::render::render(&self.diagnostics, &sources, false))
    }
}

impl std::error::Error for Error {}
