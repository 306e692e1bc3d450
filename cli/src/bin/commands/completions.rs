//! `saftool completions`.

use clap::CommandFactory;

use crate::Cli;
use crate::shell::{Outcome, Shell};

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool completions bash > ~/.local/share/bash-completion/completions/saftool")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    // The generator panics if its writer fails, and a vector does not.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "saftool", &mut script);
    shell.write(|out| out.write_all(&script))
}
