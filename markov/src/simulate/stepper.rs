//! Steps chosen by hand, on the evaluator that the simulation uses.

use saftool_frontend::model::{Model, Timing, TransitionId, Value, VariableId};
use saftool_frontend::{Budget, Error, Result};

use super::problem::Problem;
use super::program::Program;
use super::state::{Change, State, evaluate_action};
use super::synchronous::Menu;
use super::term::{decode, encode};

/// A whole model, ready to be stepped through. Its steps take no account of the length of delays.
pub struct Stepper {
    program: Program,
    timed: bool,
}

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
        Ok(Stepper { timed: model.is_timed(), program: Program::new(model, &[], budget)? })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.program.model
    }

    /// The initial state.
    pub fn start(&self) -> Result<Position> {
        self.after(
            Position { state: State::unsettled(&self.program), enabled: vec![false; self.program.guards.len()] },
            &[],
        )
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
        self.timed && model[model[transition].event].timing() == Timing::Instantaneous
    }

    /// The values that an enabled transition assigns.
    pub fn effect(&self, position: &Position, transition: TransitionId) -> Result<Vec<(VariableId, Value)>> {
        let (action, mut changes) = (&self.program.actions[transition.index()], Vec::new());
        evaluate_action(&self.program, action, &position.state.values, &mut changes).map_err(|x| self.explain(x))?;
        Ok(self.typed(&changes))
    }

    /// The state after an enabled transition.
    pub fn fire(&self, position: &Position, transition: TransitionId) -> Result<Position> {
        self.after(position.clone(), &self.effect(position, transition)?)
    }

    /// What a module can do.
    pub fn outcomes(&self, position: &Position, module: usize) -> Result<Vec<Outcome>> {
        let mut menu = Menu::default();
        menu.fill(&self.program, module, &position.state.values).map_err(|problem| self.explain(problem))?;
        let outcomes = menu.branches.iter().map(|branch| Outcome {
            choice: branch.choice,
            probability: branch.probability,
            changes: self.typed(&menu.changes[branch.changes.clone()]),
        });
        Ok(outcomes.collect())
    }

    /// The state after a step with one outcome of each module.
    pub fn step(&self, position: &Position, outcomes: &[Outcome]) -> Result<Position> {
        self.after(position.clone(), outcomes.iter().flat_map(|outcome| &outcome.changes))
    }

    fn typed(&self, changes: &[Change]) -> Vec<(VariableId, Value)> {
        changes.iter().map(|&(variable, word)| (variable, decode(word, self.model()[variable].ty))).collect()
    }

    fn after<'a>(
        &self,
        mut position: Position,
        changes: impl IntoIterator<Item = &'a (VariableId, Value)>,
    ) -> Result<Position> {
        changes.into_iter().for_each(|&(variable, value)| position.state.set(&self.program, (variable, encode(value))));
        let settled = position.state.settle(&self.program, |unit, values| {
            if let Some(guard) = self.program.guards.get(unit) {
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
