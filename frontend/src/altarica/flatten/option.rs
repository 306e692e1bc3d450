//! Expressions, delays and values that options give for a model that is flat already.

use super::delay::Written;
use super::expression::{Reads, Typed};
use super::{Entity, Env, Flattener, Lazy};
use crate::altarica::hierarchy::{NodeId, Tree};
use crate::altarica::library::Library;
use crate::altarica::names::Names;
use crate::altarica::report::{Checked, Report, Reported, hinted};
use crate::altarica::{parser, syntax};
use crate::model::{Delay, Expr, Model, Observer, ParameterId, Type, Value};
use crate::{Budget, Result, Span, did_you_mean};

/// An expression of any type.
pub(crate) fn expression(model: &mut Model, origin: &str, text: &str) -> Result<Expr> {
    over(model, origin, text, |flattener, syntax, env| {
        let known = flattener.model.symbols.len();
        let typed = flattener.expression(syntax, env, None)?;
        // Beside a `Symbol` any name is a constant, so a slip would just never be equal to it.
        let (old, new) = flattener.model.symbols.split_at(known);
        let Some(slip) = new.iter().find(|name| !is_written(flattener.model, origin, name)) else {
            return Ok(typed.expr);
        };
        let error =
            hinted(format!("the model has no constant `{slip}`"), did_you_mean(slip, old.iter().map(String::as_str)));
        flattener.model.symbols.truncate(known);
        flattener.fail(syntax.span, error)
    })
}

/// Whether a text other than those of `origin` has the name: `--set` may have replaced its only use.
fn is_written(model: &Model, origin: &str, name: &str) -> bool {
    let mut others = model.sources.iter().filter(|source| source.name != origin);
    others.any(|source| source.text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name))
}

/// A checked delay, and its arguments as written.
pub fn delay(model: &mut Model, origin: &str, text: &str) -> Result<(Delay, Vec<Expr>)> {
    over(model, origin, text, |flattener, syntax, env| match flattener.written_delay(syntax, env)? {
        Written::Known(distribution, arguments) => flattener.evaluate_delay(distribution, arguments, None, syntax.span),
        Written::StateDependent(typed) => flattener.evaluate(&typed, syntax.span).and(Err(Reported)),
    })
}

/// A constant of type `ty`.
pub fn value(model: &mut Model, origin: &str, text: &str, ty: Type) -> Result<Value> {
    over(model, origin, text, |flattener, syntax, env| Ok(flattener.constant(syntax, env, ty)?.1))
}

/// Parses `text` and checks it where the model's names are visible.
fn over<T>(
    model: &mut Model,
    origin: &str,
    text: &str,
    check: impl FnOnce(&mut Flattener, &syntax::Expr, Env) -> Checked<T>,
) -> Result<T> {
    let (mut names, budget) = (Names::default(), Budget::default());
    let source = model.sources.add(origin, text);
    let syntax =
        parser::expression(text, source, &mut names, &budget).map_err(|error| error.with_sources(&model.sources))?;

    let mut tree = Tree::new(names.intern(&model.name), Span::NONE);
    let mut node = |path: &str| {
        path.split('.').fold(NodeId::TOP, |node, part| tree.make_child(node, names.intern(part), Span::NONE))
    };
    let variables = model.variable_ids().map(|id| (&model[id].name, Entity::Variable(id)));
    let parameters =
        model.parameters.iter().enumerate().map(|(id, one)| (&one.name, Entity::Parameter(ParameterId::new(id))));
    let observers = model.observers.iter().zip(0..).map(|(one, id)| (&one.name, Entity::Observer(id)));
    let atoms: Vec<_> =
        variables.chain(parameters).chain(observers).map(|(name, entity)| (node(name), entity)).collect();

    let mut report = Report::new(&budget);
    let library = Library::new(&[], &names, &mut report);
    let mut flattener = Flattener::new(&library, &tree, model, &mut report);
    for (node, entity) in atoms {
        flattener.entities[node.index()] = entity;
    }
    let known = |observer: &Observer| Lazy::Done(Ok(Typed::leaf(observer.expr.clone(), Reads::Variables)));
    flattener.observers = flattener.model.observers.iter().map(known).collect();
    flattener.parameters = vec![Lazy::Done(Ok(())); flattener.model.parameters.len()];
    let result = check(&mut flattener, &syntax, Env::of(NodeId::TOP));
    report.finish(result).map(|(value, _)| value).map_err(|error| error.with_sources(&model.sources))
}
