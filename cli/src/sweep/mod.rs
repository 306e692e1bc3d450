//! One analysis over a grid of parameters, and the sensitivity of its result to each parameter.
//!
//! ```
//! use saftool::{Context, Model, Query, sweep};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
//! let mut options = sweep::Options::new(Query::new([3600.0]));
//! options.vary.push(sweep::Variation::parse("Main.P.lambda", "1e-4..1e-2:3:log")?);
//! let swept = sweep::run(&context, &model, &options)?;
//! swept.check_complete()?;
//! assert!(swept.to_csv().starts_with("Main.P.lambda,bound,") && swept.to_svg()?.starts_with("<svg"));
//! let rows = swept.results;
//! assert_eq!(rows[1].parameters["Main.P.lambda"], sweep::Setting::Real(1e-3));
//! assert!(rows[0].upper < rows[1].lower && rows[1].upper < rows[2].lower);
//! # Ok::<(), saftool::Error>(())
//! ```

mod output;
mod plan;
mod results;
pub(crate) mod reuse;
mod sensitivity;
#[cfg(test)]
mod tests;
mod variation;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;
use saftool_frontend::{self as frontend, Budget, Diagnostic, Error, ErrorKind};
use saftool_markov::Objective;
use serde::{Deserialize, Serialize};

use crate::merge::{Content, Part, Shard};
use crate::{Context, Model, Query, Result, dcca, simulate};
use plan::Plan;
pub(crate) use results::Swept;
use results::{Answer, Figure};
pub use results::{Failure, Row, Sweep};
use reuse::Reductions;
pub use sensitivity::Sensitivity;
pub use variation::{Setting, Variation};

/// The analysis that runs at each point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Analysis {
    /// [`pmax`](crate::pmax).
    #[default]
    Pmax,
    /// [`pmin`](crate::pmin).
    Pmin,
    /// [`simulate::run`], with one seed for all points.
    Simulate,
    /// The fault-tree figure of [`dcca::critical_sets`].
    Dcca,
}

/// What to sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The bounds, and for `pmax` and `pmin` the rest of the question.
    pub query: Query,
    /// The analysis.
    pub analysis: Analysis,
    /// The axes of the grid. The last varies fastest.
    pub vary: Vec<Variation>,
    /// In place of a grid, ranks the real parameters by the elasticity of the result.
    pub sensitivity: bool,
    /// For [`Analysis::Simulate`]: see [`simulate::Options::runs`].
    pub runs: u64,
    /// For [`Analysis::Simulate`]: see [`simulate::Options::seed`].
    pub seed: u64,
}

impl Options {
    /// `pmax`, with nothing varied yet.
    pub fn new(query: Query) -> Options {
        let simulate::Options { runs, seed, .. } = simulate::Options::new([]);
        Options { query, analysis: Analysis::Pmax, vary: Vec::new(), sensitivity: false, runs, seed }
    }

    fn simulation(&self) -> simulate::Options {
        let defaults = simulate::Options::new(self.query.bounds.clone());
        simulate::Options { runs: self.runs, seed: self.seed, stop_at_hazard: true, ..defaults }
    }
}

/// Analyses every point. One that has no answer gives rows with an [`error`](Row::error), and the
/// others are not lost.
pub fn run(context: &Context, model: &Model, options: &Options) -> Result<Sweep> {
    model.analyse(context, |budget| Ok(sweep(context, model, options, None, budget)?.finish()))
}

/// Analyses one part of the points, for [`merge`](crate::merge::merge) to join with the others.
///
/// ```
/// use saftool::merge::{Merged, Part, Shard, merge};
/// use saftool::{Query, sweep};
///
/// # let context = saftool::Context::new(&Default::default())?;
/// # let model = saftool::Model::load(&context, "examples/cooling.alt", &Default::default())?;
/// let mut options = sweep::Options::new(Query::new([100.0]));
/// options.vary.push(sweep::Variation::parse("*.lambda", "1e-4,1e-3")?);
/// let mut shards = Vec::new();
/// for index in 1..=2 {
///     let text = sweep::shard(&context, &model, &options, Part::new(index, 2)?)?.to_json();
///     shards.push(Shard::parse("a worker's answer", &text)?);
/// }
/// assert_eq!(merge(shards)?, Merged::Sweep(sweep::run(&context, &model, &options)?));
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn shard(context: &Context, model: &Model, options: &Options, part: Part) -> Result<Shard> {
    model.analyse(context, |budget| {
        let swept = sweep(context, model, options, Some(part), budget)?;
        Ok(Shard::new(model, options, part, Content::Sweep(swept)))
    })
}

fn sweep(
    context: &Context,
    model: &Model,
    options: &Options,
    part: Option<Part>,
    budget: &Budget,
) -> frontend::Result<Swept> {
    let (flat, hazard) = (model.flat()?, model.hazard()?);
    options.query.question(model, Objective::Max)?;
    simulate::check(&options.simulation())?;
    let plan = Plan::new(flat, options)?;
    let total = plan.points() as u64;
    let range = part.map_or(0..total, |part| part.range(total));
    let budget = &budget_for_points(budget, (range.end - range.start) as usize * options.query.bounds.len());
    let worker = Worker { context, model, options, plan: &plan, reductions: Reductions::default(), budget };
    let answers = worker.answer_all(range.start as usize..range.end as usize);
    let (hazard, bounds) = (hazard.name.clone(), options.query.bounds.clone());
    Ok(Swept { hazard, analysis: options.analysis, bounds, plan, answers })
}

/// The budget less the time that it takes to hand over the rows, so that a time limit loses none.
fn budget_for_points(whole: &Budget, rows: usize) -> Budget {
    const SECONDS_PER_ROW: f64 = 1e-4;
    let time =
        whole.time_left().map(|left| left - (left / 2).min(Duration::from_secs_f64(SECONDS_PER_ROW * rows as f64)));
    whole.begin("sweep");
    let listener = whole.clone();
    let progress = move |stage: &str, remark: &str| listener.progress(|| format!("{stage} {remark}"));
    Budget::new(time, whole.memory(), Some(Arc::new(progress)))
}

struct Worker<'a> {
    context: &'a Context,
    model: &'a Model,
    options: &'a Options,
    plan: &'a Plan,
    reductions: Reductions,
    budget: &'a Budget,
}

impl Worker<'_> {
    fn answer_all(&self, mut points: Range<usize>) -> Vec<Answer> {
        // The first point goes alone, so that the others find its reduction.
        let mut found = Vec::from_iter(points.next().map(|point| (point, self.analyse(point))));
        let (alone, next) = (found.len(), AtomicUsize::new(points.start));
        // One task for each thread, so that no more analyses than that hold memory at a time.
        found.par_extend((0..rayon::current_num_threads()).into_par_iter().flat_map_iter(|_| {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            taken.take_while(|&point| point < points.end).map(|point| (point, self.analyse(point)))
        }));
        found.sort_by_key(|&(point, _)| point);
        // What ran out of memory beside other points may fit alone.
        for (point, result) in &mut found[alone..] {
            if result.as_ref().is_err_and(|error| error.kind == ErrorKind::Limit) && rayon::current_num_threads() > 1 {
                self.reductions.clear();
                *result = self.analyse(*point);
            }
        }
        found.into_iter().map(|(_, result)| Answer::new(result)).collect()
    }

    fn analyse(&self, point: usize) -> frontend::Result<Vec<Figure>> {
        let is_late = || self.budget.time_left().is_some_and(|left| left.is_zero());
        match (!is_late()).then(|| self.figures(point)) {
            Some(Err(error)) if error.kind == ErrorKind::Invalid || !is_late() => Err(error),
            Some(Ok(figures)) => Ok(figures),
            _ => Err(Error::limit(Diagnostic::error("the time limit was hit"))),
        }
    }

    fn figures(&self, point: usize) -> frontend::Result<Vec<Figure>> {
        let Worker { context, options, budget, .. } = *self;
        budget.check()?;
        let settings = self.plan.settings(point);
        let model = &self.model.with_parameters(context, &settings, budget)?;
        let solve = |objective| {
            let varied: Vec<&str> = settings.iter().map(|(name, _)| name.as_str()).collect();
            let answer = self.reductions.solve(context, model, &varied, &options.query, objective, budget)?;
            Ok(answer.results.iter().map(|estimate| Figure::solved(estimate, answer.approximate)).collect())
        };
        match options.analysis {
            Analysis::Pmax => solve(Objective::Max),
            Analysis::Pmin => solve(Objective::Min),
            Analysis::Simulate => {
                let sampled = simulate::sample(context, model, &options.simulation(), 0..options.runs, budget)?;
                Ok(sampled.finish().results.iter().map(|x| Figure::new(x.probability, x.lower, x.upper)).collect())
            }
            Analysis::Dcca => {
                let request = dcca::Options { count: true, bounds: options.query.bounds.clone(), ..Default::default() };
                let found = dcca::analyse(context, model, &request, budget)?;
                Ok(found.results.iter().map(|x| Figure::new(x.probability, x.probability, x.probability)).collect())
            }
        }
    }
}

fn refusal(message: impl Into<String>, hint: &str) -> frontend::Error {
    Diagnostic::error(message).hint(hint).into()
}
