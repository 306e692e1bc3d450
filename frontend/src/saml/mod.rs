//! Reads SAML: constants, formulas and modules that all step together.
//!
//! The language is that of Güdemann and Ortmeier, "A Framework for Qualitative and Quantitative
//! Formal Model-Based Safety Analysis" (HASE 2010), section III.

mod cursor;
mod definitions;
mod distribution;
mod exact;
mod lower;
mod mistakes;
mod parse;
mod parse_term;
mod rules;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
mod typing;

pub use distribution::{Flaw, distribution};

use self::cursor::Cursor;
use self::exact::Fractions;
use self::mistakes::Mistakes;
use self::scope::Scope;

use self::typing::Typing;
use crate::model::{Expr, Model};
use crate::read::{Loaded, matching};
use crate::{Budget, Result, SourceId, Sources};

/// Reads the text `source` of `sources` as the model `name`. `set` gives constants their values.
pub(crate) fn read(
    name: &str,
    mut sources: Sources,
    source: SourceId,
    set: &[(String, String)],
    budget: &Budget,
) -> Result<Loaded> {
    let settings: Vec<(&str, SourceId)> =
        set.iter().map(|(name, value)| (name.as_str(), sources.add(format!("--set {name}"), value))).collect();
    let cursor = |source| Cursor::new(source, sources.get(source).map_or("", |source| &source.text), budget);
    let read = || {
        let mut file = parse::file(&mut cursor(source))?;
        for &(name, value) in &settings {
            for position in matching("constant", name, file.constants.iter().map(|constant| constant.name.text))? {
                file.constants[position].value = Some(cursor(value).whole_term()?);
            }
        }
        lower::lower(&file, Model::new(name, sources.clone()), budget)
    };
    read().map_err(|error| error.with_sources(&sources))
}

/// Reads an expression of any type over a synchronous model. `origin` names the option that gave `text`.
pub(crate) fn expression(model: &mut Model, origin: &str, text: &str) -> Result<Expr> {
    let source = model.sources.add(origin, text);
    let mut typing = Typing {
        model: model.clone(),
        scope: Scope::of(model),
        mistakes: Mistakes::default(),
        known_constants: vec![true; model.parameters.len()],
        formulas: model.observers.iter().map(|observer| Some(observer.expr.clone())).collect(),
        inside: None,
    };
    let mut read = || {
        let expr = typing.expr(&Cursor::new(source, text, &Budget::default()).whole_term()?)?;
        expr.ok_or_else(|| typing.mistakes.error())
    };
    let expr = read().map_err(|error| error.with_sources(&model.sources))?;
    Ok(Fractions::of(model).mend(model, &expr).0)
}
