//! Chooses the hazard.

use super::expression;
use crate::altarica::show_type;
use crate::model::{Hazard, Model, Observer, Type};
use crate::{Diagnostic, Error, Result};

/// How many candidates a message lists.
const LISTED: usize = 20;

/// The hazard that `--hazard` gives. Without one it is the observer named `hazard`, or else the
/// only Boolean observer.
pub fn hazard(model: &mut Model, text: Option<&str>, transient: bool) -> Result<Hazard> {
    let wanted = text.map_or("hazard", str::trim);
    let (name, expr) = match (model.observers.iter().find(|observer| observer.name == wanted), text) {
        (Some(observer), _) => (observer.name.clone(), observer.expr.clone()),
        (None, Some(text)) => (wanted.to_owned(), expression(model, "--hazard", text)?),
        (None, None) => only_boolean(model).map(|observer| (observer.name.clone(), observer.expr.clone()))?,
    };
    if expr.ty() != Type::Boolean {
        let message = format!("the hazard must be Boolean, but `{name}` is of type `{}`", show_type(model, expr.ty()));
        let error = Diagnostic::error(message).at(expr.span()).hint("compare it with a value in `--hazard`");
        return Err(Error::from(error).with_sources(&model.sources));
    }
    Ok(Hazard { name, expr, transient })
}

fn only_boolean(model: &Model) -> Result<&Observer> {
    let candidates: Vec<&Observer> =
        model.observers.iter().filter(|observer| observer.expr.ty() == Type::Boolean).collect();
    let noun = if model.is_synchronous() { "formula" } else { "observer" };
    let error = match candidates[..] {
        [only] => return Ok(only),
        [] => Diagnostic::error(format!("the model names no hazard: it has no Boolean {noun}"))
            .hint("give a Boolean expression with `--hazard`"),
        _ => {
            let mut names: Vec<String> =
                candidates.iter().take(LISTED).map(|observer| format!("`{}`", observer.name)).collect();
            names.extend((candidates.len() > LISTED).then(|| format!("and {} more", candidates.len() - LISTED)));
            Diagnostic::error(format!("the model has {} Boolean {noun}s, and none is named `hazard`", candidates.len()))
                .note(format!("they are {}", names.join(", ")))
                .hint("choose one with `--hazard`")
        }
    };
    Err(error.into())
}
