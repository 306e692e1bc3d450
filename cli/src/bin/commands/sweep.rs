//! `saftool sweep`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{ValueEnum, ValueHint};
use saftool::Model;
use saftool::sweep::{self, Analysis, Options, Row, Sensitivity, Sweep, Variation};

use super::merge::{ShardArgs, deliver_shard};
use super::simulate::SampleArgs;
use crate::options::{BoundArgs, ModelArgs, SolverArgs};
use crate::shell::{Failure, Outcome, Shell};
use crate::{parse, text};

/// Repeat an analysis over a grid of parameters, or rank them by their effect
#[derive(clap::Args)]
#[command(after_help = "Examples:
  saftool sweep examples/cooling.alt --bound 3600 --vary Main.P.lambda=1e-3,4e-3
  saftool sweep examples/cooling.alt --bound 3600 --vary Main.P.lambda=1e-5..1e-2:13:log -o sweep.svg
  saftool sweep examples/cooling.alt --bound 3600 --sensitivity")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    bounds: BoundArgs,
    /// Values of a parameter, or of all that a glob matches: a list, LOW..HIGH, LOW..HIGH:COUNT or LOW..HIGH:COUNT:log
    #[arg(long, value_name = "NAME=V[,V...]", value_parser = parse::assignment)]
    #[arg(required_unless_present = "sensitivity")]
    vary: Vec<(String, String)>,
    /// Rank all real parameters by the elasticity of the result
    #[arg(long, conflicts_with = "vary")]
    sensitivity: bool,
    /// The analysis at each point
    #[arg(long, value_enum, value_name = "ANALYSIS", default_value = "pmax")]
    with: With,
    #[command(flatten)]
    sample: SampleArgs,
    #[command(flatten)]
    shard: ShardArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum With {
    Pmax,
    Pmin,
    Simulate,
    Dcca,
}

// The forms that a sweep can take.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Also write the result to FILE.csv, FILE.json or, as a plot, FILE.svg
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

type Format = fn(&Sweep) -> saftool::Result<String>;

impl OutputArgs {
    pub fn is_given(&self) -> bool {
        self.csv || self.output.is_some()
    }

    pub fn check(&self, shell: &Shell) -> Outcome {
        if self.csv && shell.json {
            return Err(Failure::Usage("give `--csv` or `--json`, not both".into()));
        }
        self.output.as_deref().map(format_of).transpose().map(drop)
    }
}

fn format_of(path: &Path) -> Result<Format, Failure> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv") => Ok(|sweep| Ok(sweep.to_csv())),
        Some("json") => Ok(|sweep| Ok(serde_json::to_string_pretty(sweep).unwrap_or_default() + "\n")),
        Some("svg") => Ok(Sweep::to_svg),
        _ => Err(Failure::Usage(format!("`{}` must end in .csv, .json or .svg", path.display()))),
    }
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let options = options(args)?;
    let Some(part) = args.shard.shard else {
        args.output.check(shell)?;
        return deliver(&sweep::run(&shell.context, &load(args, &options, shell)?, &options)?, &args.output, shell);
    };
    if args.output.csv {
        return Err(Failure::Usage("a shard is not CSV: give `--csv` to `saftool merge`".into()));
    }
    let shard = sweep::shard(&shell.context, &load(args, &options, shell)?, &options, part)?;
    deliver_shard(&shard, &args.output.output, shell)
}

fn options(args: &Args) -> Result<Options, Failure> {
    let mut options = Options::new(args.solver.query(&args.bounds.bounds));
    options.analysis = match args.with {
        With::Pmax => Analysis::Pmax,
        With::Pmin => Analysis::Pmin,
        With::Simulate => Analysis::Simulate,
        With::Dcca => Analysis::Dcca,
    };
    if options.analysis != Analysis::Simulate && (args.sample.runs.is_some() || args.sample.seed.is_some()) {
        return Err(Failure::Usage("`--runs` and `--seed` need `--with simulate`".into()));
    }
    options.runs = args.sample.runs.map_or(options.runs, |runs| runs as u64);
    options.seed = args.sample.seed.unwrap_or(options.seed);
    options.sensitivity = args.sensitivity;
    options.vary = args.vary.iter().map(|(name, values)| Variation::parse(name, values)).collect::<Result<_, _>>()?;
    Ok(options)
}

/// A SAML constant may have no value until the grid gives it one.
fn load(args: &Args, options: &Options, shell: &Shell) -> Result<Model, Failure> {
    shell.load(&args.model).or_else(|failure| {
        if !args.model.path.is_file() {
            return Err(failure);
        }
        let mut loading = args.model.options();
        loading.set.extend(options.vary.iter().map(|axis| (axis.name.clone(), axis.values[0].clone())));
        Ok(Model::load(&shell.context, &args.model.path, &loading)?)
    })
}

/// Prints and writes what there is, and only then refuses if some point has no answer.
pub fn deliver(sweep: &Sweep, args: &OutputArgs, shell: &Shell) -> Outcome {
    shell.print(sweep, |out| if args.csv { out.write_all(sweep.to_csv().as_bytes()) } else { plain(out, sweep) })?;
    if let Some(path) = &args.output {
        saftool::write_file(path, format_of(path)?(sweep)?)?;
    }
    Ok(sweep.check_complete()?)
}

fn plain(out: &mut dyn Write, sweep: &Sweep) -> io::Result<()> {
    writeln!(out, "{} of {}\n", sweep.analysis.figure(), sweep.hazard)?;
    let (digits, margin) = match sweep.analysis {
        Analysis::Simulate => (4, "99% interval"),
        Analysis::Dcca => (7, ""),
        _ => (7, "margin"),
    };
    let header: Vec<&str> =
        sweep.parameters.iter().map(String::as_str).chain([">bound", "probability", margin]).collect();
    let rows = sweep.results.iter().map(|row| {
        let settings =
            sweep.parameters.iter().map(|name| row.parameters.get(name).map_or(String::new(), ToString::to_string));
        settings.chain([text::number(row.bound)]).chain(figures(row, digits, !margin.is_empty())).collect()
    });
    text::table(out, &header, rows)?;
    if sweep.approximate {
        writeln!(out, "\nThis is approximate: phase-type distributions stand in for some delays.")?;
    }
    if !sweep.sensitivity.is_empty() {
        writeln!(out, "\nElasticity: the percentage by which the result grows when a parameter grows by 1%\n")?;
        text::table(
            out,
            &["parameter", "value", ">bound", ">elasticity", "uncertainty"],
            sweep.sensitivity.iter().map(ranked),
        )?;
    }
    Ok(())
}

fn figures(row: &Row, digits: usize, with_interval: bool) -> [String; 2] {
    let (Some(probability), Some(lower), Some(upper)) = (row.probability, row.lower, row.upper) else {
        return ["no answer".into(), row.error.as_ref().map_or(String::new(), |error| error.message.clone())];
    };
    let margin = match row.approximation_error {
        Some(error) => format!("estimated error {}", text::significant(error + upper - lower, 2)),
        None if with_interval => format!("[{}]", text::interval(lower, upper, digits).join(", ")),
        None => String::new(),
    };
    [text::significant(probability, digits), margin]
}

fn ranked(entry: &Sensitivity) -> Vec<String> {
    let remark = match (&entry.error, entry.elasticity, entry.uncertainty) {
        (Some(error), ..) => error.message.clone(),
        (_, None, _) => "the result is 0".into(),
        (_, _, None) => "from one side only".into(),
        (_, _, Some(uncertainty)) => text::significant(uncertainty, 1),
    };
    let elasticity = entry.elasticity.map_or("none".into(), |elasticity| format!("{elasticity:+.4}"));
    vec![entry.parameter.clone(), text::number(entry.value), text::number(entry.bound), elasticity, remark]
}
