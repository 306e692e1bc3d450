//! Phase-type approximations of one delay.

use saftool_export::plot::{Axis, Plot, Scale, Series, Stroke};
use saftool_frontend::model::{Delay, Model, Probability};
use saftool_frontend::{self as frontend, Budget, Diagnostic, Sources, read};
use saftool_markov::delays::{self, Mission, PhaseType};
use serde::{Deserialize, Serialize};

use crate::{Context, Error, Result};

/// The numbers of phases that are tried where none is given.
const CANDIDATES: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
/// The even steps in which the two distribution functions are compared.
const STEPS: usize = 400;
/// A relative error is taken against at least this share of the probability at the bound.
const RELATIVE_FLOOR: f64 = 0.01;

/// What to fit for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FitOptions {
    /// The mission time, above 0.
    pub bound: f64,
    /// The most phases to use. The default is the fewest that meet `fit_error`, up to 32.
    pub phases: Option<usize>,
    /// The relative error to aim at without `phases`. The default is 1e-3.
    pub fit_error: f64,
}

impl FitOptions {
    /// The defaults for a mission time.
    pub fn new(bound: f64) -> FitOptions {
        FitOptions { bound, phases: None, fit_error: 1e-3 }
    }
}

/// The rates out of one phase.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase {
    /// To the next phase. Out of the last phase, to a state in which the event never occurs.
    pub advance: f64,
    /// To the event.
    pub fire: f64,
}

/// The two distribution functions at one time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The time.
    pub time: f64,
    /// The probability that the delay has passed.
    pub exact: f64,
    /// The probability that the chain has fired.
    pub fitted: f64,
}

/// The answer of [`fit`]: a chain that is entered at its first phase.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The delay, as it was given.
    pub delay: String,
    /// The mission time.
    pub bound: f64,
    /// The number of phases.
    pub phases: usize,
    /// The probability that the event occurs at once, without entering the chain.
    pub at_once: f64,
    /// The phases, first to last.
    pub chain: Vec<Phase>,
    /// Whether the chain differs from the delay.
    pub approximate: bool,
    /// The greatest difference at any of `points`.
    pub absolute_error: f64,
    /// The greatest difference relative to the exact value, or to a hundredth of the value at the
    /// bound if that is more.
    pub relative_error: f64,
    /// Both functions from time 0 to the bound.
    pub points: Vec<Point>,
}

impl Fit {
    /// A plot of both functions, as an SVG document.
    pub fn svg(&self) -> Result<String> {
        let curve = |value: fn(&Point) -> f64| self.points.iter().map(|point| (point.time, value(point))).collect();
        let name = format!("{} {}", self.phases, if self.phases == 1 { "phase" } else { "phases" });
        let series = vec![
            Series::new("exact", curve(|point| point.exact)),
            Series { stroke: Stroke::Dashed, ..Series::new(name, curve(|point| point.fitted)) },
        ];
        let (x, y) = (Axis::new("time", Scale::Linear), Axis::new("probability", Scale::Linear));
        Plot::new(&self.delay, x, y, series).svg().map_err(Error)
    }
}

/// Fits a phase-type distribution to a delay that is written as in AltaRica.
///
/// ```
/// use saftool::fit::{FitOptions, fit};
/// # let context = saftool::Context::new(&Default::default())?;
/// let chain = fit(&context, "Weibull(2000, 2)", &FitOptions::new(1000.0))?;
/// assert!(chain.relative_error < 1e-3 && chain.svg()?.starts_with("<svg"));
/// # Ok::<(), saftool::Error>(())
/// ```
pub fn fit(context: &Context, delay: &str, options: &FitOptions) -> Result<Fit> {
    context.run(|budget| {
        if !(options.bound.is_finite() && options.bound > 0.0) {
            return Err(Diagnostic::error(format!("the bound {} is not a finite time above 0", options.bound)).into());
        }
        let mut model = Model::new("", Sources::default());
        let (law, _) = read::delay(&mut model, "DELAY", delay).map_err(|error| error.with_sources(&model.sources))?;
        let mut best = compare(delay, &law, options.phases.unwrap_or(1), options.bound, budget)?;
        for &phases in CANDIDATES[1..].iter().filter(|_| options.phases.is_none()) {
            if best.relative_error <= options.fit_error {
                break;
            }
            let next = compare(delay, &law, phases, options.bound, budget)?;
            // At the jump of a fixed delay the error never falls, yet more phases are better.
            if next.relative_error < best.relative_error || delays::fixed_length(&law).is_some() {
                best = next;
            }
        }
        Ok(best)
    })
}

fn compare(text: &str, delay: &Delay, phases: usize, bound: f64, budget: &Budget) -> frontend::Result<Fit> {
    let law: PhaseType = delays::fit(delay, phases, Mission::covering(&[bound]), budget)?;
    let times = times(delay, bound);
    let point =
        |(&time, fitted): (&f64, Probability)| Point { time, exact: delays::cdf(delay, time).0, fitted: fitted.0 };
    let points: Vec<Point> = times.iter().zip(law.cdf(&times)).map(point).collect();
    let floor = RELATIVE_FLOOR * Some(delays::cdf(delay, bound).0).filter(|&last| last > 0.0).unwrap_or(1.0);
    let worst = |scale: &dyn Fn(&Point) -> f64| {
        points.iter().map(|point| (point.fitted - point.exact).abs() / scale(point)).fold(0.0, f64::max)
    };
    Ok(Fit {
        delay: text.into(),
        bound,
        phases: law.phases.len(),
        at_once: law.at_once.0,
        chain: law.phases.iter().map(|phase| Phase { advance: phase.advance.0, fire: phase.fire.0 }).collect(),
        approximate: !delays::is_markovian(delay),
        absolute_error: worst(&|_| 1.0),
        relative_error: worst(&|point| point.exact.max(floor)),
        points,
    })
}

/// Even steps in time and in probability, so that a delay much shorter than the mission is seen too.
fn times(delay: &Delay, bound: f64) -> Vec<f64> {
    let last = delays::cdf(delay, bound).0;
    let shares = (0..=STEPS).map(|step| step as f64 / STEPS as f64);
    let quantiles = shares.clone().step_by(4).map(|share| delays::quantile(delay, Probability(share * last)));
    let mut times: Vec<f64> = shares.map(|share| share * bound).chain(quantiles.filter(|&time| time < bound)).collect();
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    times
}
