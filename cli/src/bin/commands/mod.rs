//! One module for each command: its arguments, and how it prints its result.

mod check;
mod completions;
mod dcca;
mod export;
mod fit;
mod info;
mod man;
mod merge;
mod minimize;
mod probability;
mod report;
mod simulate;
mod step;
mod sweep;

use crate::shell::{Outcome, Shell};

// The help of each command is the doc comment of its `Args`.
#[derive(clap::Subcommand)]
pub enum Command {
    Check(check::Args),
    Info(info::Args),
    Minimize(minimize::Args),
    Pmax(probability::MaxArgs),
    Pmin(probability::MinArgs),
    Dcca(dcca::Args),
    Export(export::Args),
    Simulate(simulate::Args),
    Step(step::Args),
    Sweep(sweep::Args),
    Report(report::Args),
    Fit(fit::Args),
    Merge(merge::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub fn run(&self, shell: &Shell) -> Outcome {
        match self {
            Command::Check(args) => check::run(args, shell),
            Command::Info(args) => info::run(args, shell),
            Command::Minimize(args) => minimize::run(args, shell),
            Command::Pmax(args) => probability::run_max(args, shell),
            Command::Pmin(args) => probability::run_min(args, shell),
            Command::Dcca(args) => dcca::run(args, shell),
            Command::Export(args) => export::run(args, shell),
            Command::Simulate(args) => simulate::run(args, shell),
            Command::Step(args) => step::run(args, shell),
            Command::Sweep(args) => sweep::run(args, shell),
            Command::Report(args) => report::run(args, shell),
            Command::Fit(args) => fit::run(args, shell),
            Command::Merge(args) => merge::run(args, shell),
            Command::Completions(args) => completions::run(args, shell),
            Command::Man(args) => man::run(args, shell),
        }
    }
}
