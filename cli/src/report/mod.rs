//! One self-contained HTML file for a safety case: the verdict, its grounds and its assumptions.
//!
//! ```
//! use saftool::{Context, Model, Query, report};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &Default::default())?;
//! let mut options = report::Options::new(Query::new([3600.0]));
//! options.at_most = Some(0.2);
//! let report = report::run(&context, &model, &options)?;
//! assert_eq!(report.met, Some(true));
//! assert!(report.html.contains("Tank.leak"));
//! # Ok::<(), saftool::Error>(())
//! ```

mod assumptions;
mod causes;
mod verdict;

use std::time::{Duration, Instant};

use saftool_export::report::{Document, Number, Rounding, Section, Text};
use saftool_export::text;
use saftool_frontend::model::{self as flat, Hazard};
use saftool_frontend::{self as frontend, Budget, Diagnostic};
use saftool_markov::Objective;
use serde::Serialize;

use crate::dcca::{self, CriticalSets};
use crate::merge::sha256;
use crate::sweep::reuse::Reductions;
use crate::{Context, Model, Probabilities, Query, Result};

/// The pieces of a curve, and those where solving is slow: some methods take one pass for each time.
const CURVE_PIECES: [u32; 2] = [40, 10];
/// A solution that takes longer than this is slow.
const SLOW: Duration = Duration::from_millis(300);

/// What the report covers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The question. The verdict is about its longest bound. With no bounds, which suits an untimed
    /// model, the report has critical sets and no probability.
    pub query: Query,
    /// The requirement: the greatest probability that is acceptable.
    pub at_most: Option<f64>,
    /// The most critical sets to list. The default is 20.
    pub limit: usize,
    /// Larger critical sets are not searched for.
    pub max_order: Option<usize>,
    /// The title. The default is the model's name.
    pub title: Option<String>,
    /// The command line that makes the report again.
    pub command: Option<String>,
}

impl Options {
    /// The default report on this question.
    pub fn new(query: Query) -> Options {
        Options { query, at_most: None, limit: 20, max_order: None, title: None, command: None }
    }
}

/// The answer of [`run`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The file.
    #[serde(skip)]
    pub html: String,
    /// The SHA-256 hash of the model's file.
    pub sha256: String,
    /// What [`pmax`](crate::pmax) gives, if there is a bound.
    pub worst_case: Option<Probabilities>,
    /// Whether [`Options::at_most`] is shown to be met.
    pub met: Option<bool>,
}

/// Runs the analyses and writes them up.
///
/// It refuses if the figure of the verdict cannot be had. Any other part that cannot is left out,
/// with a warning, and the report says why.
pub fn run(context: &Context, model: &Model, options: &Options) -> Result<Report> {
    model.analyse(context, |budget| {
        let study = Study::new(context, model, options, budget)?;
        let html = study.document().html()?;
        Ok(Report { html, met: study.met(), sha256: study.sha256, worst_case: study.chances.map(|x| x.worst) })
    })
}

/// A part of the report, or why it is left out.
type Part<T> = std::result::Result<T, String>;

/// All that the analyses found.
struct Study<'a> {
    model: &'a Model,
    flat: &'a flat::Model,
    hazard: &'a Hazard,
    options: &'a Options,
    sha256: String,
    chances: Option<Chances>,
    sets: Part<CriticalSets>,
    /// Why the sets have no probabilities although there is a bound.
    unquantified: Option<String>,
    warnings: Vec<String>,
}

struct Chances {
    /// The position of the longest bound.
    mission: usize,
    worst: Probabilities,
    best: Part<Probabilities>,
    /// The worst and the best case over the mission.
    curves: Part<[Probabilities; 2]>,
}

impl<'a> Study<'a> {
    fn new(context: &Context, model: &'a Model, options: &'a Options, budget: &Budget) -> frontend::Result<Study<'a>> {
        let (flat, hazard) = (model.flat()?, model.hazard()?);
        let bounds = &options.query.bounds;
        if bounds.is_empty() && options.at_most.is_some() {
            return Err(Diagnostic::error("a requirement needs a mission time").hint("give it with `--bound`").into());
        }
        let mut gaps = Gaps(Vec::new());
        let mission = (0..bounds.len()).max_by(|&a, &b| bounds[a].total_cmp(&bounds[b]));
        let chances =
            mission.map(|at| Chances::new(context, model, &options.query, at, &mut gaps, budget)).transpose()?;
        let find = |bound: Option<f64>| {
            let (limit, max_order, importance) = (options.limit, options.max_order, bound.is_some());
            let bounds = Vec::from_iter(bound);
            let request = dcca::Options { limit, max_order, bounds, importance, traces: true, ..Default::default() };
            dcca::analyse(context, model, &request, budget)
        };
        let (sets, unquantified) = match find(mission.map(|at| bounds[at])) {
            Err(error) if mission.is_none() => return Err(error),
            Ok(sets) => (Ok(sets), None),
            Err(error) => match find(None) {
                Ok(sets) => (Ok(sets), Some(gaps.note("the probabilities of the critical sets", error))),
                Err(error) => (Err(gaps.note("the critical sets", error)), None),
            },
        };
        // The caller gets the warnings too, so they go back.
        let warnings = context.take_warnings();
        warnings.iter().try_for_each(|warning| context.warn(&warning.sources, vec![warning.diagnostic.clone()]))?;
        context.warn(&flat.sources, gaps.0)?;
        let warnings = warnings.iter().map(|warning| warning.message().into()).collect();
        Ok(Study { model, flat, hazard, options, sha256: sha256(&model.bytes), chances, sets, unquantified, warnings })
    }

    fn met(&self) -> Option<bool> {
        self.options.at_most.zip(self.chances.as_ref()).map(|(limit, chances)| chances.worst.at_most(limit))
    }

    fn document(&self) -> Document {
        let sections = [
            ("Verdict", self.verdict()),
            ("Probability over the mission", self.over_the_mission()),
            ("Critical sets", self.critical_sets()),
            ("Importance", self.importance()),
            ("Reduction", self.reduction()),
            ("Assumptions", self.assumptions()),
            ("Provenance", self.provenance()),
        ];
        let sections = sections.into_iter().filter(|(_, blocks)| !blocks.is_empty());
        let mission = self.chances.as_ref().map_or(Text::default(), |x| text![" within ", self.duration(x.bound())]);
        let version = env!("CARGO_PKG_VERSION");
        Document {
            kind: "Safety analysis".into(),
            title: self.options.title.clone().unwrap_or_else(|| self.flat.name.clone()),
            subtitle: text!["Hazard ", self.hazard_name(), mission, ", in ", Text::code(&self.model.name)],
            sections: sections.map(|(title, blocks)| Section { title, blocks }).collect(),
            footer: text![
                format!("Written by saftool {version} from the model with SHA-256 "),
                Text::code(&self.sha256)
            ],
        }
    }

    fn hazard_name(&self) -> Text {
        Text::code(&self.hazard.name)
    }

    /// What bounds count.
    fn unit(&self) -> &'static str {
        if counts_steps(self.model) { "step" } else { "time unit" }
    }

    fn duration(&self, bound: f64) -> Text {
        text![Number::exact(bound), " ", self.unit(), if bound == 1.0 { "" } else { "s" }]
    }
}

impl Chances {
    fn new(
        context: &Context,
        model: &Model,
        query: &Query,
        mission: usize,
        gaps: &mut Gaps,
        budget: &Budget,
    ) -> frontend::Result<Chances> {
        let reductions = Reductions::default();
        let solve = |query: &Query, objective| reductions.solve(context, model, &[], query, objective, budget);
        // The verdict has a run of its own, so that its figure is the very one that `pmax` prints.
        let worst = solve(query, Objective::Max)?;
        let started = Instant::now();
        let best = solve(query, Objective::Min).map_err(|error| gaps.note("the best case", error));
        let pieces = CURVE_PIECES[usize::from(started.elapsed() > SLOW)];
        let time = |point| query.bounds[mission] * (f64::from(point) / f64::from(pieces));
        let mut bounds: Vec<f64> =
            (0..=pieces).map(time).map(|x| if counts_steps(model) { x.floor() } else { x }).collect();
        bounds.dedup();
        // The eye cannot see finer than this.
        let over_time = Query { bounds, precision: query.precision.max(1e-4), ..query.clone() };
        let curves =
            solve(&over_time, Objective::Max).and_then(|worst| Ok([worst, solve(&over_time, Objective::Min)?]));
        Ok(Chances { mission, worst, best, curves: curves.map_err(|error| gaps.note("the plot", error)) })
    }

    fn bound(&self) -> f64 {
        self.worst.results[self.mission].bound
    }
}

/// The warnings about parts that are left out.
struct Gaps(Vec<Diagnostic>);

impl Gaps {
    /// Gives the reason in one line.
    fn note(&mut self, part: &str, error: frontend::Error) -> String {
        let reasons: Vec<&str> = error.diagnostics.iter().map(|diagnostic| diagnostic.message.as_str()).collect();
        let reason = reasons.join("; ");
        self.0.push(Diagnostic::warning(format!("the report leaves out {part}: {reason}")));
        reason
    }
}

fn counts_steps(model: &Model) -> bool {
    model.is_synchronous() && model.options.dt.is_none()
}

/// A number to so many significant digits.
fn about(value: f64, digits: usize) -> Number {
    Number::rounded(value, digits, Rounding::Nearest)
}

/// A count in decimal, and a noun that agrees with it.
fn counted(count: impl ToString, noun: &str) -> Text {
    let count = count.to_string();
    text![Number::count(&count), " ", noun, if count == "1" { "" } else { "s" }]
}

fn names<'a>(names: impl IntoIterator<Item = &'a String>) -> Text {
    Text::joined(names.into_iter().map(Text::code), ", ")
}

/// A message of the program, with what it has in backticks as code.
fn message(message: &str) -> Text {
    let piece = |(position, piece): (usize, &str)| if position % 2 == 1 { Text::code(piece) } else { piece.into() };
    Text::joined(message.split('`').enumerate().map(piece), "")
}
