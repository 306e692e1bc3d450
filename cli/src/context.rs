//! Where analyses run: their threads, their limits, and the warnings that they raise.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use saftool_frontend::{self as frontend, Budget, Diagnostic, Progress, Severity, Sources};

use crate::machine::Machine;
use crate::{Error, Result, Warning};

/// What a [`Context`] may spend, and what it tolerates.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Limits {
    /// Worker threads. The default is one for each core.
    pub threads: Option<usize>,
    /// Resident bytes of the whole process. The default is three quarters of what is available.
    pub memory: Option<u64>,
    /// Time for everything that runs in the context, counted from its creation.
    pub timeout: Option<Duration>,
    /// Whether a warning is an error.
    pub strict: bool,
    progress: Option<Progress>,
}

impl Limits {
    /// Has `listener` called, from any thread, with the running stage and a remark on how far it is.
    pub fn on_progress(&mut self, listener: impl Fn(&str, &str) + Send + Sync + 'static) {
        self.progress = Some(Arc::new(listener));
    }
}

/// The threads and the budget that every entry point runs with.
pub struct Context {
    pool: ThreadPool,
    budget: Budget,
    strict: bool,
    warnings: Mutex<Vec<Warning>>,
}

impl Context {
    /// Starts the threads and the clock.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let mut limits = saftool::Limits::default();
    /// (limits.threads, limits.timeout) = (Some(1), Some(Duration::from_secs(600)));
    /// limits.on_progress(|stage, remark| eprintln!("{stage} {remark}"));
    /// let context = saftool::Context::new(&limits)?;
    /// context.check_limits()?;
    /// # Ok::<(), saftool::Error>(())
    /// ```
    pub fn new(limits: &Limits) -> Result<Context> {
        let machine = Machine::probe();
        let stack = machine.stack_bytes(limits.threads);
        let pool = ThreadPoolBuilder::new().num_threads(limits.threads.unwrap_or(0)).stack_size(stack).build();
        let pool = pool.map_err(|cause| {
            Error(frontend::Error::limit(
                Diagnostic::error(format!("cannot start the worker threads: {cause}"))
                    .note(format!("each reserves {} MiB of address space", stack >> 20))
                    .hint("lower `--threads`, or raise `ulimit -v`"),
            ))
        })?;
        let memory = machine.memory(limits.memory);
        let budget = Budget::new(limits.timeout, memory, limits.progress.clone());
        Ok(Context { pool, budget, strict: limits.strict, warnings: Mutex::default() })
    }

    /// Refuses if the time or the memory is spent. Analyses check this themselves; a program that
    /// needs a hard limit can also poll it from another thread.
    pub fn check_limits(&self) -> Result<()> {
        self.budget.check().map_err(Error)
    }

    /// The warnings raised since the last call, each once.
    pub fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs `work` on the pool, where the stack is large and rayon has the threads asked for.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Budget) -> frontend::Result<T> + Send) -> Result<T> {
        self.pool.install(|| work(&self.budget)).map_err(Error)
    }

    /// Keeps warnings for the user or, if strict, refuses with them.
    pub(crate) fn warn(&self, sources: &Sources, mut warnings: Vec<Diagnostic>) -> frontend::Result<()> {
        if self.strict && !warnings.is_empty() {
            for warning in &mut warnings {
                warning.severity = Severity::Error;
                warning.notes.push("`--strict` makes this warning an error".into());
            }
            return Err(frontend::Error::invalid(warnings).with_sources(sources));
        }
        let mut kept = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = kept.len();
        for diagnostic in warnings {
            if !kept[..earlier].iter().any(|warning| warning.diagnostic == diagnostic) {
                kept.push(Warning { diagnostic, sources: sources.clone() });
            }
        }
        Ok(())
    }
}
