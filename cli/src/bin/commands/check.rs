//! `saftool check`.

use super::info::sizes;
use crate::options::ModelArgs;
use crate::shell::{Outcome, Shell};

/// Parse and type-check a file, without exploring its states
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool check examples/cooling.alt")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let checked = saftool::check(&shell.context, &args.model.path, &args.model.options())?;
    shell.print(&checked, |out| match (&checked.model, checked.classes) {
        (Some(model), _) => writeln!(out, "{} is well formed: {}", model.name, sizes(model)),
        (None, 0) => writeln!(out, "The file is well formed"),
        (None, 1) => writeln!(out, "The file is well formed: 1 class and no block"),
        (None, classes) => writeln!(out, "The file is well formed: {classes} classes and no block"),
    })
}
