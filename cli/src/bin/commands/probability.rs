//! `saftool pmax` and `saftool pmin`.

use std::io::{self, Write};

use saftool::{Context, Estimate, Model, Probabilities, Query};
use serde::Serialize;

use crate::options::{BoundArgs, ModelArgs, SolverArgs};
use crate::shell::{Failure, Outcome, Shell};
use crate::{parse, text};

/// Compute the worst-case probability of the hazard within a mission
#[derive(clap::Args)]
#[command(after_help = "Examples:
  saftool pmax examples/cooling.alt --bound 100,3600
  saftool pmax examples/cooling.alt --bound 100 --set Main.P.lambda=1e-4 --at-most 1e-3")]
pub struct MaxArgs {
    #[command(flatten)]
    shared: SharedArgs,
}

/// Compute the best-case probability of the hazard within a mission
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool pmin examples/cooling.alt --bound 3600")]
pub struct MinArgs {
    #[command(flatten)]
    shared: SharedArgs,
}

#[derive(clap::Args)]
struct SharedArgs {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    bounds: BoundArgs,
    /// Exit with status 4 unless the probability is shown to be at most P
    #[arg(long, value_name = "P", value_parser = parse::probability)]
    at_most: Option<f64>,
    #[command(flatten)]
    solver: SolverArgs,
}

#[derive(Serialize)]
struct Answer {
    #[serde(flatten)]
    probabilities: Probabilities,
    #[serde(skip_serializing_if = "Option::is_none")]
    requirement: Option<Requirement>,
}

#[derive(Clone, Copy, Serialize)]
struct Requirement {
    at_most: f64,
    met: bool,
}

pub fn run_max(args: &MaxArgs, shell: &Shell) -> Outcome {
    run(&args.shared, shell, saftool::pmax, "Worst-case")
}

pub fn run_min(args: &MinArgs, shell: &Shell) -> Outcome {
    run(&args.shared, shell, saftool::pmin, "Best-case")
}

fn run(
    args: &SharedArgs,
    shell: &Shell,
    analysis: fn(&Context, &Model, &Query) -> saftool::Result<Probabilities>,
    case: &str,
) -> Outcome {
    let query = args.solver.query(&args.bounds.bounds);
    let probabilities = analysis(&shell.context, &shell.load(&args.model)?, &query)?;
    let requirement = args.at_most.map(|at_most| Requirement { at_most, met: probabilities.at_most(at_most) });
    let answer = Answer { probabilities, requirement };
    shell.print(&answer, |out| plain(out, &answer, case, query.precision))?;
    if requirement.is_some_and(|requirement| !requirement.met) { Err(Failure::NotMet) } else { Ok(()) }
}

fn plain(out: &mut dyn Write, answer: &Answer, case: &str, precision: f64) -> io::Result<()> {
    let Probabilities { hazard, results, approximate, method, stages, .. } = &answer.probabilities;
    let digits = (1.0 - precision.log10()).round().clamp(3.0, 16.0) as usize;
    let about = if *approximate { "about " } else { "" };
    for result in results {
        let (bound, probability) = (text::number(result.bound), text::significant(result.probability, digits));
        writeln!(
            out,
            "{case} probability of {hazard} within {bound}: {about}{probability}  {}",
            margin(result, digits)
        )?;
    }
    if *approximate {
        writeln!(out, "This is approximate: phase-type distributions stand in for some delays.")?;
    }
    if let Some(requirement) = answer.requirement {
        writeln!(out, "{}", verdict(requirement, results))?;
    }
    writeln!(out, "\nMethod: {method}")?;
    text::stages(out, stages)
}

/// How far a figure can be trusted.
fn margin(result: &Estimate, digits: usize) -> String {
    match result.approximation_error {
        Some(error) => format!("(estimated error {})", text::significant(error + result.upper - result.lower, 2)),
        None => format!("[{}]", text::interval(result.lower, result.upper, digits).join(", ")),
    }
}

fn verdict(Requirement { at_most, met }: Requirement, results: &[Estimate]) -> String {
    let exceeds = |result: &Estimate| result.lower - result.approximation_error.unwrap_or(0.0) > at_most;
    let verdict = match (met, results.iter().any(exceeds)) {
        (true, _) => "met",
        (false, true) => "NOT met",
        (false, false) => "NOT met: it lies within the margin of error, which --precision and --fit-error narrow",
    };
    format!("The requirement of at most {} is {verdict}.", text::number(at_most))
}
