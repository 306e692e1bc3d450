//! `saftool simulate`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueHint;
use saftool::simulate::{self, Estimate, Mean, Options, Simulation};

use super::merge::{ShardArgs, deliver_shard};
use crate::options::{BoundArgs, ModelArgs};
use crate::shell::{Outcome, Shell};
use crate::{parse, text};

/// Digits shown of a sampled figure.
const DIGITS: usize = 4;

/// Estimate the probability of the hazard, and other measures, from random histories
#[derive(clap::Args)]
#[command(after_help = "Examples:
  saftool simulate examples/cooling.alt --bound 1000,3600
  saftool simulate examples/cooling.alt --bound 3600 --runs 1e6 --observe crewBusy")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    bounds: BoundArgs,
    #[command(flatten)]
    sample: SampleArgs,
    /// Also give the mean of a numeric or Boolean observer or expression
    #[arg(long, value_name = "EXPR")]
    observe: Vec<String>,
    /// End each run at the hazard: faster, but only its probability is given
    #[arg(long, conflicts_with = "observe")]
    stop_at_hazard: bool,
    #[command(flatten)]
    shard: ShardArgs,
    /// Write the shard to a file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "shard")]
    output: Option<PathBuf>,
}

// The size and the seed of a sample.
#[derive(clap::Args)]
pub struct SampleArgs {
    /// Number of histories [default: 100000]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    pub runs: Option<usize>,
    /// One seed gives one result, at any number of threads or shards [default: 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let mut options = Options::new(args.bounds.bounds.clone());
    options.runs = args.sample.runs.map_or(options.runs, |runs| runs as u64);
    options.seed = args.sample.seed.unwrap_or(options.seed);
    options.observe = args.observe.clone();
    options.stop_at_hazard = args.stop_at_hazard;
    let model = shell.load(&args.model)?;
    match args.shard.shard {
        Some(part) => deliver_shard(&simulate::shard(&shell.context, &model, &options, part)?, &args.output, shell),
        None => print(&simulate::run(&shell.context, &model, &options)?, shell),
    }
}

pub fn print(simulation: &Simulation, shell: &Shell) -> Outcome {
    shell.print(simulation, |out| plain(out, simulation))
}

fn plain(out: &mut dyn Write, simulation: &Simulation) -> io::Result<()> {
    let Simulation { hazard, runs, seed, results, .. } = simulation;
    for result in results {
        let (bound, interval) = (text::number(result.bound), text::interval(result.lower, result.upper, DIGITS));
        let figure = match result.hits {
            0 => format!("below {} (no run met it)", interval[1]),
            _ => format!("about {}  [{}]", text::significant(result.probability, DIGITS), interval.join(", ")),
        };
        writeln!(out, "Simulated probability of {hazard} within {bound}: {figure}")?;
    }
    let rows: Vec<Vec<String>> = results.iter().flat_map(measures).collect();
    if !rows.is_empty() {
        writeln!(out)?;
        text::table(out, &[">bound", "measure", "mean", "interval"], rows)?;
    }
    writeln!(
        out,
        "\n{} with seed {seed}. Intervals have 99% confidence. Ties are drawn at random.",
        text::counted(runs, "run")
    )
}

fn measures(result: &Estimate) -> Vec<Vec<String>> {
    let usual = [
        ("unavailability".into(), result.unavailability),
        ("time in the hazard".into(), result.time_in_hazard),
        ("occurrences".into(), result.occurrences),
    ];
    let observed = result.observed.iter().flatten().flat_map(|observed| {
        let name = &observed.expression;
        [
            (format!("{name} at the bound"), Some(observed.at_bound)),
            (format!("{name} over time"), Some(observed.over_time)),
        ]
    });
    let row = |(name, mean): (String, Option<Mean>)| {
        let mean = mean?;
        let interval = mean.lower.zip(mean.upper).map_or("none: too few runs differ".into(), |(lower, upper)| {
            format!("[{}]", text::interval(lower, upper, digits(&mean)).join(", "))
        });
        Some(vec![text::number(result.bound), name, text::significant(mean.mean, digits(&mean)), interval])
    };
    usual.into_iter().chain(observed).filter_map(row).collect()
}

/// Enough digits to show the width of the interval.
fn digits(mean: &Mean) -> usize {
    let width = mean.upper.zip(mean.lower).map_or(f64::INFINITY, |(upper, lower)| upper - lower);
    (((mean.mean.abs() / width).log10() + 2.0) as usize).clamp(DIGITS, 15)
}
