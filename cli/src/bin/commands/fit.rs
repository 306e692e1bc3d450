//! `saftool fit`.

use crate::shell::{Failure, Outcome, Shell};

/// Show the phase-type distribution that stands in for a delay
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool fit 'Weibull(2000, 2)' --bound 1000")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`fit` is not built yet".into()))
}
