//! The command line: a thin layer over the `saftool` library.

mod commands;
mod options;
mod output;
mod parse;
mod progress;
mod shell;
mod text;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

/// Safety analysis of AltaRica 3.0, SAML and GTS models
#[derive(Parser)]
#[command(name = "saftool", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    global: options::GlobalArgs,
}

const AFTER_HELP: &str = "\
Examples:
  saftool dcca examples/cooling.alt
  saftool pmax examples/cooling.alt --bound 3600

Exit status:
  0  answered
  1  the model or the question is wrong
  2  the command line is wrong
  3  a limit was hit
  4  a requirement is not met";

fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    shell::run(&cli.global, |shell| {
        if let Some((_, arguments)) = matches.subcommand() {
            output::check(arguments)?;
            options::note_thousands(arguments);
        }
        cli.command.run(shell)
    })
}
