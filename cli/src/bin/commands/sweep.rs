//! `saftool sweep`.

use crate::shell::{Failure, Outcome, Shell};

/// Repeat an analysis over a grid of parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool sweep examples/cooling.alt --bound 3600 --vary Main.P.lambda=1e-3,4e-3")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`sweep` is not built yet".into()))
}
