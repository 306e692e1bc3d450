//! The one flat, typed form that every language is read into.

mod dynamics;
mod event;
mod expr;
mod ids;
mod operator;
mod value;

use std::ops::{Index, RangeInclusive};

pub use dynamics::{Assignment, Dynamics, Module, Outcome, Rule, Transition};
pub use event::{Delay, Event, Policy, Probability, Rate, Timing};
pub use expr::{Expr, ExprKind};
pub use ids::{DomainId, EventId, ParameterId, SymbolId, TransitionId, VariableId};
pub use operator::{Fault, Operator};
pub use value::{Type, Value};

use crate::{Sources, Span};

/// A flat model. Names are full paths with dots, unique within each list.
#[derive(Clone, Debug)]
pub struct Model {
    /// The top block, or the file's stem.
    pub name: String,
    /// The texts that its spans point into.
    pub sources: Sources,
    /// The names of the symbolic constants.
    pub symbols: Vec<String>,
    /// The enumerations.
    pub domains: Vec<Domain>,
    /// State and flow variables, in the order of declaration.
    pub variables: Vec<Variable>,
    /// Named constants.
    pub parameters: Vec<Parameter>,
    /// Named expressions: observers and formulas.
    pub observers: Vec<Observer>,
    /// The events; a synchronous model has none.
    pub events: Vec<Event>,
    /// Assignments to flow variables, in no particular order.
    pub assertion: Vec<Assignment>,
    /// Transitions or modules.
    pub dynamics: Dynamics,
}

/// A named set of symbolic constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    /// The name.
    pub name: String,
    /// The constants, in the order of declaration.
    pub values: Vec<SymbolId>,
}

/// Whether a variable is part of the state or a function of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    /// Written by transitions or modules.
    State,
    /// Written by the assertion.
    Flow,
}

/// A state or flow variable.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The full path.
    pub name: String,
    /// State or flow.
    pub kind: VariableKind,
    /// The type.
    pub ty: Type,
    /// `init` of a state variable or `reset` of a flow, already widened to `ty`.
    pub default: Value,
    /// `default` as written, where it mentions a parameter.
    pub default_definition: Option<Expr>,
    /// The declared range of an integer. Leaving it is an error.
    pub range: Option<RangeInclusive<i64>>,
    /// The declaration.
    pub span: Span,
}

/// A named constant.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The full path.
    pub name: String,
    /// The type.
    pub ty: Type,
    /// The value, already widened to `ty`.
    pub value: Value,
    /// The value as written or set, which may mention other parameters.
    pub definition: Expr,
    /// The declaration.
    pub span: Span,
}

/// A named expression.
#[derive(Clone, Debug)]
pub struct Observer {
    /// The full path.
    pub name: String,
    /// The definition, of the declared type.
    pub expr: Expr,
    /// The declaration.
    pub span: Span,
}

/// The situation that an analysis asks about.
#[derive(Clone, Debug)]
pub struct Hazard {
    /// The observer's name, or the expression as the user wrote it.
    pub name: String,
    /// A Boolean expression over the model.
    pub expr: Expr,
    /// Whether it also counts in states that last no time.
    pub transient: bool,
}

impl Model {
    /// A model with nothing in it.
    pub fn new(name: impl Into<String>, sources: Sources) -> Model {
        Model {
            name: name.into(),
            sources,
            symbols: Vec::new(),
            domains: Vec::new(),
            variables: Vec::new(),
            parameters: Vec::new(),
            observers: Vec::new(),
            events: Vec::new(),
            assertion: Vec::new(),
            dynamics: Dynamics::Interleaved(Vec::new()),
        }
    }

    /// The transitions; a synchronous model has none.
    pub fn transitions(&self) -> &[Transition] {
        match &self.dynamics {
            Dynamics::Interleaved(transitions) => transitions,
            Dynamics::Synchronous(_) => &[],
        }
    }

    /// The modules; an interleaved model has none.
    pub fn modules(&self) -> &[Module] {
        match &self.dynamics {
            Dynamics::Interleaved(_) => &[],
            Dynamics::Synchronous(modules) => modules,
        }
    }

    /// Whether all modules step together.
    pub fn is_synchronous(&self) -> bool {
        matches!(self.dynamics, Dynamics::Synchronous(_))
    }

    /// Whether some event has a delay other than the default `constant(1.0)`.
    pub fn is_timed(&self) -> bool {
        self.events.iter().any(|event| !matches!(event.delay, None | Some(Delay::Constant(Probability(1.0)))))
    }

    /// The identifiers of all variables.
    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len()).map(VariableId::new)
    }

    /// What a variable stores when `value` is assigned to it, or `None` if the value lies outside
    /// its range or domain.
    pub fn admit(&self, variable: VariableId, value: Value) -> Option<Value> {
        let variable = &self[variable];
        let value = value.widened_to(variable.ty);
        let fits = match (variable.ty, value) {
            (Type::Domain(domain), Value::Symbol(symbol)) => self[domain].values.contains(&symbol),
            (Type::Integer, Value::Integer(x)) => variable.range.as_ref().is_none_or(|range| range.contains(&x)),
            (ty, _) => ty == value.ty(),
        };
        fits.then_some(value)
    }

    /// A value as a message shows it.
    pub fn show(&self, value: Value) -> String {
        match value {
            Value::Boolean(value) => value.to_string(),
            Value::Integer(value) => value.to_string(),
            Value::Real(value) => format!("{value:?}"),
            Value::Symbol(symbol) => self[symbol].clone(),
        }
    }

    /// Gives every event without an expectation the weight 1, which leaves no tie to the adversary.
    pub fn weigh_ties(&mut self) {
        for event in &mut self.events {
            event.expectation.get_or_insert(1.0);
        }
    }
}

macro_rules! index_model {
    ($($id:ty => $item:ty, |$model:ident| $list:expr;)*) => {$(
        impl Index<$id> for Model {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                let $model = self;
                &$list[id.index()]
            }
        }
    )*};
}

index_model! {
    VariableId => Variable, |model| model.variables;
    ParameterId => Parameter, |model| model.parameters;
    EventId => Event, |model| model.events;
    TransitionId => Transition, |model| model.transitions();
    SymbolId => String, |model| model.symbols;
    DomainId => Domain, |model| model.domains;
}
