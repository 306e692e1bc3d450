//! Writes a model as a guarded transition system, in text or XML (appendix B of the AltaRica 3.0
//! specification). Reading the result gives the same model, with its parameters still parameters.

#[cfg(test)]
mod tests;
mod text;
mod xml;

use saftool_frontend::altarica::{Distribution, number};
use saftool_frontend::gts::{VERSION, VERSION_MARK};
use saftool_frontend::model::{Event, Expr, Model, Policy, Value, Variable, VariableKind};
use saftool_frontend::{Diagnostic, Result, Span};

pub use self::text::text;
pub use self::xml::xml;

/// The value of an attribute.
enum Attribute {
    Expr(Expr),
    Delay(Distribution, Vec<Expr>),
    Word(&'static str),
}

/// What the first comment of a file says.
fn version_comment() -> String {
    format!("{VERSION_MARK}{VERSION}")
}

fn refuse_synchronous(model: &Model) -> Result<()> {
    if model.is_synchronous() {
        let error = Diagnostic::error("GTS has no form for the synchronous, probabilistic steps of a SAML model");
        return Err(error.hint("export it with `--to prism` or `--to nusmv`").into());
    }
    Ok(())
}

fn literal(value: Value) -> Expr {
    Expr::literal(value, Span::NONE)
}

/// The definition as written if it still gives `value`, which an option may have replaced.
fn as_written(model: &Model, definition: Option<&Expr>, value: Value) -> Expr {
    let agrees = |definition: &&Expr| {
        definition.constant(model).is_some_and(|found| found.widened_to(value.ty()) == value)
            || number(model, definition).map(Value::Real) == Some(value)
    };
    definition.filter(agrees).cloned().unwrap_or_else(|| literal(value))
}

fn variable_attributes(model: &Model, variable: &Variable) -> Vec<(&'static str, Attribute)> {
    let name = if variable.kind == VariableKind::State { "init" } else { "reset" };
    let mut attributes =
        vec![(name, Attribute::Expr(as_written(model, variable.default_definition.as_ref(), variable.default)))];
    if let Some(range) = &variable.range {
        let bound = |bound: &i64| Attribute::Expr(literal(Value::Integer(*bound)));
        attributes.extend([("saftool_low", bound(range.start())), ("saftool_high", bound(range.end()))]);
    }
    attributes
}

fn event_attributes(model: &Model, event: &Event) -> Vec<(&'static str, Attribute)> {
    let mut attributes = Vec::new();
    if let Some(delay) = &event.delay {
        let (distribution, numbers) = Distribution::of(delay);
        let argument = |(position, value)| as_written(model, event.delay_arguments.get(position), Value::Real(value));
        attributes
            .push(("delay", Attribute::Delay(distribution, numbers.into_iter().enumerate().map(argument).collect())));
    }
    if let Some(weight) = event.expectation {
        let expectation = as_written(model, event.expectation_definition.as_ref(), Value::Real(weight));
        attributes.push(("expectation", Attribute::Expr(expectation)));
    }
    if event.policy == Policy::Memory {
        attributes.push(("policy", Attribute::Word("memory")));
    }
    attributes
}
