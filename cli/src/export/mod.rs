//! Models and quotients for other tools.
//!
//! ```
//! use saftool::export::{Format, Options, export};
//! use saftool::{Context, LoadOptions, Model};
//!
//! let context = Context::new(&Default::default())?;
//! let model = Model::load(&context, "examples/cooling.alt", &LoadOptions::default())?;
//! let written = export(&context, &model, &Options::new(Format::NuSmv))?;
//! assert!(written.text.contains("INVARSPEC !hazard"));
//! # Ok::<(), saftool::Error>(())
//! ```

mod critical;
mod states;
mod structure;

use saftool_export::prism::{Fitting, Kind, Program};
use saftool_export::{Title, gts};
use saftool_frontend::{self as frontend, Budget, Diagnostic};
use saftool_markov::delays::Mission;
use serde::{Deserialize, Serialize};

use crate::model::Content;
use crate::{Context, Model, Result};

/// The phases of a delay if the user names no number.
const DEFAULT_PHASES: usize = 8;

/// A language to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For PRISM and Storm.
    Prism,
    /// For NuSMV.
    NuSmv,
    /// GTS in XML for a model, and saftool's own XML for a quotient.
    Xml,
    /// GTS as text.
    Gts,
    /// Aldebaran, for CADP and mCRL2.
    Aut,
    /// Graphviz.
    Dot,
    /// The minimal critical sets as an Open-PSA fault tree.
    OpenPsa,
}

/// What [`export`] writes. An option that the format cannot meet is an error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The language.
    pub format: Format,
    /// Writes the quotient in place of the model.
    pub reduced: bool,
    /// The phases that stand in for each delay that is not exponential. PRISM gets 8 by default.
    pub phases: Option<usize>,
    /// Mission times, for the properties and for the fit of delays; for SAML without
    /// [`dt`](crate::LoadOptions::dt), numbers of steps.
    pub bounds: Vec<f64>,
    /// For NuSMV: adds formulas that confirm the minimal critical sets.
    pub dcca: bool,
    /// Leaves out critical sets with more failure modes.
    pub max_order: Option<usize>,
    /// For quotient XML, Aldebaran and Graphviz: keeps every failure mode as a label.
    pub keep_labels: bool,
    /// For quotient XML: writes decision diagrams in place of lists of edges.
    pub symbolic: bool,
}

impl Options {
    /// The whole model in this format.
    pub fn new(format: Format) -> Options {
        Options {
            format,
            reduced: false,
            phases: None,
            bounds: Vec::new(),
            dcca: false,
            max_order: None,
            keep_labels: false,
            symbolic: false,
        }
    }
}

/// The answer of [`export`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Export {
    /// The file's contents.
    pub text: String,
    /// For PRISM, the contents of a properties file.
    pub properties: Option<String>,
    /// Whether some delay was replaced by a phase-type distribution.
    pub approximate: bool,
    /// Whether it is a Markov automaton, which Storm reads and PRISM does not.
    pub storm_only: bool,
}

impl Export {
    fn of(text: String) -> Export {
        Export { text, properties: None, approximate: false, storm_only: false }
    }
}

/// Writes a model, or its quotient, so that another tool gives the same answers.
pub fn export(context: &Context, model: &Model, options: &Options) -> Result<Export> {
    model.analyse(context, |budget| {
        let listed = options.reduced || matches!(model.content, Content::Stored(_));
        context.warn(&model.sources(), check(options, listed)?)?;
        let bounds = if options.bounds.is_empty() { Vec::new() } else { model.horizons(&options.bounds)? };
        let job = Job { context, model, options, bounds, budget };
        match options.format {
            Format::Gts => gts::text(model.flat()?).map(Export::of),
            Format::Xml if !listed => gts::xml(model.flat()?).map(Export::of),
            Format::OpenPsa => job.fault_tree().map(Export::of),
            Format::Prism | Format::NuSmv if !listed => job.structure(),
            _ => job.states(),
        }
    })
}

/// Refuses an option that cannot be met, and warns of one that changes nothing. `listed` tells
/// whether the file will list states.
fn check(options: &Options, listed: bool) -> frontend::Result<Vec<Diagnostic>> {
    use Format::*;
    let Options { format, reduced, phases, dcca, .. } = *options;
    let is_chain = matches!(format, Aut | Dot) || (format == Xml && listed);
    let rules = [
        (reduced && format == Gts, "GTS holds no quotient: `--reduced` needs another format, such as `xml`"),
        (phases == Some(0), "a delay needs at least one phase"),
        (dcca && (format != NuSmv || listed), "`--dcca` applies only to a whole model and `--to nusmv`"),
        (options.max_order.is_some() && !dcca && format != OpenPsa, "`--max-order` needs `--dcca` or `--to open-psa`"),
        (options.keep_labels && !is_chain, "`--keep-labels` needs `--to aut`, `--to dot` or `--to xml --reduced`"),
        (options.symbolic && !(format == Xml && listed), "`--symbolic` needs `--to xml --reduced`"),
    ];
    if let Some((_, rule)) = rules.into_iter().find(|(broken, _)| *broken) {
        return Err(Diagnostic::error(rule).into());
    }
    let idle =
        [(reduced && format == OpenPsa, "--reduced"), (phases.is_some() && format != Prism && !is_chain, "--phases")];
    let warning = |(_, option)| Diagnostic::warning(format!("`{option}` has no effect on this format"));
    Ok(idle.into_iter().filter(|(is_idle, _)| *is_idle).map(warning).collect())
}

/// One export.
struct Job<'a> {
    context: &'a Context,
    model: &'a Model,
    options: &'a Options,
    /// Times, or whole steps.
    bounds: Vec<f64>,
    budget: &'a Budget,
}

impl Job<'_> {
    fn warn(&self, warnings: impl IntoIterator<Item = Diagnostic>) -> frontend::Result<()> {
        self.context.warn(&self.model.sources(), warnings.into_iter().collect())
    }

    fn fitting(&self) -> Fitting {
        Fitting { phases: self.options.phases.unwrap_or(DEFAULT_PHASES), mission: Mission::covering(&self.bounds) }
    }

    /// Says in the file that it has phases in place of delays, and warns unless the user asked for them.
    fn note_phases(&self, title: &mut Title) -> frontend::Result<()> {
        let remark = format!("each delay that is not exponential is replaced by {} phases", self.fitting().phases);
        title.remarks.push(format!("An approximation: {remark}."));
        self.warn(self.options.phases.is_none().then(|| {
            Diagnostic::warning(format!("the export is approximate: {remark}"))
                .hint("choose the number with `--phases`, and compare with `saftool pmax` under the same option")
        }))
    }

    fn program(&self, program: Program, approximate: bool) -> frontend::Result<Export> {
        let properties = Some(program.properties(&self.bounds));
        self.warn(program.warnings)?;
        Ok(Export { text: program.text, properties, approximate, storm_only: program.kind == Kind::Ma })
    }
}
