//! `saftool man`.

use std::path::PathBuf;

use clap::CommandFactory;
use clap_mangen::Man;

use crate::Cli;
use crate::shell::{Outcome, Shell};

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  saftool man | man -l -\n  saftool man -o ~/.local/share/man/man1")]
pub struct Args {
    /// Write saftool.1 and a page for each command into this existing folder
    #[arg(short, long, value_name = "FOLDER", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let Some(folder) = &args.output else { return shell.write(|out| Man::new(root).render(out)) };
    for command in std::iter::once(&root).chain(root.get_subcommands()) {
        let (page, mut text) = (Man::new(command.clone()), Vec::new());
        page.render(&mut text)?;
        saftool::write_file(folder.join(page.get_filename()), text)?;
    }
    Ok(())
}
