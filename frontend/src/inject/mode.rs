//! A failure mode of one variable, with its names looked up and its values checked.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::about;
use super::request::{EffectName, Request, text_of};
use crate::altarica::is_path;
use crate::model::{Assignment, Delay, Expr, Model, Operator, Type, Value, Variable, VariableId, VariableKind};
use crate::{Budget, Diagnostic, Error, Result, Span, read};

/// The most values among which the adversary may pick.
const MAX_VALUES: usize = 1024;

/// What the variable shows while the mode is active.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Stuck(Value),
    Frozen,
    Inverted,
    Any(Vec<Value>),
}

/// A delay, and its arguments as written.
pub type WrittenDelay = (Delay, Vec<Expr>);

/// One failure mode.
#[derive(Clone, Debug)]
pub struct Mode {
    pub name: String,
    pub target: VariableId,
    pub effect: Effect,
    pub delay: Option<WrittenDelay>,
    pub repair: Option<WrittenDelay>,
    /// Where it can occur.
    pub demand: Option<Expr>,
    /// Whether each step of a synchronous model draws it anew.
    pub transient: bool,
    pub span: Span,
}

impl Mode {
    /// One mode for each variable that the request matches.
    pub fn resolve(model: &mut Model, request: &Request, names: &mut Names, budget: &Budget) -> Result<Vec<Mode>> {
        let variables = model.variables.iter().map(|variable| variable.name.as_str());
        let modes = read::matching("variable", &request.entry.variable, variables).and_then(|matches| {
            let mode = |&index: &usize| {
                budget.check()?;
                Mode::new(model, VariableId::new(index), request, matches.len() > 1, names)
            };
            matches.iter().map(mode).collect()
        });
        modes.map_err(|error| placed(error, request.span))
    }

    fn new(model: &mut Model, target: VariableId, request: &Request, several: bool, names: &mut Names) -> Result<Mode> {
        let Request { entry, origin, span } = request;
        let effect = effect(model, target, request)?;
        let variable = &model[target].name;
        let name = match &entry.name {
            Some(name) if !is_path(name) => {
                let error = Diagnostic::error(format!("`{name}` is not a valid name"));
                return Err(error.hint("use letters, digits and `_`, and start with a letter").into());
            }
            Some(name) if several => names.fresh(&format!("{variable}_{name}")),
            Some(name) if names.fresh(name) == *name => name.clone(),
            Some(name) => return Err(Diagnostic::error(format!("the name `{name}` is taken")).into()),
            None if model.is_synchronous() => {
                names.fresh(&format!("{variable}_{}", effect.word(model)).replace('.', "_"))
            }
            None => names.fresh(&format!("{variable}_{}", effect.word(model))),
        };
        let mut delay = |part: &str, text: &Option<toml::Value>| {
            let read = text.as_ref().map(|text| read::delay(model, origin, &text_of(text)));
            read.transpose().map_err(|error| about(error, part, &name))
        };
        let (delay, repair) = (delay("delay", &entry.delay)?, delay("repair", &entry.repair)?);
        let demand = entry.demand.as_ref().map(|text| read::expression(model, origin, text)).transpose()?;
        if let Some(demand) = demand.as_ref().filter(|demand| demand.ty() != Type::Boolean) {
            return Err(Diagnostic::error(format!("the demand of `{name}` is not Boolean")).at(demand.span()).into());
        }
        Ok(Mode { name, target, effect, delay, repair, demand, transient: entry.transient, span: *span })
    }

    /// A refusal that points at the mode.
    pub fn error(&self, complaint: &str, hint: &str) -> Error {
        Diagnostic::error(format!("the failure `{}` {complaint}", self.name)).at(self.span).hint(hint).into()
    }

    /// What the variable shows while the mode is active. `held` stores the value of a frozen or arbitrary one.
    pub fn shown(&self, model: &Model, nominal: VariableId, held: Option<VariableId>) -> Expr {
        let own = read_variable(model, held.unwrap_or(nominal));
        match (&self.effect, &model[nominal].range) {
            (Effect::Stuck(value), _) => literal(*value),
            (Effect::Inverted, Some(range)) => {
                let ends = [*range.start(), *range.end()].map(|end| literal(Value::Integer(end)));
                apply(Operator::Add, [ends[0].clone(), apply(Operator::Negate, [own]), ends[1].clone()])
            }
            (Effect::Inverted, None) => own.negated(),
            (Effect::Frozen | Effect::Any(_), _) => own,
        }
    }

    /// Adds the state variable that a frozen or arbitrary value needs.
    pub fn declare_held(&self, model: &mut Model, name: String) -> Option<VariableId> {
        let like = Variable { name, kind: VariableKind::State, span: self.span, ..model[self.target].clone() };
        matches!(self.effect, Effect::Frozen | Effect::Any(_)).then(|| declare(model, like))
    }
}

impl Effect {
    fn word(&self, model: &Model) -> String {
        match self {
            Effect::Stuck(value) => format!("stuck_at_{}", model.show(*value).replace('-', "minus_").replace('.', "_")),
            Effect::Frozen => "frozen".into(),
            Effect::Inverted => "inverted".into(),
            Effect::Any(_) => "arbitrary".into(),
        }
    }
}

fn effect(model: &mut Model, target: VariableId, Request { entry, origin, .. }: &Request) -> Result<Effect> {
    let Variable { name, ty, range, .. } = model[target].clone();
    let refuse = |message: String, hint: &str| Err(Diagnostic::error(message).hint(hint).into());
    let mut value = |text: &toml::Value| -> Result<Value> {
        let value = read::value(model, origin, &text_of(text), ty).map_err(|error| about(error, "value", &name))?;
        let outside = || Diagnostic::error(format!("`{name}` cannot have the value {}", model.show(value))).into();
        model.admit(target, value).ok_or_else(outside)
    };
    match (entry.effect, &entry.value, &entry.values) {
        (EffectName::Stuck, Some(text), None) => Ok(Effect::Stuck(value(text)?)),
        (EffectName::Stuck, None, _) => {
            refuse(format!("`{name}` is to be stuck, but at no value"), "add `value = ...`")
        }
        (EffectName::Frozen, None, None) => Ok(Effect::Frozen),
        (EffectName::Inverted, None, None) if ty == Type::Boolean || range.is_some() => Ok(Effect::Inverted),
        (EffectName::Inverted, None, None) => {
            refuse(format!("`{name}` cannot be inverted"), "it must be Boolean, or an integer with a range")
        }
        (EffectName::Any, None, Some(texts)) if (1..=MAX_VALUES).contains(&texts.len()) => {
            Ok(Effect::Any(texts.iter().map(value).collect::<Result<_>>()?))
        }
        (EffectName::Any, None, listed) => match every_value(model, target).filter(|_| listed.is_none()) {
            Some(values) => Ok(Effect::Any(values)),
            None => {
                refuse(format!("`{name}` needs 1 to {MAX_VALUES} values to pick from"), "list them in `values = [...]`")
            }
        },
        _ => refuse(
            "this effect does not take that key".into(),
            "`value` goes with \"stuck\", and `values` with \"any\"",
        ),
    }
}

fn every_value(model: &Model, variable: VariableId) -> Option<Vec<Value>> {
    let values: Vec<Value> = match model[variable].ty {
        Type::Boolean => vec![Value::Boolean(false), Value::Boolean(true)],
        Type::Domain(domain) => model[domain].values.iter().copied().map(Value::Symbol).collect(),
        Type::Integer => model[variable].range.clone()?.take(MAX_VALUES + 1).map(Value::Integer).collect(),
        Type::Real | Type::Symbol => return None,
    };
    (values.len() <= MAX_VALUES).then_some(values)
}

/// The error, also pointing at the request.
fn placed(mut error: Error, span: Span) -> Error {
    error.diagnostics.iter_mut().for_each(|found| found.labels.push((span, "in this failure".into())));
    error
}

/// The names in use.
pub struct Names(FxHashSet<String>);

impl Names {
    pub fn of(model: &Model) -> Names {
        let variables = model.variables.iter().map(|variable| &variable.name);
        let events = model.events.iter().map(|event| &event.name);
        let others = model.parameters.iter().map(|p| &p.name).chain(model.observers.iter().map(|o| &o.name));
        let modules = model.modules().iter().map(|module| module.name.replace('-', "_"));
        Names(variables.chain(events).chain(others).chain(&model.symbols).cloned().chain(modules).collect())
    }

    /// Takes `wanted`, with a number appended if it is in use.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_string();
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wanted}_{number}");
        }
        name
    }
}

/// Adds a variable.
pub fn declare(model: &mut Model, variable: Variable) -> VariableId {
    model.variables.push(variable);
    VariableId::new(model.variables.len() - 1)
}

/// A state variable that starts at `default`.
pub fn state_variable(name: String, default: Value, span: Span) -> Variable {
    Variable { name, kind: VariableKind::State, ty: default.ty(), default, default_definition: None, range: None, span }
}

pub fn read_variable(model: &Model, variable: VariableId) -> Expr {
    Expr::variable(variable, model[variable].ty, Span::NONE)
}

pub fn literal(value: Value) -> Expr {
    Expr::literal(value, Span::NONE)
}

pub fn apply(operator: Operator, operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::apply(operator, operands.into_iter().collect(), Span::NONE)
}

/// `target := value`.
pub fn assign(target: VariableId, value: Expr, span: Span) -> Assignment {
    Assignment { condition: Expr::boolean(true), target, value, span }
}

/// The positions of the modes of each variable that has some.
pub fn by_target(modes: &[Mode]) -> BTreeMap<VariableId, Vec<usize>> {
    let mut positions: BTreeMap<_, Vec<_>> = BTreeMap::new();
    modes.iter().enumerate().for_each(|(position, mode)| positions.entry(mode.target).or_default().push(position));
    positions
}
