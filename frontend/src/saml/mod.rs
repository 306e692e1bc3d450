//! Reads SAML: constants, formulas and modules that all step together.

use crate::model::{Expr, Model};
use crate::{Budget, Diagnostic, Result, SourceId, Sources};

/// Reads the text `source` of `sources` as the model `name`. `set` gives constants their values.
pub fn read(
    _name: &str,
    _sources: Sources,
    _source: SourceId,
    _set: &[(String, String)],
    _budget: &Budget,
) -> Result<crate::read::Loaded> {
    Err(Diagnostic::error("the SAML reader is not built yet").into())
}

/// Reads an expression of any type over a synchronous model. `origin` names the option that gave `text`.
pub fn expression(_model: &mut Model, _origin: &str, _text: &str) -> Result<Expr> {
    Err(Diagnostic::error("the SAML reader is not built yet").into())
}
