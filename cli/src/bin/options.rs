//! The groups of options that several commands share.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgMatches, Args, ValueEnum, ValueHint};
use saftool::{LoadOptions, Query};

use crate::parse;
use crate::shell::complain;

// Taken by every command.
#[derive(Args)]
#[command(next_help_heading = "Output and limits")]
pub struct GlobalArgs {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Treat warnings as errors
    #[arg(long, global = true)]
    pub strict: bool,
    /// Worker threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Memory limit, such as 512M or 4G [default: three quarters of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse::size)]
    pub memory: Option<u64>,
    /// Time limit
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse::seconds)]
    pub timeout: Option<Duration>,
}

// The model, and all that shapes it.
#[derive(Args)]
pub struct ModelArgs {
    /// An AltaRica 3.0, SAML or GTS file, or - for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// An observer or a Boolean expression [default: `hazard`, or the only Boolean observer]
    #[arg(long, value_name = "EXPR", help_heading = "Model")]
    hazard: Option<String>,
    /// Count the hazard in states that last no time, too
    #[arg(long, help_heading = "Model")]
    transient: bool,
    /// The block to analyse [default: the last top-level block]
    #[arg(long, value_name = "BLOCK", help_heading = "Model")]
    top: Option<String>,
    /// Give a value to a SAML constant, or to the parameters that a name or a glob matches
    #[arg(long, value_name = "PARAMETER=VALUE", value_parser = parse::assignment, help_heading = "Model")]
    set: Vec<(String, String)>,
    /// Bound an integer variable; leaving the range is an error
    #[arg(long, value_name = "NAME=LOW..HIGH", value_parser = parse::range, help_heading = "Model")]
    range: Vec<(String, RangeInclusive<i64>)>,
    /// Who settles ties between instantaneous events that have no expectation
    #[arg(long, value_enum, default_value = "adversarial", help_heading = "Model")]
    ties: Ties,
    /// The time that one step of a SAML model takes
    #[arg(long, value_name = "STEP", value_parser = parse::positive, help_heading = "Model")]
    dt: Option<f64>,
    /// Give events a delay, written as in AltaRica
    #[arg(long, value_name = "GLOB=DELAY", value_parser = parse::assignment, help_heading = "Failures")]
    delay: Vec<(String, String)>,
    /// Inject a failure that holds a variable at a value
    #[arg(long, value_name = "VARIABLE=VALUE~DELAY", help_heading = "Failures")]
    stuck_at: Vec<String>,
    /// Inject the failure modes of a TOML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Failures")]
    inject: Vec<PathBuf>,
    /// Take these as the failure modes of critical sets and labels
    #[arg(long, value_name = "GLOB", help_heading = "Failures")]
    failures: Vec<String>,
    /// Do not take these as failure modes
    #[arg(long, value_name = "GLOB", help_heading = "Failures")]
    nominal: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Ties {
    Adversarial,
    Weighted,
}

impl ModelArgs {
    /// The files that these options name.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        std::iter::once(&self.path).chain(&self.inject)
    }

    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.hazard = self.hazard.clone();
        options.transient = self.transient;
        options.top = self.top.clone();
        options.set = self.set.clone();
        options.ranges = self.range.clone();
        options.ties = match self.ties {
            Ties::Adversarial => saftool::Ties::Adversarial,
            Ties::Weighted => saftool::Ties::Weighted,
        };
        options.dt = self.dt;
        options.delays = self.delay.clone();
        options.stuck_at = self.stuck_at.clone();
        options.inject = self.inject.clone();
        options.failures = self.failures.clone();
        options.nominal = self.nominal.clone();
        options
    }
}

// The mission times.
#[derive(Args)]
pub struct BoundArgs {
    /// Mission times; for SAML without --dt, numbers of steps
    #[arg(long = "bound", required = true, value_name = "T[,T...]", value_delimiter = ',')]
    #[arg(value_parser = parse::time, allow_negative_numbers = true)]
    pub bounds: Vec<f64>,
}

/// Says so if the `--bound` of any command looks like one number with commas between its thousands.
pub fn note_thousands(arguments: &ArgMatches) {
    let is_group = |text: &&str| text.len() == 3 && text.starts_with('0') && text.bytes().all(|it| it.is_ascii_digit());
    let bounds = arguments.try_get_raw("bounds").ok().flatten().into_iter().flatten();
    if let Some(group) = bounds.skip(1).filter_map(|bound| bound.to_str()).find(is_group) {
        complain(&format!("note: commas separate bounds, so `{group}` is one of its own; write 10000, not 10,000"));
    }
}

// How a probability is computed.
#[derive(Args)]
pub struct SolverArgs {
    /// Greatest relative distance between the lower and the upper bound [default: 1e-6]
    #[arg(long, value_name = "E", value_parser = parse::fraction, help_heading = "Solver")]
    precision: Option<f64>,
    /// Whether the adversary sees the clock, or only counts steps
    #[arg(long, value_enum, default_value = "timed", help_heading = "Solver")]
    scheduler: Scheduler,
    /// Replace each delay that is not exponential by K phases, even where an exact method applies
    #[arg(long, value_name = "K", value_parser = parse::count, help_heading = "Solver")]
    phases: Option<usize>,
    /// Relative error to aim at where the phases are chosen for you [default: 1e-3]
    #[arg(long, value_name = "E", value_parser = parse::fraction, conflicts_with = "phases", help_heading = "Solver")]
    fit_error: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Scheduler {
    Timed,
    TimeAbstract,
}

impl SolverArgs {
    pub fn query(&self, bounds: &[f64]) -> Query {
        let mut query = Query::new(bounds);
        query.precision = self.precision.unwrap_or(query.precision);
        query.fit_error = self.fit_error.unwrap_or(query.fit_error);
        query.phases = self.phases;
        query.scheduler = match self.scheduler {
            Scheduler::Timed => saftool::Scheduler::Timed,
            Scheduler::TimeAbstract => saftool::Scheduler::TimeAbstract,
        };
        query
    }
}
