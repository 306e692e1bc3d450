//! The answers at the points: as a shard stores them, and as the caller gets them.

use std::collections::BTreeMap;

use saftool_frontend::{self as frontend, ErrorKind};
use serde::{Deserialize, Serialize};

use super::plan::{MAX_POINTS, Plan};
use super::sensitivity::{Sensitivity, rank};
use super::{Analysis, Setting};
use crate::Estimate;
use crate::merge::Part;

/// The answer of [`run`](super::run).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The hazard's name or expression.
    pub hazard: String,
    /// The analysis that ran at each point.
    pub analysis: Analysis,
    /// The parameters of the grid, in the order given.
    pub parameters: Vec<String>,
    /// Whether some delay was replaced by a phase-type distribution at some point.
    pub approximate: bool,
    /// For each point, one row for each bound. A sensitivity ranking has the model's own point only.
    pub results: Vec<Row>,
    /// If asked for: for each bound, the real parameters by falling size of their elasticity.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sensitivity: Vec<Sensitivity>,
}

/// The result at one point and one bound. It has either its three figures or an error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The varied parameters.
    pub parameters: BTreeMap<String, Setting>,
    /// The bound, as it was given.
    pub bound: f64,
    /// The best single figure.
    pub probability: Option<f64>,
    /// The low end of its enclosure or, from a simulation, of its 99% interval.
    pub lower: Option<f64>,
    /// The high end.
    pub upper: Option<f64>,
    /// See [`Estimate::approximation_error`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub approximation_error: Option<f64>,
    /// Why the point has no answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Failure>,
}

/// Why a point has no answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The first line of each message.
    pub message: String,
    /// Whether a limit was hit. Otherwise the model is wrong at this point.
    pub limit: bool,
}

impl Sweep {
    /// Refuses, naming the first, if some point has no answer.
    pub fn check_complete(&self) -> crate::Result<()> {
        let rows = self.results.iter().filter_map(|row| Some((self.describe(row), row.error.as_ref()?)));
        let ranks =
            self.sensitivity.iter().filter_map(|x| Some((format!("a change of {}", x.parameter), x.error.as_ref()?)));
        let mut failed: Vec<(String, &Failure)> = rows.chain(ranks).collect();
        let Some((point, first)) = failed.first().cloned() else { return Ok(()) };
        failed.sort_by(|a, b| a.0.cmp(&b.0));
        failed.dedup_by(|a, b| a.0 == b.0);
        let mut diagnostic = frontend::Diagnostic::error(format!("no answer for {point}: {}", first.message));
        if failed.len() > 1 {
            diagnostic = diagnostic.note(format!("{} points have no answer in all", failed.len()));
        }
        let diagnostic = diagnostic.hint("to see the whole message, analyse that point alone with `--set`");
        let limits_only = failed.iter().all(|(_, failure)| failure.limit);
        Err(crate::Error(if limits_only { frontend::Error::limit(diagnostic) } else { diagnostic.into() }))
    }

    fn describe(&self, row: &Row) -> String {
        let settings: Vec<String> = row.parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
        if settings.is_empty() { "the model as it is".into() } else { settings.join(", ") }
    }
}

/// Some consecutive points of a sweep. This is what a shard stores.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Swept {
    pub(super) hazard: String,
    pub(super) analysis: Analysis,
    pub(super) bounds: Vec<f64>,
    pub(super) plan: Plan,
    pub(super) answers: Vec<Answer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Answer {
    /// One for each bound.
    Figures(Vec<Figure>),
    Failure(Failure),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Figure {
    pub probability: f64,
    pub lower: f64,
    pub upper: f64,
    pub approximation_error: Option<f64>,
}

impl Figure {
    pub fn new(probability: f64, lower: f64, upper: f64) -> Figure {
        Figure { probability, lower, upper, approximation_error: None }
    }

    /// An approximation that comes with no estimate of its error may be off by anything.
    pub fn solved(estimate: &Estimate, approximate: bool) -> Figure {
        let approximation_error = estimate.approximation_error.or(approximate.then_some(1.0));
        Figure { approximation_error, ..Figure::new(estimate.probability, estimate.lower, estimate.upper) }
    }
}

impl Answer {
    pub fn new(result: frontend::Result<Vec<Figure>>) -> Answer {
        result.map(Answer::Figures).unwrap_or_else(|error| {
            let messages: Vec<String> = error.diagnostics.into_iter().map(|diagnostic| diagnostic.message).collect();
            Answer::Failure(Failure { message: messages.join("; "), limit: error.kind == ErrorKind::Limit })
        })
    }

    /// The figure for the bound at this position.
    pub fn at(&self, position: usize) -> Result<Figure, &Failure> {
        match self {
            Answer::Figures(figures) => Ok(figures[position]),
            Answer::Failure(failure) => Err(failure),
        }
    }
}

impl Swept {
    /// Whether this can be that part of its sweep.
    pub fn is_part(&self, part: Part) -> bool {
        let points = part.range(self.plan.points() as u64);
        let fits = |answer: &Answer| !matches!(answer, Answer::Figures(figures) if figures.len() != self.bounds.len());
        self.plan.points() <= MAX_POINTS
            && self.answers.len() as u64 == points.end - points.start
            && self.answers.iter().all(fits)
    }

    /// Appends the next points; `None` if they are of another sweep.
    pub fn join(mut self, next: Swept) -> Option<Swept> {
        let same = (&self.hazard, self.analysis, &self.bounds, &self.plan)
            == (&next.hazard, next.analysis, &next.bounds, &next.plan);
        self.answers.extend(next.answers);
        same.then_some(self)
    }

    /// The result, once all points are there.
    pub fn finish(self) -> Sweep {
        let (parameters, shown, sensitivity) = match &self.plan {
            Plan::Grid(axes) => (axes.iter().map(|axis| axis.name.clone()).collect(), self.answers.len(), Vec::new()),
            Plan::Sensitivity(parameters) => (Vec::new(), 1, rank(parameters, &self.bounds, &self.answers)),
        };
        let results: Vec<Row> = (0..shown).flat_map(|point| self.rows(point)).collect();
        let approximate = results.iter().any(|row| row.approximation_error.is_some());
        Sweep { hazard: self.hazard, analysis: self.analysis, parameters, approximate, results, sensitivity }
    }

    fn rows(&self, point: usize) -> impl Iterator<Item = Row> {
        let settings = self.plan.settings(point).into_iter().map(|(name, value)| (name, Setting::of(&value)));
        let parameters: BTreeMap<String, Setting> = settings.collect();
        self.bounds.iter().enumerate().map(move |(position, &bound)| {
            let answer = self.answers[point].at(position);
            Row {
                parameters: parameters.clone(),
                bound,
                probability: answer.ok().map(|figure| figure.probability),
                lower: answer.ok().map(|figure| figure.lower),
                upper: answer.ok().map(|figure| figure.upper),
                approximation_error: answer.ok().and_then(|figure| figure.approximation_error),
                error: answer.err().cloned(),
            }
        })
    }
}
