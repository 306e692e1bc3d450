//! GTS text, which is also AltaRica 3.0.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use saftool_frontend::altarica::{is_path, show, show_type};
use saftool_frontend::gts::other_symbols;
use saftool_frontend::model::{Assignment, Domain, Model};
use saftool_frontend::{Diagnostic, Result};

use super::{Attribute, event_attributes, refuse_synchronous, variable_attributes, version_comment};

/// The model as GTS text.
pub fn text(model: &Model) -> Result<String> {
    refuse_synchronous(model)?;
    check_names(model)?;
    let mut domains = model.domains.clone();
    domains.extend(other_symbols(&model.domains, model.symbols.len()));
    let mut lines = vec![format!("// {}", version_comment())];
    for domain in &domains {
        let constants: Vec<&str> = domain.values.iter().map(|&symbol| model[symbol].as_str()).collect();
        lines.push(format!("domain {} {{{}}}", domain.name, constants.join(", ")));
    }
    let model = &*with_unambiguous_constants(model, &domains);
    lines.extend([String::new(), format!("block {}", model.name)]);
    declarations(model, &mut lines);
    lines.extend((!model.transitions().is_empty()).then(|| "  transition".to_owned()));
    for transition in model.transitions() {
        let action: Vec<String> = transition.action.iter().map(|one| assignment(model, one)).collect();
        let action = match action.len() {
            0 => "skip;".to_owned(),
            1 => action.concat(),
            _ => format!("{{ {} }}", action.join(" ")),
        };
        lines.push(format!("    {}: {} -> {action}", model[transition.event].name, show(model, &transition.guard)));
    }
    lines.extend((!model.assertion.is_empty()).then(|| "  assertion".to_owned()));
    lines.extend(model.assertion.iter().map(|one| format!("    {}", assignment(model, one))));
    lines.push("end\n".to_owned());
    Ok(lines.join("\n"))
}

fn declarations(model: &Model, lines: &mut Vec<String>) {
    for parameter in &model.parameters {
        let (ty, value) = (show_type(model, parameter.ty), show(model, &parameter.definition));
        lines.push(format!("  parameter {ty} {} = {value};", parameter.name));
    }
    for variable in &model.variables {
        let attributes = attributes(model, variable_attributes(model, variable));
        lines.push(format!("  {} {}{attributes};", show_type(model, variable.ty), variable.name));
    }
    for event in &model.events {
        lines.push(format!("  event {}{};", event.name, attributes(model, event_attributes(model, event))));
    }
    for observer in &model.observers {
        let (ty, value) = (show_type(model, observer.expr.ty()), show(model, &observer.expr));
        lines.push(format!("  observer {ty} {} = {value};", observer.name));
    }
}

fn attributes(model: &Model, attributes: Vec<(&str, Attribute)>) -> String {
    let value = |attribute| match attribute {
        Attribute::Expr(expr) => show(model, &expr),
        Attribute::Delay(kind, arguments) => {
            kind.show(&arguments.iter().map(|one| show(model, one)).collect::<Vec<_>>())
        }
        Attribute::Word(word) => word.to_owned(),
    };
    let texts: Vec<String> =
        attributes.into_iter().map(|(name, attribute)| format!("{name} = {}", value(attribute))).collect();
    if texts.is_empty() { String::new() } else { format!(" ({})", texts.join(", ")) }
}

fn assignment(model: &Model, assignment: &Assignment) -> String {
    let plain = format!("{} := {};", model[assignment.target].name, show(model, &assignment.value));
    if assignment.condition.is_literally(true) {
        plain
    } else {
        format!("if {} then {plain}", show(model, &assignment.condition))
    }
}

/// The names that a constant's name could be taken for.
fn value_names(model: &Model) -> impl Iterator<Item = &str> {
    let variables = model.variables.iter().map(|variable| variable.name.as_str());
    let parameters = model.parameters.iter().map(|parameter| parameter.name.as_str());
    variables.chain(parameters).chain(model.observers.iter().map(|observer| observer.name.as_str()))
}

/// XML allows names that the text has no way to write.
fn check_names(model: &Model) -> Result<()> {
    let events = model.events.iter().map(|event| event.name.as_str());
    let domains = model.domains.iter().map(|domain| domain.name.as_str());
    let mut paths = value_names(model).chain(events).chain(domains).chain([model.name.as_str()]);
    let mut constants = model.symbols.iter().map(String::as_str);
    match paths.find(|path| !is_path(path)).or_else(|| constants.find(|name| !is_path(name) || name.contains('.'))) {
        Some(name) => {
            Err(Diagnostic::error(format!("`{name}` is not a name in GTS text")).hint("export with `--to xml`").into())
        }
        None => Ok(()),
    }
}

/// The model, with `Domain.CONSTANT` for each constant that flattening has put beside a value of its name.
fn with_unambiguous_constants<'a>(model: &'a Model, domains: &[Domain]) -> Cow<'a, Model> {
    let values: FxHashSet<&str> = value_names(model).collect();
    let mut renamed = Cow::Borrowed(model);
    for domain in domains {
        for &symbol in domain.values.iter().filter(|&&symbol| values.contains(model[symbol].as_str())) {
            renamed.to_mut().symbols[symbol.index()] = format!("{}.{}", domain.name, model[symbol]);
        }
    }
    renamed
}
