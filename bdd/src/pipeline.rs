//! The symbolic stages in order, for models whose transitions interleave.

use saftool_frontend::cone::cone;
use saftool_frontend::model::{EventId, Hazard, Model, Rate, Value, VariableKind};
use saftool_frontend::{Budget, Diagnostic, Result, Stage};
use saftool_markov::{Imc, Rows};

use crate::Count;
use crate::abstraction::abstract_space;
use crate::bisimulation::{Action, Chain, System, extract, list, live_states, refine};
use crate::reach::{Runs, Scope, with_space};

/// The work that bisimulation always gets: a few milliseconds. Beyond that, a quarter of a unit for each
/// edge of the listing keeps a refinement that fails to a small share of the solver's time.
const LEAST_ALLOWANCE: u64 = 1 << 18;
/// Weaving multiplies the states, so where there are labels each edge is worth this many units.
const WEAVING_FACTOR: u64 = 32;
/// A listed state with a few edges.
const LEAST_BYTES_PER_STATE: u64 = 64;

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
    let scope = Scope { hazard: None, may_pass_hazard: false, runs: Runs::Qualitative, within: None, labels: &[] };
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
pub fn quotient(model: &Model, hazard: &Hazard, reduction: &Reduction, budget: &Budget) -> Result<Quotient> {
    let mut stages = Vec::new();
    let timer = budget.begin("cone");
    let model = if reduction.skip_cone { model } else { &cone(model, &hazard.expr) };
    let cut = timer.finish();

    // An open rate is not known yet, so like a label it fires even if it is 0 now.
    let labels = [&reduction.keep_labels[..], &reduction.open_rates.concat()].concat();
    let scope = Scope {
        hazard: Some(hazard),
        may_pass_hazard: false,
        runs: Runs::Probabilistic,
        within: None,
        labels: &labels,
    };
    let (states, (system, labels)) = with_space(model, scope, budget, |space, stage| {
        stages.extend((!reduction.skip_cone).then_some(Stage { variables: stage.variables, ..cut }));
        stages.push(stage);
        Ok((space.diagrams.count(&space.reachable), abstract_space(space, reduction)?))
    })?;

    let mut chain = lump_or_list(&system, &states, reduction.refinement, budget, &mut stages)?;
    chain.imc.labels = labels;
    chain.open_steps.resize_with(reduction.open_rates.len(), Rows::default);
    Ok(Quotient { imc: chain.imc, open_steps: chain.open_steps, states, stages })
}

fn lump_or_list(
    system: &System,
    states: &Count,
    refinement: Refinement,
    budget: &Budget,
    stages: &mut Vec<Stage>,
) -> Result<Chain> {
    let edges = listed_edges(system, budget);
    if refinement != Refinement::Never {
        let has_labels = system.actions.iter().any(|(action, _)| matches!(action, Action::Label(_)));
        let allowance = match edges {
            Some(edges) if refinement == Refinement::WhileItPays => {
                LEAST_ALLOWANCE.max(if has_labels { edges * WEAVING_FACTOR } else { edges / 4 })
            }
            _ => u64::MAX,
        };
        let timer = budget.begin("bisimulation");
        let chain = refine(system, allowance, budget)?.map(|refined| extract(system, &refined));
        let mut stage = Stage { states: Some(states.to_string()), ..timer.finish() };
        if let Some(chain) = chain {
            stages.push(Stage { blocks: Some(chain.imc.states()), ..stage });
            return Ok(chain);
        }
        stage.name.push_str(" (given up)");
        stages.push(stage);
    }
    let timer = budget.begin("list");
    edges.ok_or_else(|| budget.out_of_memory())?;
    let chain = list(system, budget)?;
    stages.push(Stage { states: Some(chain.imc.states().to_string()), ..timer.finish() });
    Ok(chain)
}

/// About how many edges a listing would have, or `None` if it is sure not to fit.
fn listed_edges(system: &System, budget: &Budget) -> Option<u64> {
    let states = live_states(system);
    let fits = states < f64::from(u32::MAX) && budget.reserve(states as u64 * LEAST_BYTES_PER_STATE).is_ok();
    fits.then(|| states as u64 * system.steps.len().min(system.bits as usize).max(1) as u64)
}
