//! The process around a command: its streams, its exit status, and the watchdog over its limits.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use saftool::{Context, ErrorKind, Limits, Model};
use serde::Serialize;

use crate::options::{GlobalArgs, ModelArgs};
use crate::progress::Progress;

/// How often the watchdog looks at the limits.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// How long a stage has to refuse in its own words, once a limit is passed.
const GRACE: Duration = Duration::from_millis(250);

/// How a command ends.
pub type Outcome = Result<(), Failure>;

/// Why the exit status is not 0.
pub enum Failure {
    /// The library refused.
    Refused(saftool::Error),
    /// The arguments do not fit together.
    Usage(String),
    /// Standard output or a file cannot be written.
    Unwritable(String),
    /// The answer is printed, and does not meet the requirement.
    NotMet,
}

impl From<saftool::Error> for Failure {
    fn from(error: saftool::Error) -> Self {
        Failure::Refused(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Unwritable(format!("cannot write to standard output: {error}"))
    }
}

/// What a command runs in.
pub struct Shell {
    pub context: Context,
    /// Whether `--json` is given.
    pub json: bool,
    progress: Option<Progress>,
    /// The watchdog does not cut an answer short, however slowly it is read.
    printing: AtomicBool,
}

impl Shell {
    /// Loads the model, and shows its warnings.
    pub fn load(&self, args: &ModelArgs) -> Result<Model, Failure> {
        let model = Model::load(&self.context, &args.path, &args.options())?;
        self.settle();
        Ok(model)
    }

    /// Prints `result` with `--json`, and otherwise what `plain` writes.
    pub fn print(&self, result: &impl Serialize, plain: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        if !self.json {
            return self.write(plain);
        }
        self.write(|out| {
            serde_json::to_writer_pretty(&mut *out, result)?;
            writeln!(out)
        })
    }

    /// Writes to standard output. A reader that has had enough, such as `head`, is no failure.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        self.settle();
        let mut out = BufWriter::new(io::stdout().lock());
        self.printing.store(true, Ordering::Relaxed);
        let written = write(&mut out).and_then(|()| out.flush());
        self.printing.store(false, Ordering::Relaxed);
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Removes the progress line and shows the warnings so far. Call it before using the terminal directly.
    pub fn settle(&self) {
        if let Some(progress) = &self.progress {
            progress.clear();
        }
        for warning in self.context.take_warnings() {
            complain(&warning.render(colour()));
        }
    }

    /// Ends the process if a stage passes a limit and does not notice. Returns when `done` closes.
    fn watch(&self, done: &Receiver<()>) {
        let mut first_refusal = None;
        while done.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(progress) = &self.progress {
                progress.draw();
            }
            let Some(error) = self.context.check_limits().err().filter(|_| !self.printing.load(Ordering::Relaxed))
            else {
                first_refusal = None;
                continue;
            };
            if first_refusal.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                self.settle();
                std::process::exit(status(Err(error.into())).into());
            }
        }
    }
}

/// Runs a command, and reports how it ended.
pub fn run(global: &GlobalArgs, command: impl FnOnce(&Shell) -> Outcome) -> ExitCode {
    status(watched(global, command)).into()
}

fn watched(global: &GlobalArgs, command: impl FnOnce(&Shell) -> Outcome) -> Outcome {
    let mut limits = Limits::default();
    limits.threads = global.threads.map(usize::from);
    limits.memory = global.memory;
    limits.timeout = global.timeout;
    limits.strict = global.strict;
    let progress = Progress::on_terminal();
    if let Some(progress) = progress.clone() {
        limits.on_progress(move |stage, remark| progress.report(stage, remark));
    }
    let shell = &Shell { context: Context::new(&limits)?, json: global.json, progress, printing: false.into() };
    let outcome = std::thread::scope(|scope| {
        let (_running, done) = mpsc::channel();
        scope.spawn(move || shell.watch(&done));
        command(shell)
    });
    shell.settle();
    outcome
}

/// Says what went wrong, and gives the exit status.
fn status(outcome: Outcome) -> u8 {
    let (status, message) = match outcome {
        Ok(()) => return 0,
        Err(Failure::NotMet) => return 4,
        Err(Failure::Refused(error)) if error.kind() == ErrorKind::Limit => (3, error.render(colour())),
        Err(Failure::Refused(error)) => (1, error.render(colour())),
        Err(Failure::Usage(message)) => (2, format!("error: {message}")),
        Err(Failure::Unwritable(message)) => (1, format!("error: {message}")),
    };
    complain(&message);
    status
}

/// Writes a message to standard error. If that fails, nobody is left to tell.
pub fn complain(message: &str) {
    let _ = writeln!(io::stderr(), "{}", message.trim_end());
}

/// Whether messages on standard error get colours.
pub fn colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
