//! `saftool simulate`.

use crate::shell::{Failure, Outcome, Shell};

/// Estimate the probability of the hazard by Monte Carlo simulation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool simulate examples/cooling.alt --bound 3600")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`simulate` is not built yet".into()))
}
