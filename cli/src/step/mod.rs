//! Stepping through a model by hand.
//!
//! A session follows the runs that [`dcca`](crate::dcca) considers: instantaneous events go first,
//! and the length of delays plays no part.
//!
//! ```
//! use saftool::{Context, Model, step::Session};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
//! let mut session = Session::new(&context, &model)?;
//! session.fire(&["Tank.leak"])?;
//! assert_eq!(session.evaluate("Tank.empty")?, "true");
//! session.back(1)?;
//! assert_eq!(session.evaluate("Tank.empty")?, "false");
//! # Ok::<(), saftool::Error>(())
//! ```

mod moves;
mod replay;

use saftool_frontend::model::{self as flat, Expr, Hazard, Value};
use saftool_frontend::{self as frontend, Diagnostic, read};
use saftool_markov::simulate::{Position, Stepper};
use serde::{Deserialize, Serialize};

use crate::{Context, Model, Result};
pub use moves::Move;
pub use replay::read_traces;

/// A model, and the steps taken in it so far.
pub struct Session<'a> {
    context: &'a Context,
    stepper: Stepper,
    /// A copy of the model that takes in the texts of the user's expressions.
    scratch: flat::Model,
    hazard: Option<Hazard>,
    position: Position,
    history: Vec<Step>,
    /// The state before each step of `history`.
    earlier: Vec<Position>,
}

/// A step that was taken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The event that fired. In SAML all modules step together, and there is none.
    pub event: Option<String>,
    /// The state and flow variables that changed.
    pub changes: Vec<Change>,
}

/// A variable that takes a new value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// The variable.
    pub variable: String,
    /// Its value before.
    pub from: String,
    /// Its value after.
    pub to: String,
}

impl<'a> Session<'a> {
    /// Starts in the initial state. The model need not have a hazard.
    pub fn new(context: &'a Context, model: &Model) -> Result<Session<'a>> {
        model.analyse(context, |budget| {
            let scratch = model.flat()?.clone();
            let stepper = Stepper::new(scratch.clone(), budget)?;
            let (hazard, position) = (model.hazard().ok().cloned(), stepper.start()?);
            Ok(Session { context, stepper, scratch, hazard, position, history: Vec::new(), earlier: Vec::new() })
        })
    }

    /// What can happen next: the enabled transitions or, in SAML, the outcomes of each module.
    pub fn moves(&self) -> Result<Vec<Move>> {
        self.look(|session| Ok(session.candidates()?.iter().map(|candidate| session.describe(candidate)).collect()))
    }

    /// Fires events one after another, each given by its name or by its place in [`Session::moves`],
    /// counted from 1. If one cannot fire, none does.
    ///
    /// In SAML it takes one step with all these outcomes, and the likeliest of every other module.
    pub fn fire(&mut self, picks: &[&str]) -> Result<&[Step]> {
        let before = self.history.len();
        self.act(|session| match picks {
            _ if session.model().is_synchronous() => session.step_modules(picks),
            [] => Err(Diagnostic::error("no event is given to fire").hint("give its name or its number").into()),
            _ => picks.iter().try_for_each(|pick| session.fire_event(pick)),
        })?;
        Ok(&self.history[before..])
    }

    /// Takes back the last steps.
    pub fn back(&mut self, steps: usize) -> Result<()> {
        let taken = self.history.len();
        let refusal = || Diagnostic::error(format!("cannot go back {steps} from step {taken}"));
        self.truncate(taken.checked_sub(steps).ok_or_else(|| crate::Error(refusal().into()))?);
        Ok(())
    }

    /// The steps from the initial state to this one.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    /// Whether no instantaneous event is enabled, so that time can pass.
    pub fn is_stable(&self) -> bool {
        !self.stepper.enabled(&self.position).into_iter().any(|transition| self.stepper.is_urgent(transition))
    }

    /// The hazard's name, and whether it counts in this state; `None` if the model has no hazard.
    pub fn hazard(&self) -> Result<Option<(&str, bool)>> {
        let Some(hazard) = &self.hazard else { return Ok(None) };
        let counts = (hazard.transient || self.is_stable()) && self.look(|x| x.value_of(&hazard.expr))?.is_true();
        Ok(Some((&hazard.name, counts)))
    }

    /// The variables and observers whose names match a glob, with their values.
    pub fn values(&self, glob: &str) -> Result<Vec<(String, String)>> {
        self.look(|session| {
            let (model, names) = (session.model(), session.names());
            let shown = |position: usize| match position.checked_sub(model.variables.len()) {
                None => model.show(session.stepper.value(&session.position, flat::VariableId::new(position))),
                Some(observer) => {
                    session.value_of(&model.observers[observer].expr).map_or("undefined".into(), |x| model.show(x))
                }
            };
            let matching = read::matching("variable or observer", glob, names.iter().copied())?;
            Ok(matching.into_iter().map(|position| (names[position].into(), shown(position))).collect())
        })
    }

    /// The names of the variables, and then of the observers.
    pub fn names(&self) -> Vec<&str> {
        let variables = self.model().variables.iter().map(|variable| variable.name.as_str());
        variables.chain(self.model().observers.iter().map(|observer| observer.name.as_str())).collect()
    }

    /// The value of an expression in this state.
    pub fn evaluate(&mut self, expression: &str) -> Result<String> {
        self.act(|session| {
            let expr = read::expression(&mut session.scratch, "expression", expression)?;
            Ok(session.scratch.show(session.value_of(&expr)?))
        })
    }

    fn model(&self) -> &flat::Model {
        self.stepper.model()
    }

    fn value_of(&self, expr: &Expr) -> frontend::Result<Value> {
        let value = expr.evaluate(&self.scratch, &|variable| Some(self.stepper.value(&self.position, variable)));
        let value = value.and_then(|value| value.ok_or(flat::Fault::Undefined));
        value.map_err(|fault| Diagnostic::error(fault.to_string()).at(expr.span()).into())
    }

    /// Runs `work` where the stack is large, and lets its errors show the model's text.
    fn look<T: Send>(&self, work: impl FnOnce(&Self) -> frontend::Result<T> + Send) -> Result<T> {
        self.context.run(|_| work(self).map_err(|error| error.with_sources(&self.scratch.sources)))
    }

    /// As [`Session::look`], and takes back the steps of `work` if it fails.
    fn act<T: Send>(&mut self, work: impl FnOnce(&mut Self) -> frontend::Result<T> + Send) -> Result<T> {
        let (context, before) = (self.context, self.history.len());
        let done = context.run(|_| work(self).map_err(|error| error.with_sources(&self.scratch.sources)));
        done.inspect_err(|_| self.truncate(before))
    }

    fn truncate(&mut self, steps: usize) {
        self.history.truncate(steps);
        if let Some(position) = self.earlier.drain(steps.min(self.earlier.len())..).next() {
            self.position = position;
        }
    }

    fn advance(&mut self, event: Option<String>, next: Position) {
        let values = self.model().variable_ids().map(|variable| (variable, self.stepper.value(&next, variable)));
        self.history.push(Step { event, changes: self.changes(values) });
        self.earlier.push(std::mem::replace(&mut self.position, next));
    }

    /// Those of `values` that differ from this state.
    fn changes(&self, values: impl IntoIterator<Item = (flat::VariableId, Value)>) -> Vec<Change> {
        let model = self.model();
        let change = |(variable, to)| {
            let from = self.stepper.value(&self.position, variable);
            (from != to).then(|| Change {
                variable: model[variable].name.clone(),
                from: model.show(from),
                to: model.show(to),
            })
        };
        values.into_iter().filter_map(change).collect()
    }
}
