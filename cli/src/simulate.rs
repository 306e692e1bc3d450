//! Monte Carlo simulation on the true distributions. It builds no state space, so it also takes
//! models with unbounded variables. Every tie is drawn at random.
//!
//! ```
//! use saftool::{Context, Model, simulate};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
//! let mut options = simulate::Options::new([3600.0]);
//! options.runs = 2000;
//! let estimate = &simulate::run(&context, &model, &options)?.results[0];
//! assert!(estimate.lower < 0.1911 && 0.1911 < estimate.upper);
//! # Ok::<(), saftool::Error>(())
//! ```

use std::ops::Range;

use saftool_frontend::model::{self as flat, Expr, Type};
use saftool_frontend::{self as frontend, Budget, Diagnostic, Error, read};
use saftool_markov::simulate::{Experiment, MAX_RUNS, Measures, Moments, Tally, interval, simulate};
use serde::{Deserialize, Serialize};

use crate::merge::{Content, Part, Shard};
use crate::{Context, Model, Result};

/// What to simulate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Mission times; for SAML without [`dt`](crate::LoadOptions::dt), numbers of steps.
    pub bounds: Vec<f64>,
    /// How many histories to draw. The default is 100,000.
    pub runs: u64,
    /// One seed gives one result, at any number of threads or shards. The default is 1.
    pub seed: u64,
    /// Numeric or Boolean observers or expressions whose means are wanted.
    pub observe: Vec<String>,
    /// Ends each run at the hazard. The probability is the same, and the other measures are left out.
    pub stop_at_hazard: bool,
}

impl Options {
    /// The default experiment for these bounds.
    pub fn new(bounds: impl Into<Vec<f64>>) -> Options {
        Options { bounds: bounds.into(), runs: 100_000, seed: 1, observe: Vec::new(), stop_at_hazard: false }
    }
}

/// The answer of [`run`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The hazard's name or expression.
    pub hazard: String,
    /// How many histories were drawn.
    pub runs: u64,
    /// The seed.
    pub seed: u64,
    /// One for each bound, in the order given.
    pub results: Vec<Estimate>,
}

/// What the runs show up to one bound. All intervals have 99% confidence.
///
/// The measures that need whole runs are `None` if some runs ended at the hazard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The bound, as it was given.
    pub bound: f64,
    /// The runs that met the hazard by then.
    pub hits: u64,
    /// Their share of all runs: the unreliability.
    pub probability: f64,
    /// The low end of its Clopper-Pearson interval.
    pub lower: f64,
    /// The high end, which is above 0 even if there is no hit.
    pub upper: f64,
    /// The probability that the hazard holds at the bound.
    pub unavailability: Option<Mean>,
    /// The time spent in the hazard.
    pub time_in_hazard: Option<Mean>,
    /// How often the hazard begins.
    pub occurrences: Option<Mean>,
    /// One for each of [`Options::observe`].
    pub observed: Option<Vec<Observed>>,
}

/// A mean over the runs. It has no interval where the runs are too few, or too alike, to give one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mean {
    /// The mean.
    pub mean: f64,
    /// The low end of its interval.
    pub lower: Option<f64>,
    /// The high end.
    pub upper: Option<f64>,
}

/// The means of one observed expression.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Observed {
    /// The expression, as it was given.
    pub expression: String,
    /// Its value at the bound.
    pub at_bound: Mean,
    /// Its average from 0 to the bound.
    pub over_time: Mean,
}

/// Makes all runs.
pub fn run(context: &Context, model: &Model, options: &Options) -> Result<Simulation> {
    model.analyse(context, |budget| Ok(sample(context, model, options, 0..options.runs, budget)?.finish()))
}

/// Makes one part of the runs, for [`merge`](crate::merge::merge) to join with the others.
pub fn shard(context: &Context, model: &Model, options: &Options, part: Part) -> Result<Shard> {
    model.analyse(context, |budget| {
        let sampled = sample(context, model, options, part.range(options.runs), budget)?;
        Ok(Shard::new(model, options, part, Content::Simulate(sampled)))
    })
}

/// Some runs of an experiment. This is what a shard stores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sampled {
    hazard: String,
    /// The time that one unit of the tally stands for.
    time_unit: f64,
    options: Options,
    tally: Tally,
}

/// Makes the runs with these numbers. Call it on the pool.
pub(crate) fn sample(
    context: &Context,
    model: &Model,
    options: &Options,
    runs: Range<u64>,
    budget: &Budget,
) -> frontend::Result<Sampled> {
    check(options)?;
    let (mut flat, hazard) = (model.flat()?.clone(), model.hazard()?);
    let observed = options.observe.iter().map(|text| observed(&mut flat, text)).collect::<frontend::Result<_>>()?;
    let bounds = model.horizons(&options.bounds)?;
    let experiment = Experiment { bounds, observed, seed: options.seed, runs, stop_at_hazard: options.stop_at_hazard };
    budget.begin("simulate");
    let sample = simulate(&flat, hazard, &experiment, budget).map_err(|error| error.with_sources(&flat.sources))?;
    context.warn(&flat.sources, sample.warnings)?;
    let time_unit = model.options.dt.filter(|_| flat.is_synchronous()).unwrap_or(1.0);
    Ok(Sampled { hazard: hazard.name.clone(), time_unit, options: options.clone(), tally: sample.tally })
}

pub(crate) fn check(options: &Options) -> frontend::Result<()> {
    if options.runs > MAX_RUNS {
        return Err(Error::limit(Diagnostic::error(format!("the limit of {MAX_RUNS:e} runs is passed"))));
    }
    if options.runs == 0 {
        return Err(Diagnostic::error("a simulation needs at least one run").into());
    }
    if options.stop_at_hazard && !options.observe.is_empty() {
        return Err(Diagnostic::error("runs that stop at the hazard cannot give the mean of an observer").into());
    }
    Ok(())
}

fn observed(model: &mut flat::Model, text: &str) -> frontend::Result<Expr> {
    let expr = read::expression(model, "--observe", text).map_err(|error| error.with_sources(&model.sources))?;
    match expr.ty() {
        Type::Boolean | Type::Integer | Type::Real => Ok(expr),
        Type::Symbol | Type::Domain(_) => Err(Diagnostic::error(format!("`{text}` is not a number, and has no mean"))
            .hint(format!("compare it with a value, as in `--observe '{text} == VALUE'`"))
            .into()),
    }
}

impl Sampled {
    /// Whether this can be that part of its experiment.
    pub(crate) fn is_part(&self, part: Part) -> bool {
        let runs = part.range(self.options.runs);
        check(&self.options).is_ok()
            && self.tally.runs == runs.end - runs.start
            && self.tally.fits(self.options.bounds.len(), self.options.observe.len())
    }

    /// Adds other runs; `None` if they are of another experiment.
    pub(crate) fn join(self, other: Sampled) -> Option<Sampled> {
        let same = (&self.hazard, self.time_unit, &self.options) == (&other.hazard, other.time_unit, &other.options);
        same.then(|| Sampled { tally: self.tally.join(other.tally), ..self })
    }

    pub(crate) fn finish(self) -> Simulation {
        let results = (0..self.options.bounds.len()).map(|position| self.estimate(position)).collect();
        Simulation { hazard: self.hazard, runs: self.tally.runs, seed: self.options.seed, results }
    }

    fn estimate(&self, position: usize) -> Estimate {
        let (runs, hits) = (self.tally.runs, self.tally.hits[position]);
        let (probability, [lower, upper]) = interval::proportion(hits, runs);
        let measures = self.tally.measures.as_ref().map(|measures| &measures[position]);
        let mean = |moments: &Moments, unit: f64| {
            let (mean, ends) = interval::mean(moments, runs);
            Mean { mean: mean * unit, lower: ends.map(|ends| ends[0] * unit), upper: ends.map(|ends| ends[1] * unit) }
        };
        let unavailability = |measures: &Measures| {
            let (mean, [lower, upper]) = interval::proportion(measures.in_hazard, runs);
            Mean { mean, lower: Some(lower), upper: Some(upper) }
        };
        let observed = |measures: &Measures| {
            let observed = self.options.observe.iter().zip(&measures.observed).map(|(text, sums)| Observed {
                expression: text.clone(),
                at_bound: mean(&sums.at_bound, 1.0),
                over_time: mean(&sums.over_time, 1.0),
            });
            observed.collect()
        };
        Estimate {
            bound: self.options.bounds[position],
            hits,
            probability,
            lower,
            upper,
            unavailability: measures.map(unavailability),
            time_in_hazard: measures.map(|measures| mean(&measures.time_in_hazard, self.time_unit)),
            occurrences: measures.map(|measures| mean(&measures.occurrences, 1.0)),
            observed: measures.map(observed),
        }
    }
}
