//! `saftool info`.

use std::io::{self, Write};

use saftool::{Info, Outline, Time};

use crate::options::ModelArgs;
use crate::shell::{Outcome, Shell};
use crate::text::{self, counted};

/// How many names of one kind plain output lists.
const MOST_NAMES: usize = 8;

/// Count the reachable states, and find every error in them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  saftool info examples/cooling.alt")]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args, shell: &Shell) -> Outcome {
    let info = saftool::info(&shell.context, &shell.load(&args.model)?)?;
    shell.print(&info, |out| plain(out, &info))
}

fn plain(out: &mut dyn Write, info: &Info) -> io::Result<()> {
    let Some(model) = &info.model else { return writeln!(out, "{}", counted(&info.states, "state")) };
    writeln!(out, "{} has {}\n", model.name, counted(&info.states, "reachable state"))?;
    let time = match model.time {
        Time::Untimed => "untimed",
        Time::Discrete => "discrete steps",
        _ => "continuous",
    };
    writeln!(out, "Time:        {time}")?;
    writeln!(out, "Size:        {}", sizes(model))?;
    writeln!(out, "Parameters:  {}", names(&model.parameters))?;
    writeln!(out, "Observers:   {}", names(&model.observers))?;
    writeln!(out, "Hazard:      {}", model.hazard.as_deref().unwrap_or("none by default; give one with --hazard"))?;
    text::stages(out, &info.stages)
}

/// The parts of a model, counted.
pub fn sizes(model: &Outline) -> String {
    let variables = counted(model.state_variables, "state variable");
    if model.time == Time::Discrete {
        return format!("{variables}, {}", counted(model.modules, "module"));
    }
    let (flows, events) = (counted(model.flow_variables, "flow"), counted(model.events, "event"));
    format!("{variables}, {flows}, {events}, {}", counted(model.transitions, "transition"))
}

fn names(names: &[String]) -> String {
    match names.len() {
        0 => "none".into(),
        1..=MOST_NAMES => names.join(", "),
        all => format!("{} and {} more (see --json)", names[..MOST_NAMES].join(", "), all - MOST_NAMES),
    }
}
