//! The commands of a session, and what each prints.

use std::io::{self, Write};
use std::ops::ControlFlow;

use saftool::step::{Change, Move, Session, Step, read_traces};
use saftool::{Model, dcca};
use serde_json::{Map, Value, json};

use crate::shell::{Failure, Outcome, Shell};
use crate::text;

/// Each command, its arguments, and what it does.
pub const COMMANDS: [(&str, &str, &str); 13] = [
    ("list", "", "List what can happen next"),
    ("fire", "NAME|NUMBER...", "Fire events; the word `fire` may be left out"),
    ("back", "[N]", "Take back the last step, or N steps"),
    ("reset", "", "Go back to the initial state"),
    ("show", "[GLOB]", "Show variables and observers"),
    ("changes", "", "Show what the last step changed"),
    ("print", "EXPR", "Show the value of an expression"),
    ("watch", "EXPR", "Show it after every step"),
    ("unwatch", "[EXPR]", "Stop watching it, or everything"),
    ("history", "", "List the steps taken"),
    ("replay", "[FILE] [N]", "Replay critical set N, from `dcca --trace --json` if FILE is given"),
    ("help", "", "List these commands"),
    ("quit", "", "Leave"),
];

pub fn help() -> String {
    let line = |(name, arguments, what)| format!("\n  {:20} {what}", format!("{name} {arguments}"));
    format!("Commands:{}", COMMANDS.map(line).concat())
}

pub struct Console<'a> {
    pub session: Session<'a>,
    model: &'a Model,
    shell: &'a Shell,
    watched: Vec<String>,
}

impl<'a> Console<'a> {
    pub fn new(model: &'a Model, shell: &'a Shell) -> Result<Console<'a>, Failure> {
        Ok(Console { session: Session::new(&shell.context, model)?, model, shell, watched: Vec::new() })
    }

    pub fn prompt(&self) -> String {
        format!("step {}> ", self.session.history().len())
    }

    /// Prints, unless all that is wanted is the JSON at the end.
    pub fn say(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        if self.shell.json { Ok(()) } else { self.shell.write(write) }
    }

    /// Shows a command from a pipe as if it had been typed.
    pub fn echo(&self, line: &str) -> Outcome {
        self.say(|out| if is_blank(line) { Ok(()) } else { writeln!(out, "{}{line}", self.prompt()) })
    }

    pub fn execute(&mut self, line: &str) -> Result<ControlFlow<()>, Failure> {
        let (command, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(a, b)| (a, b.trim()));
        match (command, rest) {
            _ if is_blank(line) => {}
            ("quit" | "exit", "") => return Ok(ControlFlow::Break(())),
            ("help" | "?", _) => self.say(|out| writeln!(out, "{}", help()))?,
            ("list", "") => self.list()?,
            ("fire", _) => self.fire(rest)?,
            ("back", "") => self.back(1)?,
            ("back", _) => self.back(rest.parse().map_err(|_| misused(command))?)?,
            ("reset", "") => self.back(self.session.history().len())?,
            ("show", "") => self.show("*")?,
            ("show", _) => self.show(rest)?,
            ("changes", "") => self.steps(self.session.history().len().saturating_sub(1), true)?,
            ("history", "") => self.steps(0, false)?,
            ("print" | "watch", _) if !rest.is_empty() => self.print(rest, command == "watch")?,
            ("unwatch", "") => self.watched.clear(),
            ("unwatch", _) => self.unwatch(rest)?,
            ("replay", _) => self.replay(rest)?,
            _ if COMMANDS.iter().any(|known| known.0 == command) => return Err(misused(command)),
            _ => self.fire(line)?,
        }
        Ok(ControlFlow::Continue(()))
    }

    /// With `--json`, prints where the session ended.
    pub fn finish(&mut self) -> Outcome {
        if !self.shell.json {
            return Ok(());
        }
        let object = |pairs: Vec<(String, String)>| Map::from_iter(pairs.into_iter().map(|(k, v)| (k, Value::from(v))));
        let (watched, session) = (object(self.watched_values()), &self.session);
        let ending = json!({
            "steps": session.history(),
            "values": object(session.values("*").unwrap_or_default()),
            "watched": watched,
            "stable": session.is_stable(),
            "hazard": session.hazard()?.map(|(_, counts)| counts),
            "moves": session.moves()?,
        });
        self.shell.print(&ending, |_| Ok(()))
    }

    fn fire(&mut self, picks: &str) -> Outcome {
        let before = self.session.history().len();
        self.session.fire(&picks.split_whitespace().collect::<Vec<_>>())?;
        self.steps(before, true)?;
        self.list()
    }

    fn back(&mut self, steps: usize) -> Outcome {
        self.session.back(steps)?;
        self.list()
    }

    fn show(&self, glob: &str) -> Outcome {
        let values = self.session.values(glob)?;
        self.say(|out| values.iter().try_for_each(|(name, value)| writeln!(out, "{name} = {value}")))
    }

    fn print(&mut self, expression: &str, watch: bool) -> Outcome {
        let value = self.session.evaluate(expression)?;
        if watch && !self.watched.iter().any(|known| known == expression) {
            self.watched.push(expression.into());
        }
        self.say(|out| if watch { writeln!(out, "watch: {expression} = {value}") } else { writeln!(out, "{value}") })
    }

    fn unwatch(&mut self, expression: &str) -> Outcome {
        let position = self.watched.iter().position(|known| known == expression);
        self.watched.remove(position.ok_or_else(|| Failure::Usage(format!("`{expression}` is not being watched")))?);
        Ok(())
    }

    fn watched_values(&mut self) -> Vec<(String, String)> {
        let value = |text: &String| (text.clone(), self.session.evaluate(text).unwrap_or("undefined".into()));
        self.watched.iter().map(value).collect()
    }

    fn replay(&mut self, arguments: &str) -> Outcome {
        let words = shlex::split(arguments).ok_or_else(|| misused("replay"))?;
        let (file, number) = match (&words[..], words.last().and_then(|word| word.parse().ok())) {
            ([] | [_], Some(number)) => (None, number),
            ([], None) => (None, 1),
            ([file], None) => (Some(file), 1),
            ([file, _], Some(number)) => (Some(file), number),
            _ => return Err(misused("replay")),
        };
        let found = match file {
            Some(file) => read_traces(file)?,
            None => {
                let mut options = dcca::Options::default();
                // A shorter listing may start with other sets, and the numbers must be those of `dcca --trace`.
                (options.traces, options.limit) = (true, options.limit.max(number));
                dcca::critical_sets(&self.shell.context, self.model, &options)?
            }
        };
        self.session.replay(&found, number)?;
        if let Some(set) = found.sets.iter().flatten().nth(number - 1) {
            self.say(|out| writeln!(out, "Critical set {number}: {{{}}}", set.join(", ")))?;
        }
        self.steps(0, true)?;
        self.list()
    }

    /// Lists the steps from this position on.
    fn steps(&self, first: usize, with_changes: bool) -> Outcome {
        let history = self.session.history();
        self.say(|out| {
            if history.is_empty() {
                return writeln!(out, "No step is taken: this is the initial state.");
            }
            (first + 1..)
                .zip(&history[first..])
                .try_for_each(|(number, step)| write_step(out, number, step, with_changes))
        })
    }

    /// Shows where the session stands, and what can happen next.
    fn list(&mut self) -> Outcome {
        let (watched, hazard) = (self.watched_values(), self.session.hazard()?);
        self.say(|out| {
            watched.iter().try_for_each(|(expression, value)| writeln!(out, "watch: {expression} = {value}"))?;
            hazard.filter(|hazard| hazard.1).map_or(Ok(()), |(name, _)| writeln!(out, "HAZARD: {name} holds."))
        })?;
        let moves = self.session.moves()?;
        self.say(|out| write_moves(out, &moves))
    }
}

fn is_blank(line: &str) -> bool {
    line.is_empty() || line.starts_with('#')
}

fn misused(command: &str) -> Failure {
    let arguments = COMMANDS.iter().find(|known| known.0 == command).map_or("", |known| known.1);
    Failure::Usage(format!("the form of this command is `{}`", format!("{command} {arguments}").trim_end()))
}

fn write_step(out: &mut dyn Write, number: usize, step: &Step, with_changes: bool) -> io::Result<()> {
    match &step.event {
        None if !with_changes => return writeln!(out, "Step {number}: {}", effect(&step.changes)),
        None => writeln!(out, "Step {number}")?,
        Some(event) => writeln!(out, "Step {number}: {event}")?,
    }
    let changes = step.changes.iter().filter(|_| with_changes);
    changes
        .into_iter()
        .try_for_each(|change| writeln!(out, "    {}: {} -> {}", change.variable, change.from, change.to))
}

fn effect(changes: &[Change]) -> String {
    let changes: Vec<String> = changes.iter().map(|change| format!("{} := {}", change.variable, change.to)).collect();
    if changes.is_empty() { "-".into() } else { changes.join(", ") }
}

fn write_moves(out: &mut dyn Write, moves: &[Move]) -> io::Result<()> {
    let Some(first) = moves.first() else { return writeln!(out, "No event is enabled.") };
    let with_choices = moves.iter().any(|next| next.choice > Some(1));
    let row = |(number, next): (usize, &Move)| {
        let remarks = [
            next.delay.clone(),
            next.expectation.map(|weight| format!("expectation {}", text::significant(weight, 6))),
            next.probability.map(|probability| text::significant(probability, 9)),
            next.choice.filter(|_| with_choices).map(|choice| format!("choice {choice}")),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        vec![number.to_string(), next.name.clone(), remarks.join(", "), effect(&next.changes)]
    };
    let (ready, waiting): (Vec<_>, Vec<_>) = (1..).zip(moves).partition(|(_, next)| !next.waiting);
    let [name, remark] = if first.probability.is_some() { ["module", "probability"] } else { ["event", "delay"] };
    text::table(out, &[">#", name, remark, "effect"], ready.into_iter().map(row))?;
    let waiting: Vec<&str> = waiting.iter().map(|(_, next)| next.name.as_str()).collect();
    if waiting.is_empty() { Ok(()) } else { writeln!(out, "Enabled, but waiting for these: {}", waiting.join(", ")) }
}
