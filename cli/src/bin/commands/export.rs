//! `saftool export`.

use crate::shell::{Failure, Outcome, Shell};

/// Write the model for another tool
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool export examples/cooling.alt --to prism")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`export` is not built yet".into()))
}
