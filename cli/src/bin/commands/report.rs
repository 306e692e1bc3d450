//! `saftool report`.

use crate::shell::{Failure, Outcome, Shell};

/// Write one HTML file for a safety case
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool report examples/cooling.alt --bound 3600 -o cooling.html")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`report` is not built yet".into()))
}
