//! What a model holds, and how many states it reaches.

use saftool_bdd::{self as bdd, Exploration};
use saftool_frontend::model::{self as flat, Hazard, VariableKind};
use saftool_frontend::{self as frontend, Budget};
use serde::{Deserialize, Serialize};

use crate::model::Content;
use crate::{Context, Model, Result, Stage};

/// How time passes in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Time {
    /// No event has a delay.
    Untimed,
    /// Events have delays.
    Continuous,
    /// All modules step together.
    Discrete,
}

/// The parts of a flattened model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outline {
    /// The top block, or the file's stem.
    pub name: String,
    /// How time passes.
    pub time: Time,
    /// The number of state variables.
    pub state_variables: usize,
    /// The number of flow variables.
    pub flow_variables: usize,
    /// The number of events; SAML has none.
    pub events: usize,
    /// The number of transitions, with synchronisations expanded; SAML has none.
    pub transitions: usize,
    /// The number of SAML modules.
    pub modules: usize,
    /// The names of the parameters, which `--set` takes.
    pub parameters: Vec<String>,
    /// The names of the observers and formulas.
    pub observers: Vec<String>,
    /// The hazard that an analysis would take, if there is one.
    pub hazard: Option<String>,
}

impl Outline {
    pub(crate) fn of(model: &flat::Model, hazard: Option<&Hazard>) -> Outline {
        let state_variables = model.variables.iter().filter(|variable| variable.kind == VariableKind::State).count();
        Outline {
            name: model.name.clone(),
            time: match (model.is_synchronous(), model.is_timed()) {
                (true, _) => Time::Discrete,
                (false, true) => Time::Continuous,
                (false, false) => Time::Untimed,
            },
            state_variables,
            flow_variables: model.variables.len() - state_variables,
            events: model.events.len(),
            transitions: model.transitions().len(),
            modules: model.modules().len(),
            parameters: model.parameters.iter().map(|parameter| parameter.name.clone()).collect(),
            observers: model.observers.iter().map(|observer| observer.name.clone()).collect(),
            hazard: hazard.map(|hazard| hazard.name.clone()),
        }
    }
}

/// The answer of [`info`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The reachable states of the whole model, in decimal.
    pub states: String,
    /// Its parts. A stored quotient has none.
    pub model: Option<Outline>,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// Counts the reachable states of the whole model, and refuses if one of them has an error.
///
/// ```
/// # let context = saftool::Context::new(&Default::default())?;
/// let model = saftool::Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// assert_eq!(saftool::info(&context, &model)?.states, "28");
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn info(context: &Context, model: &Model) -> Result<Info> {
    model.analyse(context, |budget| match &model.content {
        Content::Stored(stored) => {
            Ok(Info { states: stored.states(budget)?.to_string(), model: None, stages: Vec::new() })
        }
        Content::Flat { model, hazard } => {
            let found = explore(model, budget)?;
            context.warn(&model.sources, found.warnings)?;
            let outline = Outline::of(model, hazard.as_ref().ok());
            Ok(Info { states: found.states.to_string(), model: Some(outline), stages: Stage::list(found.stages) })
        }
    })
}

/// Visits the reachable states in the way that suits the model's dynamics. Call it on the pool.
pub(crate) fn explore(model: &flat::Model, budget: &Budget) -> frontend::Result<Exploration> {
    if model.is_synchronous() { bdd::synchronous::explore(model, budget) } else { bdd::explore(model, budget) }
}
