//! Steps chosen by hand, on the evaluator that the simulation uses.

use saftool_frontend::model::{Model, Timing, TransitionId, Value, VariableId};
use saftool_frontend::{Budget, Error, Result};

use super::problem::Problem;
use super::program::Program;
use super::state::{Change, State, evaluate_action};
use super::synchronous::Menu;
use super::term::{decode, encode};

/// A whole model, ready to be stepped through. Its steps take no account of the length of delays.
pub struct Stepper(Program);

/// A state, with the transitions that are enabled in it.
#[derive(Clone)]
pub struct Position {
    state: State,
    enabled: Vec<bool>,
}

/// One thing that a module can do in the next step.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Which of the module's enabled choices it belongs to, counted from 0.
    pub choice: usize,
    /// Its probability within that choice.
    pub probability: f64,
    /// The variables that it gives a new value.
    pub changes: Vec<(VariableId, Value)>,
}

impl Stepper {
    /// Compiles the model.
    pub fn new(model: Model, budget: &Budget) -> Result<Stepper> {
        Program::new(model, &[], budget).map(Stepper)
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The initial state.
    pub fn start(&self) -> Result<Position> {
        self.after(Position { state: State::unsettled(&self.0), enabled: vec![false; self.0.guards.len()] }, &[])
    }

    /// The value of a variable.
    pub fn value(&self, position: &Position, variable: VariableId) -> Value {
        decode(position.state.values.words[variable.index()], self.model()[variable].ty)
    }

    /// The transitions whose guards hold.
    pub fn enabled(&self, position: &Position) -> Vec<TransitionId> {
        (0..position.enabled.len()).filter(|&unit| position.enabled[unit]).map(TransitionId::new).collect()
    }

    /// Whether the transition goes before all delayed ones.
    pub fn is_urgent(&self, transition: TransitionId) -> bool {
        let model = self.model();
        model[model[transition].event].timing() == Timing::Instantaneous && model.is_timed()
    }

    /// The state after an enabled transition.
    pub fn fire(&self, position: &Position, transition: TransitionId) -> Result<Position> {
        let (action, mut changes) = (&self.0.actions[transition.index()], Vec::new());
        evaluate_action(&self.0, action, &position.state.values, &mut changes).map_err(|x| self.explain(x))?;
        self.after(position.clone(), &changes)
    }

    /// What a module can do.
    pub fn outcomes(&self, position: &Position, module: usize) -> Result<Vec<Outcome>> {
        let mut menu = Menu::default();
        menu.fill(&self.0, module, &position.state.values).map_err(|problem| self.explain(problem))?;
        let typed = |&(variable, word): &Change| (variable, decode(word, self.model()[variable].ty));
        let outcomes = menu.branches.iter().map(|branch| Outcome {
            choice: branch.choice,
            probability: branch.probability,
            changes: menu.changes[branch.changes.clone()].iter().map(typed).collect(),
        });
        Ok(outcomes.collect())
    }

    /// The state after a step with one outcome of each module.
    pub fn step(&self, position: &Position, outcomes: &[Outcome]) -> Result<Position> {
        let changes = outcomes.iter().flat_map(|outcome| &outcome.changes);
        let changes: Vec<Change> = changes.map(|&(variable, value)| (variable, encode(value))).collect();
        self.after(position.clone(), &changes)
    }

    fn after(&self, mut position: Position, changes: &[Change]) -> Result<Position> {
        changes.iter().for_each(|&change| position.state.set(&self.0, change));
        let settled = position.state.settle(&self.0, |unit, values| {
            if let Some(guard) = self.0.guards.get(unit) {
                position.enabled[unit] = guard.evaluate(values)? != 0;
            }
            Ok(())
        });
        settled.map_err(|problem| self.explain(problem))?;
        Ok(position)
    }

    fn explain(&self, problem: Problem) -> Error {
        problem.explain(self.model(), None)
    }
}
