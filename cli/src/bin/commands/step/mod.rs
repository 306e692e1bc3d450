//! `saftool step`.

mod console;
mod editor;

use std::io::{self, BufRead, IsTerminal};
use std::ops::ControlFlow;
use std::path::Path;

use console::Console;

use crate::options::ModelArgs;
use crate::shell::{Failure, Outcome, Shell};

/// Step through a model by hand, at a prompt or from a pipe
#[derive(clap::Args)]
#[command(after_help = format!("{}

Examples:
  saftool step examples/cooling.alt
  echo 'fire Main.P.failure' | saftool step examples/cooling.alt", console::help()))]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    if args.model.path == Path::new("-") {
        return Err(Failure::Usage("`step` reads its commands from standard input: give the model as a file".into()));
    }
    let model = shell.load(&args.model)?;
    let mut console = Console::new(&model, shell)?;
    if io::stdin().is_terminal() && !shell.json { editor::run(&mut console) } else { run_script(&mut console) }
}

/// Stops at the first command that fails, since those after it count on its effect.
fn run_script(console: &mut Console) -> Outcome {
    for line in io::stdin().lock().split(b'\n') {
        let line = line.map_err(|cause| Failure::Usage(format!("cannot read the commands: {cause}")))?;
        let line = String::from_utf8_lossy(&line);
        let line = line.trim_start_matches('\u{feff}').trim();
        console.echo(line)?;
        if console.execute(line)? == ControlFlow::Break(()) {
            break;
        }
    }
    console.finish()
}
