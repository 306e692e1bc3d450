//! Guarded transition systems, as text and as XML.

use saftool_frontend::model::Model;
use saftool_frontend::{Diagnostic, Result};

/// The model as GTS text.
pub fn text(_model: &Model) -> Result<String> {
    Err(Diagnostic::error("no writer is built in").into())
}
/// The model as GTS-XML.
pub fn xml(_model: &Model) -> Result<String> {
    Err(Diagnostic::error("no writer is built in").into())
}
