//! One line on the terminal that shows the running stage, once an analysis takes a while.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// An answer that comes sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Clone)]
pub struct Progress(Arc<Mutex<Line>>);

#[derive(Default)]
struct Line {
    /// When the first report since the last output came.
    since: Option<Instant>,
    message: String,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// `None` unless standard error is a terminal.
    pub fn on_terminal() -> Option<Progress> {
        io::stderr().is_terminal().then(|| Progress(Arc::default()))
    }

    pub fn report(&self, stage: &str, remark: &str) {
        let mut line = self.line();
        line.since.get_or_insert_with(Instant::now);
        line.message = if remark.is_empty() { stage.into() } else { format!("{stage}: {remark}") };
    }

    pub fn draw(&self) {
        let mut line = self.line();
        if let Some(elapsed) = line.since.map(|since| since.elapsed()).filter(|&elapsed| elapsed > PATIENCE) {
            let message = line.message.clone();
            let bar = line.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
                let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
                ProgressBar::new_spinner().with_style(style).with_elapsed(elapsed)
            });
            bar.set_message(message);
            bar.tick();
        }
    }

    /// Removes the line until the next report.
    pub fn clear(&self) {
        if let Some(bar) = std::mem::take(&mut *self.line()).bar {
            bar.finish_and_clear();
        }
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
