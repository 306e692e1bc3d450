//! Monte Carlo simulation on the true distributions, and stepping by hand. Neither builds a state
//! space.
//!
//! A run is one history of the stochastic guarded transition system of the AltaRica 3.0
//! specification (sections 3.4 and 3.5), or of the synchronous modules, with every tie drawn at
//! random. Invariant: run `n` depends only on the seed and on `n`, and sums are exact, so the
//! result is the same however the runs are spread over threads or machines.

mod cycle;
mod dates;
mod interleaved;
pub mod interval;
mod problem;
mod program;
mod queues;
mod record;
mod state;
mod stepper;
mod synchronous;
mod tally;
mod term;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use rayon::prelude::*;
use saftool_frontend::cone::cone;
use saftool_frontend::model::{Expr, Hazard, Model, Operator};
use saftool_frontend::{Budget, Diagnostic, Error, Result, Severity, Span};

use dates::Calendar;
use problem::{Cause, Problem};
use program::Program;
use record::{Protocol, Record};
pub use stepper::{Outcome, Position, Stepper};
pub use tally::{MAX_RUNS, Measures, Moments, Observed, Tally};

/// What to simulate.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// Times, or whole numbers of steps: finite, not negative, in any order.
    pub bounds: Vec<f64>,
    /// Numeric or Boolean expressions whose means are wanted.
    pub observed: Vec<Expr>,
    /// Selects the random numbers.
    pub seed: u64,
    /// The numbers of the runs to make, below [`MAX_RUNS`].
    pub runs: Range<u64>,
    /// Ends each run at the hazard, which gives the same hits sooner, and no [`Measures`].
    pub stop_at_hazard: bool,
}

/// What the runs showed.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The sums.
    pub tally: Tally,
    /// The transitions fired, or the changes that modules made.
    pub events: u64,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
}

/// Makes the runs on the current thread pool.
///
/// An error in a run is a refusal, unless it comes after the hazard. Then the hits still stand,
/// and there is a warning in place of the [`Measures`].
pub fn simulate(model: &Model, hazard: &Hazard, experiment: &Experiment, budget: &Budget) -> Result<Sample> {
    if !model.is_synchronous() && !model.is_timed() {
        let untimed = Diagnostic::error("the model is untimed: no event has a delay to simulate");
        return Err(untimed.hint("give delays with `--delay 'GLOB=exponential(RATE)'`").into());
    }
    let probes: Vec<Expr> = [&hazard.expr].into_iter().chain(&experiment.observed).cloned().collect();
    // Only the variables of this expression matter.
    let all_probes = Expr::apply(Operator::Count, probes.clone(), Span::NONE);
    let program = &Program::new(cone(model, &all_probes), &probes, budget)?;
    let horizon = experiment.bounds.iter().copied().fold(0.0, f64::max);
    let calendar = if model.is_synchronous() { Calendar::of_steps() } else { Calendar::covering(horizon) };
    let bounds = &dates_of(&experiment.bounds, calendar)?;
    let protocol = Protocol { program, calendar, bounds, transient: hazard.transient, budget };
    let crew = Crew::new(protocol, experiment);
    if model.is_synchronous() {
        let initial = synchronous::initial_state(program)?;
        crew.work(|| synchronous::Synchronous::new(program, &initial))
    } else {
        let plan = interleaved::Plan::new(program, calendar)?;
        crew.work(|| plan.engine())
    }
}

fn dates_of(bounds: &[f64], calendar: Calendar) -> Result<Vec<(dates::Ticks, usize)>> {
    let date = |(position, &bound)| match calendar.exactly(bound) {
        Some(date) if date < dates::NEVER => Ok((date, position)),
        _ => Err(Error::limit(Diagnostic::error(format!("the bound {bound:e} needs dates of more than 36 digits")))),
    };
    let mut dates = bounds.iter().enumerate().map(date).collect::<Result<Vec<_>>>()?;
    dates.sort_unstable();
    Ok(dates)
}

type Random = Xoshiro256PlusPlus;

/// Each run takes the next four words of one SplitMix64 sequence as the state of its generator.
fn random_for(seed: u64, run: u64) -> Random {
    const INCREMENT: u64 = 0x9e37_79b9_7f4a_7c15;
    let start = SplitMix64::seed_from_u64(seed).next_u64();
    Random::seed_from_u64(start.wrapping_add(run.wrapping_mul(4).wrapping_mul(INCREMENT)))
}

/// Makes runs for one kind of dynamics.
trait Engine {
    /// Makes one run, until the record ends it.
    fn run(&mut self, record: &mut Record, random: &mut Random) -> Result<(), Problem>;

    /// Where the last run stands, for a message.
    fn whereabouts(&self) -> String;
}

/// Hands out runs to threads. Of several runs with an error, the one with the lowest number is
/// reported, whichever thread meets one first.
struct Crew<'a> {
    protocol: Protocol<'a>,
    experiment: &'a Experiment,
    next: AtomicU64,
    /// The first run known to have an error before the hazard. Later runs are not needed.
    refused: AtomicU64,
    /// The first run known to have an error after the hazard. Later runs may stop there.
    spoiled: AtomicU64,
}

/// One thread's share.
struct Share<'a> {
    record: Record<'a>,
    refusal: Option<(u64, Error)>,
    spoiler: Option<(u64, Error)>,
}

impl<'a> Crew<'a> {
    fn new(protocol: Protocol<'a>, experiment: &'a Experiment) -> Crew<'a> {
        let [next, refused, spoiled] = [experiment.runs.start, u64::MAX, u64::MAX].map(AtomicU64::new);
        Crew { protocol, experiment, next, refused, spoiled }
    }

    fn empty_tally(&self) -> Tally {
        Tally::empty(self.experiment.bounds.len(), self.experiment.observed.len(), !self.experiment.stop_at_hazard)
    }

    fn work<E: Engine>(&self, engine: impl Fn() -> E + Sync) -> Result<Sample> {
        let threads = rayon::current_num_threads();
        let runs = &self.experiment.runs;
        let batch = ((runs.end - runs.start) / (16 * threads as u64)).clamp(1, 256);
        let mut shares: Vec<Share> = (0..threads).into_par_iter().map(|_| self.share(&mut engine(), batch)).collect();
        if let Some((_, error)) = shares.iter_mut().filter_map(|share| share.refusal.take()).min_by_key(|x| x.0) {
            return Err(error);
        }
        let overlap = shares.iter().filter_map(|share| share.record.overlap).min();
        let mut warnings = Vec::from_iter(overlap.map(|x| synchronous::overlap_warning(self.protocol.program, x)));
        let spoiler = shares.iter_mut().filter_map(|share| share.spoiler.take()).min_by_key(|x| x.0);
        warnings.extend(spoiler.into_iter().flat_map(|(_, error)| error.diagnostics).map(|diagnostic| {
            Diagnostic { severity: Severity::Warning, ..diagnostic }
                .note("this is after the hazard: its probability stands, but the other measures are left out")
        }));
        let events = shares.iter().map(|share| share.record.events).sum();
        let tally = shares.into_iter().map(|share| share.record.tally).fold(self.empty_tally(), Tally::join);
        Ok(Sample { tally, events, warnings })
    }

    fn share(&self, engine: &mut impl Engine, batch: u64) -> Share<'a> {
        let (runs, budget) = (&self.experiment.runs, self.protocol.budget);
        let mut share = Share { record: Record::new(self.protocol, self.empty_tally()), refusal: None, spoiler: None };
        loop {
            let first = self.next.fetch_add(batch, Relaxed);
            if first >= runs.end {
                return share;
            }
            budget.progress(|| format!("{} of {} runs", first - runs.start, runs.end - runs.start));
            if let Err(error) = budget.check() {
                return Share { refusal: Some((first, error)), ..share };
            }
            for run in first..runs.end.min(first + batch) {
                if run > self.refused.load(Relaxed) {
                    return share;
                }
                self.make_run(engine, run, &mut share);
            }
        }
    }

    fn make_run(&self, engine: &mut impl Engine, run: u64, share: &mut Share) {
        share.record.begin_run(self.experiment.stop_at_hazard || run > self.spoiled.load(Relaxed));
        let Err(problem) = engine.run(&mut share.record, &mut random_for(self.experiment.seed, run)) else { return };
        let (first, slot) = if share.record.has_hit() && !matches!(*problem.0, Cause::Budget(_)) {
            share.record.tally.measures = None;
            (&self.spoiled, &mut share.spoiler)
        } else {
            (&self.refused, &mut share.refusal)
        };
        first.fetch_min(run, Relaxed);
        let context = format!("in run {}, {}", run + 1, engine.whereabouts());
        slot.get_or_insert((run, problem.explain(&self.protocol.program.model, Some(context))));
    }
}
