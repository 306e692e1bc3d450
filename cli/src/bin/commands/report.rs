//! `saftool report`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use saftool::Model;
use saftool::report::{self, Options, Report};

use crate::options::{ModelArgs, SolverArgs};
use crate::shell::{Failure, Outcome, Shell};
use crate::{parse, text};

/// Write one self-contained HTML file for a safety case
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool report examples/cooling.alt --bound 3600 --at-most 0.2 -o cooling.html")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Mission times; the verdict is about the longest [default: critical sets only]
    #[arg(long = "bound", value_name = "T[,T...]", value_delimiter = ',')]
    #[arg(value_parser = parse::time, allow_negative_numbers = true)]
    bounds: Vec<f64>,
    /// The file to write
    #[arg(short, long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// The requirement; exit with status 4 unless the probability is shown to be at most P
    #[arg(long, value_name = "P", value_parser = parse::probability, requires = "bounds")]
    at_most: Option<f64>,
    /// The title [default: the model's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The most critical sets to list [default: 20]
    #[arg(long, value_name = "N", value_parser = parse::count)]
    limit: Option<usize>,
    /// Do not search for critical sets of more than N failure modes
    #[arg(long, value_name = "N")]
    max_order: Option<usize>,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let mut options = Options::new(args.solver.query(&args.bounds));
    options.at_most = args.at_most;
    options.limit = args.limit.unwrap_or(options.limit);
    options.max_order = args.max_order;
    options.title = args.title.clone();
    options.command = Some(command_line());
    // The warnings of loading stay in the context until the report has listed them.
    let model = Model::load(&shell.context, &args.model.path, &args.model.options())?;
    let report = report::run(&shell.context, &model, &options)?;
    saftool::write_file(&args.output, &report.html)?;
    shell.print(&report, |out| plain(out, &report, &args.output))?;
    if report.met == Some(false) { Err(Failure::NotMet) } else { Ok(()) }
}

/// The command as a shell would take it.
fn command_line() -> String {
    let quoted = std::env::args_os().skip(1).map(|word| match word.to_string_lossy() {
        word if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=,:+".contains(c)) => {
            word.into()
        }
        word => shlex::try_quote(&word).map_or(String::new(), String::from),
    });
    ["saftool".into()].into_iter().chain(quoted).collect::<Vec<String>>().join(" ")
}

fn plain(out: &mut dyn Write, report: &Report, path: &Path) -> io::Result<()> {
    if let Some(worst) = &report.worst_case {
        let about = if worst.approximate { "about " } else { "" };
        for result in &worst.results {
            let (bound, probability) = (text::number(result.bound), text::significant(result.probability, 4));
            writeln!(out, "Worst-case probability of {} within {bound}: {about}{probability}", worst.hazard)?;
        }
    }
    if let Some(met) = report.met {
        writeln!(out, "The requirement is {}.", if met { "met" } else { "NOT met" })?;
    }
    writeln!(out, "Wrote {}", path.display())
}
