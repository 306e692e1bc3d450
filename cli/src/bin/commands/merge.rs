//! `saftool merge`.

use crate::shell::{Failure, Outcome, Shell};

/// Join the shards of a sweep or a simulation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool merge shard-1.json shard-2.json")]
pub struct Args {}

pub fn run(_args: &Args, _shell: &Shell) -> Outcome {
    Err(Failure::Usage("`merge` is not built yet".into()))
}
