//! `saftool minimize`.

use std::path::PathBuf;

use saftool::MinimizeOptions;

use crate::options::ModelArgs;
use crate::shell::{Outcome, Shell};
use crate::text::{self, counted};

/// Merge the states that the hazard cannot tell apart
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool minimize examples/cooling.alt -o quotient.xml")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Write the quotient, as XML, or as Aldebaran or Graphviz for a name that ends in .aut or .dot
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep every failure mode as a label, so that --delay can change it later
    #[arg(long)]
    keep_labels: bool,
    /// With -o, write decision diagrams in place of lists of edges
    #[arg(long)]
    symbolic: bool,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let mut options = MinimizeOptions::default();
    options.keep_labels = args.keep_labels;
    options.output = args.output.clone();
    options.symbolic = args.symbolic;
    let quotient = saftool::minimize(&shell.context, &shell.load(&args.model)?, &options)?;
    shell.print(&quotient, |out| {
        let subject = quotient.hazard.as_ref().map_or(String::new(), |hazard| format!(" for {hazard}"));
        let (blocks, transitions) = (counted(quotient.blocks, "block"), counted(quotient.transitions, "transition"));
        writeln!(
            out,
            "The quotient{subject} has {blocks} and {transitions}, from {}",
            counted(&quotient.states, "state")
        )?;
        text::stages(out, &quotient.stages)
    })
}
