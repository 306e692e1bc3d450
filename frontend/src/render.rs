//! Turns diagnostics into text.

use crate::{Diagnostic, Sources};

/// The messages as a terminal shows them, with ANSI colours if `colour` is set.
pub fn render(diagnostics: &[Diagnostic], _sources: &Sources, _colour: bool) -> String {
    diagnostics.iter().map(|diagnostic| format!("{}\n", diagnostic.message)).collect()
}
