//! Failure injection: adds failure modes to a design, and gives events their delays.
//!
//! A variable that can fail is split in two. The design writes `NAME_nominal`, and whatever read
//! `NAME` now reads that value or, while a mode is active, the mode's. Invariant: the runs in which
//! no mode occurs are exactly those of the design (a conservative extension, as in Böde et al. 2006).

mod interleaved;
mod mode;
mod request;
mod synchronous;

use crate::model::{Event, Model};
use crate::{Budget, Diagnostic, Error, Result, read};
use mode::{Mode, Names};
use request::Request;

/// How many events a warning names.
const NAMED_EVENTS: usize = 3;

/// What to add to a model.
#[derive(Clone, Debug, Default)]
pub struct Injection {
    /// Failures, each as `VARIABLE=VALUE~DELAY`.
    pub stuck_at: Vec<String>,
    /// TOML files of failure modes, each a name and a text.
    pub files: Vec<(String, String)>,
    /// Globs over events, each with a delay. They also reach injected events, and later ones win.
    pub delays: Vec<(String, String)>,
    /// The time that one step of a synchronous model takes.
    pub dt: Option<f64>,
}

/// Changes the model, and returns warnings. Call it before the hazard is read.
pub fn inject(model: &mut Model, injection: &Injection, budget: &Budget) -> Result<Vec<Diagnostic>> {
    if injection.stuck_at.is_empty() && injection.files.is_empty() && injection.delays.is_empty() {
        return Ok(Vec::new());
    }
    extend(model, injection, budget).map_err(|error| error.with_sources(&model.sources))
}

fn extend(model: &mut Model, injection: &Injection, budget: &Budget) -> Result<Vec<Diagnostic>> {
    let mut requests = Vec::new();
    for text in &injection.stuck_at {
        requests.push(Request::from_option(&mut model.sources, text)?);
    }
    for (name, text) in &injection.files {
        requests.extend(Request::from_file(&mut model.sources, name, text)?);
    }
    let mut names = Names::of(model);
    let mut modes = Vec::new();
    for request in &requests {
        modes.extend(Mode::resolve(model, request, &mut names, budget)?);
    }
    if model.is_synchronous() {
        if !injection.delays.is_empty() {
            let error = Diagnostic::error("`--delay` needs events, and a SAML model has none");
            return Err(error.hint("change a probability with `--set`, or add a failure with `--stuck-at`").into());
        }
        synchronous::extend(model, &modes, injection.dt, &mut names)?;
        return Ok(Vec::new());
    }
    let (was_timed, declared) = (model.is_timed(), model.events.len());
    let events = interleaved::declare_events(model, &modes, &mut names)?;
    for (pattern, text) in &injection.delays {
        give_delay(model, pattern, text)?;
    }
    interleaved::extend(model, &modes, &events, &mut names)?;
    Ok(if was_timed || !model.is_timed() { Vec::new() } else { left_without_delay(&model.events[..declared]) })
}

fn give_delay(model: &mut Model, pattern: &str, text: &str) -> Result<()> {
    let matches = read::matching("event", pattern, model.events.iter().map(|event| event.name.as_str()))?;
    let first = matches.first().map_or(pattern, |&index| &model.events[index].name).to_string();
    let (delay, arguments) = read::delay(model, "--delay", text).map_err(|error| about(error, "delay", &first))?;
    for index in matches {
        let event = &mut model.events[index];
        (event.delay, event.delay_arguments) = (Some(delay.clone()), arguments.clone());
    }
    Ok(())
}

/// The error, with the part of the event that it is about.
fn about(mut error: Error, part: &str, event: &str) -> Error {
    error.diagnostics.iter_mut().for_each(|found| found.notes.push(format!("this is the {part} of `{event}`")));
    error
}

/// In a model that has just become timed, an event without a delay changes its meaning.
fn left_without_delay(events: &[Event]) -> Vec<Diagnostic> {
    let bare: Vec<&Event> = events.iter().filter(|event| event.delay.is_none()).collect();
    let Some(first) = bare.first() else { return Vec::new() };
    let mut names: Vec<String> = bare.iter().take(NAMED_EVENTS).map(|event| format!("`{}`", event.name)).collect();
    names.extend((bare.len() > NAMED_EVENTS).then(|| format!("and {} more", bare.len() - NAMED_EVENTS)));
    let message = format!("the model is now timed, so events without a delay fire at once: {}", names.join(", "));
    vec![
        Diagnostic::warning(message)
            .at(first.span)
            .hint("give them a delay with `--delay`; `Dirac(0)` says that this is meant"),
    ]
}
