//! Limits on time and memory, progress reports, and the record of each stage.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{Diagnostic, Error, Result};

/// How long a reading of the process's memory stays good, in milliseconds.
const MEMORY_INTERVAL: u64 = 10;

/// Receives the name of the running stage and a short remark on how far it is.
pub type Progress = Arc<dyn Fn(&str, &str) + Send + Sync>;

/// What a run may spend. Clones share one clock and one current stage.
#[derive(Clone)]
pub struct Budget(Arc<Shared>);

struct Shared {
    started: Instant,
    timeout: Option<Duration>,
    memory: Option<u64>,
    progress: Option<Progress>,
    stage: Mutex<String>,
    next_memory_reading: AtomicU64,
}

/// What one stage of the pipeline did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stage {
    /// A short name, such as `reach`.
    pub name: String,
    /// The state variables that it worked on.
    pub variables: Option<usize>,
    /// The states that it built or started from, in decimal.
    pub states: Option<String>,
    /// The blocks that a minimisation left of them.
    pub blocks: Option<usize>,
    /// Wall-clock time.
    pub seconds: f64,
}

/// A stage that is running.
pub struct StageTimer {
    name: String,
    started: Instant,
}

impl StageTimer {
    /// Ends the stage. Fill in the sizes with `Stage { states, ..timer.finish() }`.
    pub fn finish(self) -> Stage {
        Stage { name: self.name, seconds: self.started.elapsed().as_secs_f64(), ..Stage::default() }
    }
}

impl Default for Budget {
    /// No limits.
    fn default() -> Self {
        Self::new(None, None, None)
    }
}

impl Budget {
    /// Starts the clock. `memory` bounds the resident bytes of the whole process.
    pub fn new(timeout: Option<Duration>, memory: Option<u64>, progress: Option<Progress>) -> Self {
        Self(Arc::new(Shared {
            started: Instant::now(),
            timeout,
            memory,
            progress,
            stage: Mutex::new("read".into()),
            next_memory_reading: AtomicU64::new(0),
        }))
    }

    /// The memory limit in bytes.
    pub fn memory(&self) -> Option<u64> {
        self.0.memory
    }

    /// The time that is left, if there is a limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.0.timeout.map(|timeout| timeout.saturating_sub(self.0.started.elapsed()))
    }

    /// Starts a stage. Refusals and progress reports name it from now on.
    pub fn begin(&self, name: impl Into<String>) -> StageTimer {
        let name = name.into();
        name.clone_into(&mut self.0.stage.lock().unwrap_or_else(PoisonError::into_inner));
        self.progress(String::new);
        StageTimer { name, started: Instant::now() }
    }

    /// The name of the running stage.
    pub fn stage(&self) -> String {
        self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Reports how far the stage is. `remark` runs only if someone listens.
    pub fn progress(&self, remark: impl FnOnce() -> String) {
        if let Some(progress) = &self.0.progress {
            progress(&self.stage(), &remark());
        }
    }

    /// Refuses once a limit is passed. It costs one reading of the clock: call it every
    /// millisecond or so of work.
    pub fn check(&self) -> Result<()> {
        let elapsed = self.0.started.elapsed();
        if let Some(timeout) = self.0.timeout.filter(|&timeout| elapsed > timeout) {
            let message = format!("the time limit of {} s was hit in stage `{}`", timeout.as_secs_f64(), self.stage());
            return Err(Error::limit(Diagnostic::error(message).hint("raise `--timeout`")));
        }
        let now = elapsed.as_millis() as u64;
        if now >= self.0.next_memory_reading.load(Ordering::Relaxed) {
            self.reserve(0)?;
            self.0.next_memory_reading.store(now + MEMORY_INTERVAL, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Refuses if `bytes` more would pass the memory limit. Call it before a large allocation.
    pub fn reserve(&self, bytes: u64) -> Result<()> {
        let Some(limit) = self.0.memory else { return Ok(()) };
        let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64);
        if resident.saturating_add(bytes) > limit { Err(self.out_of_memory()) } else { Ok(()) }
    }

    /// The refusal for a stage that needs more memory than it may have.
    pub fn out_of_memory(&self) -> Error {
        let limit = self.0.memory.map_or(String::new(), |bytes| format!(" of {} MiB", bytes >> 20));
        Error::limit(Diagnostic::error(format!("the memory limit{limit} was hit in stage `{}`", self.stage())).hint(
            "raise `--memory`, ask about a narrower `--hazard`, or use `saftool simulate`, which stores no states",
        ))
    }
}
