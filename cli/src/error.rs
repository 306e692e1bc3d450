//! Refusals and warnings, as the library hands them out.

use std::fmt;

use saftool_frontend::{self as frontend, Diagnostic, Sources, render::render};

/// The result of every entry point.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model or the question is wrong, or a file cannot be read or written.
    Invalid,
    /// A limit on size, memory or time was hit.
    Limit,
}

/// A refusal. It displays as the command line shows it: each message with its source line and hints.
#[derive(Clone)]
pub struct Error(pub(crate) frontend::Error);

impl Error {
    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        match self.0.kind {
            frontend::ErrorKind::Invalid => ErrorKind::Invalid,
            frontend::ErrorKind::Limit => ErrorKind::Limit,
        }
    }

    /// The first line of each message.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.0.diagnostics.iter().map(|diagnostic| diagnostic.message.as_str())
    }

    /// The whole text, with ANSI colours if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        render(&self.0.diagnostics, &self.0.sources.clone().unwrap_or_default(), colour)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

// `main` prints a returned error with `Debug`, and the rendered text is what its reader needs.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Something to know about an answer that was given all the same.
#[derive(Clone, Debug)]
pub struct Warning {
    pub(crate) diagnostic: Diagnostic,
    pub(crate) sources: Sources,
}

impl Warning {
    /// The first line.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The whole text, with ANSI colours if `colour` is set.
    pub fn render(&self, colour: bool) -> String {
        render(std::slice::from_ref(&self.diagnostic), &self.sources, colour)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}
