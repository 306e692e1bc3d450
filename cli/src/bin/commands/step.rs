//! `saftool step`.

use crate::shell::{Failure, Outcome, Shell};

/// Walk through the model event by event
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool step examples/cooling.alt")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`step` is not built yet".into()))
}
