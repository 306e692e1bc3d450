//! `saftool dcca`.

use crate::shell::{Failure, Outcome, Shell};

/// List the smallest sets of failures that cause the hazard
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool dcca examples/cooling.alt")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`dcca` is not built yet".into()))
}
