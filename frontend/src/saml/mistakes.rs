//! The errors of one reading, gathered so that a run reports several.

use crate::read::limits::{MAX_ERRORS, too_many_errors};
use crate::{Diagnostic, Error, ErrorKind, Result};

#[derive(Default)]
pub struct Mistakes(Vec<Diagnostic>);

impl Mistakes {
    /// Notes a mistake, and fails once there are too many.
    pub fn add(&mut self, diagnostic: Diagnostic) -> Result<()> {
        if !self.0.contains(&diagnostic) {
            self.0.push(diagnostic);
        }
        if self.0.len() < MAX_ERRORS { Ok(()) } else { Err(too_many_errors(self.error().diagnostics)) }
    }

    /// Notes what is wrong with `result`, so that reading can go on. A limit ends it.
    pub fn absorb<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind == ErrorKind::Limit => Err(error),
            Err(error) => error.diagnostics.into_iter().try_for_each(|diagnostic| self.add(diagnostic)).map(|()| None),
        }
    }

    /// Fails if there were mistakes.
    pub fn finish(&self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(self.error()) }
    }

    /// The mistakes so far, in the order of the text.
    pub fn error(&self) -> Error {
        let mut diagnostics = self.0.clone();
        diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|(span, _)| *span));
        Error::invalid(diagnostics)
    }
}
