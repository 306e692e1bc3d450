//! `saftool merge`, and the `--shard` option of the commands whose results it joins.

use std::path::PathBuf;

use clap::ValueHint;
use saftool::merge::{Merged, Part, Shard, merge};

use super::sweep::OutputArgs;
use crate::shell::{Failure, Outcome, Shell};

/// Join the shards of a simulation or a sweep into the result of the whole
#[derive(clap::Args)]
#[command(after_help = "Example:
  saftool simulate examples/cooling.alt --bound 3600 --shard 1/2 -o part1.json
  saftool simulate examples/cooling.alt --bound 3600 --shard 2/2 -o part2.json
  saftool merge part1.json part2.json")]
pub struct Args {
    /// The files of all shards, in any order
    #[arg(required = true, value_name = "SHARD", value_hint = ValueHint::FilePath)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
}

// Which part of a job to compute.
#[derive(clap::Args)]
pub struct ShardArgs {
    /// Compute part I of N, and print it for `saftool merge`
    #[arg(long, value_name = "I/N", value_parser = part)]
    pub shard: Option<Part>,
}

fn part(text: &str) -> Result<Part, String> {
    let numbers =
        text.split_once('/').and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
    let (index, count) = numbers.ok_or("expected two whole numbers, as in 3/8")?;
    Part::new(index, count).map_err(|error| error.messages().collect())
}

pub fn deliver_shard(shard: &Shard, output: &Option<PathBuf>, shell: &Shell) -> Outcome {
    match output {
        Some(path) => Ok(saftool::write_file(path, shard.to_json())?),
        None => shell.write(|out| out.write_all(shard.to_json().as_bytes())),
    }
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    args.output.check(shell)?;
    match merge(args.shards.iter().map(Shard::load).collect::<saftool::Result<_>>()?)? {
        Merged::Sweep(sweep) => super::sweep::deliver(&sweep, &args.output, shell),
        Merged::Simulation(simulation) if !args.output.is_given() => super::simulate::print(&simulation, shell),
        _ => Err(Failure::Usage("`--csv` and `--output` are for sweeps: print this result with `--json`".into())),
    }
}
