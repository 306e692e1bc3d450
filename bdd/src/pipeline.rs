//! The symbolic stages in order, for models whose transitions interleave.

use saftool_frontend::model::{EventId, Hazard, Model, Rate, Value, VariableKind};
use saftool_frontend::{Budget, Diagnostic, Result, Stage};
use saftool_markov::{Imc, Rows};

use crate::Count;
use crate::reach::{Runs, Scope, with_space};

/// The reachable states of a whole model.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// How many there are.
    pub states: Count,
    /// For each variable, in ascending order, a set that holds every value it takes in them.
    /// It is empty for a flow that no transition reads and that cannot go wrong.
    pub values: Vec<Vec<Value>>,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// How far bisimulation goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Refinement {
    /// Each state stays a block of its own.
    Never,
    /// It is given up once listing the states looks cheaper.
    #[default]
    WhileItPays,
    /// It runs to the coarsest partition.
    Complete,
}

/// Which reductions run, and what they keep.
#[derive(Clone, Debug, Default)]
pub struct Reduction {
    /// Leaves out the cone of influence.
    pub skip_cone: bool,
    /// How far bisimulation goes.
    pub refinement: Refinement,
    /// Events that stay labels although they need no clock.
    pub keep_labels: Vec<EventId>,
    /// Groups of exponential events whose rate is left open: see [`Quotient::with_rates`].
    pub open_rates: Vec<Vec<EventId>>,
}

/// A model reduced for one hazard.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// One state for each block. It lacks the steps of [`Reduction::open_rates`].
    pub imc: Imc,
    /// For each group of [`Reduction::open_rates`], how many of its transitions make each step.
    pub open_steps: Vec<Rows<f64>>,
    /// The states that the blocks stand for.
    pub states: Count,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

impl Quotient {
    /// The chain in which all events of each open group have the rate given for it.
    pub fn with_rates(&self, rates: &[Rate]) -> Imc {
        let mut all = Rows::default();
        for state in self.imc.state_ids() {
            let open =
                self.open_steps.iter().zip(rates).flat_map(|(steps, rate)| {
                    steps.row(state).map(move |(target, count)| (target, Rate(count * rate.0)))
                });
            for (target, rate) in self.imc.rates.row(state).chain(open).filter(|(_, rate)| rate.0 > 0.0) {
                all.push(state, target, rate);
            }
        }
        Imc { rates: all, ..self.imc.clone() }
    }
}

/// Counts the reachable states of the whole model, and refuses if one of them has an error.
pub fn explore(model: &Model, budget: &Budget) -> Result<Exploration> {
    let scope = Scope { hazard: None, runs: Runs::Qualitative, within: None, labels: &[] };
    with_space(model, scope, budget, |space, stage| {
        let values = model.variable_ids().map(|variable| match model[variable].kind {
            VariableKind::State => space.encoder.layout.field(variable).values.clone(),
            VariableKind::Flow => space.encoder.flow_values(variable).unwrap_or_default(),
        });
        let states = space.diagrams.count(&space.reachable);
        Ok(Exploration { states, values: values.collect(), warnings: Vec::new(), stages: vec![stage] })
    })
}

/// Reduces a model to the chain that decides its hazard.
pub fn quotient(_model: &Model, _hazard: &Hazard, _reduction: &Reduction, _budget: &Budget) -> Result<Quotient> {
    Err(Diagnostic::error("reduction is not built yet").into())
}
