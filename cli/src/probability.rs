//! The greatest and the least probability of the hazard within a bound.

use saftool_bdd::{Reduction, statics};
use saftool_frontend::{self as frontend, Budget, Diagnostic};
use saftool_markov::delays::Phases;
use saftool_markov::{self as markov, Objective, Question, Solution};
use serde::{Deserialize, Serialize};

use crate::minimize::reduce;
use crate::model::Content;
use crate::stored::Chain;
use crate::{Context, Model, Result, Stage};

/// What the adversary sees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheduler {
    /// The clock.
    #[default]
    Timed,
    /// Only the number of steps taken in the uniform CTMDP.
    TimeAbstract,
}

/// A question for [`pmax`] or [`pmin`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    /// Mission times; for SAML without [`dt`](crate::LoadOptions::dt), numbers of steps.
    pub bounds: Vec<f64>,
    /// Each result has `upper - lower <= precision * upper`. The default is 1e-6.
    pub precision: f64,
    /// What the adversary sees.
    pub scheduler: Scheduler,
    /// Replaces every delay that is not exponential by this many phases, even where an exact method applies.
    pub phases: Option<usize>,
    /// The relative error to aim at where the phases are chosen automatically. The default is 1e-3.
    pub fit_error: f64,
}

impl Query {
    /// The default question about these bounds.
    pub fn new(bounds: impl Into<Vec<f64>>) -> Query {
        Query { bounds: bounds.into(), precision: 1e-6, scheduler: Scheduler::Timed, phases: None, fit_error: 1e-3 }
    }

    pub(crate) fn phase_choice(&self) -> Phases {
        self.phases.map_or(Phases::Automatic { error: self.fit_error }, Phases::Fixed)
    }

    /// The checked question, as the solvers take it.
    pub(crate) fn question(&self, model: &Model, objective: Objective) -> frontend::Result<Question> {
        for (name, value) in [("precision", self.precision), ("fit error", self.fit_error)] {
            if !(value > 0.0 && value < 1.0) {
                return Err(Diagnostic::error(format!("the {name} {value} does not lie between 0 and 1")).into());
            }
        }
        if self.phases == Some(0) {
            return Err(Diagnostic::error("a delay needs at least one phase").into());
        }
        let scheduler = match self.scheduler {
            Scheduler::Timed => markov::Scheduler::Timed,
            Scheduler::TimeAbstract => markov::Scheduler::TimeAbstract,
        };
        Ok(Question { bounds: model.horizons(&self.bounds)?, objective, scheduler, precision: self.precision })
    }
}

/// The probability of the hazard within one bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The bound, as it was given.
    pub bound: f64,
    /// The best single figure.
    pub probability: f64,
    /// At most the true value of the Markov model that was solved.
    pub lower: f64,
    /// At least that value.
    pub upper: f64,
    /// Where that model only approximates yours: the estimated absolute error of doing so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approximation_error: Option<f64>,
}

/// The answer of [`pmax`] or [`pmin`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Probabilities {
    /// The hazard's name or expression.
    pub hazard: String,
    /// One for each bound, in the order given.
    pub results: Vec<Estimate>,
    /// Whether some delay was replaced by a phase-type distribution.
    pub approximate: bool,
    /// What ran, in a few words.
    pub method: String,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

impl Probabilities {
    /// Whether at every bound `upper`, plus the estimated error of any approximation, is at most `limit`.
    pub fn at_most(&self, limit: f64) -> bool {
        // An approximation that comes with no estimate of its error proves nothing.
        let unknown_error = if self.approximate { 1.0 } else { 0.0 };
        let worst = |result: &Estimate| (result.upper + result.approximation_error.unwrap_or(unknown_error)).min(1.0);
        self.results.iter().all(|result| worst(result) <= limit)
    }

    /// The public form of a solution.
    pub(crate) fn new(hazard: &str, query: &Query, solution: Solution) -> Probabilities {
        let results = query.bounds.iter().zip(solution.estimates).map(|(&bound, estimate)| Estimate {
            bound,
            probability: estimate.probability.0,
            lower: estimate.lower.0,
            upper: estimate.upper.0,
            approximation_error: estimate.approximation_error,
        });
        Probabilities {
            hazard: hazard.into(),
            results: results.collect(),
            approximate: solution.approximate,
            method: solution.method,
            stages: Stage::list(solution.stages),
        }
    }
}

/// The greatest probability, over all adversaries, that the hazard occurs within each bound.
///
/// ```
/// # use saftool::{Context, Model, Query};
/// # let context = Context::new(&Default::default())?;
/// let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// let answer = saftool::pmax(&context, &model, &Query::new([100.0, 3600.0]))?;
/// assert!(answer.at_most(0.2) && !answer.at_most(0.1));
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn pmax(context: &Context, model: &Model, query: &Query) -> Result<Probabilities> {
    model.analyse(context, |budget| solve(context, model, query, Objective::Max, budget))
}

/// The least probability, over all adversaries, that the hazard occurs within each bound.
///
/// ```
/// # use saftool::{Context, Model, Query};
/// # let context = Context::new(&Default::default())?;
/// let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// let answer = saftool::pmin(&context, &model, &Query::new([3600.0]))?;
/// assert!(answer.results[0].lower > 0.1);
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn pmin(context: &Context, model: &Model, query: &Query) -> Result<Probabilities> {
    model.analyse(context, |budget| solve(context, model, query, Objective::Min, budget))
}

/// Answers by the method that suits the model. Call it on the pool.
pub(crate) fn solve(
    context: &Context,
    model: &Model,
    query: &Query,
    objective: Objective,
    budget: &Budget,
) -> frontend::Result<Probabilities> {
    let question = query.question(model, objective)?;
    if let Content::Stored(stored) = &model.content {
        let (chain, hazard) = stored.chain()?;
        return Ok(Probabilities::new(&hazard, query, solve_chain(chain, &question, query, budget)?));
    }
    let (flat, hazard) = (model.flat()?, model.hazard()?);
    if !flat.is_synchronous() {
        if !flat.is_timed() {
            return Err(untimed());
        }
        if query.phases.is_none()
            && let Some(solution) = statics::probability(flat, hazard, &question, budget)?
        {
            return Ok(Probabilities::new(&hazard.name, query, solution));
        }
    }
    let reduced = reduce(context, flat, hazard, &Reduction::default(), budget)?;
    let mut solution = solve_chain(reduced.chain, &question, query, budget)?;
    solution.stages.splice(..0, reduced.stages);
    Ok(Probabilities::new(&hazard.name, query, solution))
}

fn solve_chain(chain: Chain, question: &Question, query: &Query, budget: &Budget) -> frontend::Result<Solution> {
    match chain {
        Chain::Interactive(imc) if imc.labels.iter().all(|label| label.delay.is_some()) => {
            markov::delays::solve(*imc, question, &query.phase_choice(), budget)
        }
        Chain::Synchronous(mdp) => markov::solve::solve_steps(&mdp, question, budget),
        Chain::Interactive(_) | Chain::Plain(_) => Err(untimed()),
    }
}

/// The refusal to give a probability without time.
pub(crate) fn untimed() -> frontend::Error {
    Diagnostic::error("the model is untimed, and a probability needs delays")
        .hint("give the events delays in the model, or with an option such as `--delay '*=exponential(1e-4)'`")
        .hint("`saftool dcca` lists the critical sets without any")
        .into()
}
