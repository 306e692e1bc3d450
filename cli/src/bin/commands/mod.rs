//! One module for each command: its arguments, and how it prints its result.

mod dcca;
mod export;
mod fit;
mod merge;
mod report;
mod simulate;
mod step;
mod sweep;

use crate::shell::{Outcome, Shell};

// The help of each command is the doc comment of its `Args`.
#[derive(clap::Subcommand)]
pub enum Command {
    Dcca(dcca::Args),
    Export(export::Args),
    Simulate(simulate::Args),
    Step(step::Args),
    Sweep(sweep::Args),
    Report(report::Args),
    Fit(fit::Args),
    Merge(merge::Args),
}

impl Command {
    pub fn run(&self, shell: &Shell) -> Outcome {
        match self {
            Command::Dcca(args) => dcca::run(args, shell),
            Command::Export(args) => export::run(args, shell),
            Command::Simulate(args) => simulate::run(args, shell),
            Command::Step(args) => step::run(args, shell),
            Command::Sweep(args) => sweep::run(args, shell),
            Command::Report(args) => report::run(args, shell),
            Command::Fit(args) => fit::run(args, shell),
            Command::Merge(args) => merge::run(args, shell),
        }
    }
}
