//! The exact method for deterministic schedules: mission phases and periodic tests.
//!
//! Between two dates the model is a Markov automaton, and at a date its due labels tie. Values are
//! carried backwards from the bound, one date at a time, so an adversary may use the clock. This is
//! the transient analysis of phased missions (Mura and Bondavalli 2001) on a lumped chain.

mod anchor;
mod layers;
mod passes;
mod support;

use saftool_frontend::{Budget, Result, Stage};

use super::dates::{Calendar, Ticks};
use super::labels::{live, may_offer_choice};
use crate::{Imc, Question, Scheduler, Solution};
pub use anchor::{Anchored, anchor};
use layers::Layers;
use passes::Passes;

/// The most dates up to a bound.
const MAX_DATES: usize = 20_000_000;
/// The most states and edges in the layers that are built.
const MAX_BUILT: usize = 200_000_000;
/// The most states and edges, summed over the dates.
const MAX_WORK: usize = 10_000_000_000;

/// Solves a chain whose labels are all dated. `None` if its schedule is too long, or if the
/// adversary has a choice but must not see the clock.
pub fn solve(imc: &Imc, question: &Question, budget: &Budget) -> Result<Option<Solution>> {
    let timer = budget.begin("schedule");
    let Some(schedule) = Schedule::of(imc, &question.bounds, budget)? else { return Ok(None) };
    let chains = &schedule.layers.chains;
    if question.scheduler == Scheduler::TimeAbstract && chains.iter().any(may_offer_choice) {
        return Ok(None);
    }
    let states = Some(chains.iter().map(Imc::states).sum::<usize>().to_string());
    let mut stages = vec![Stage { states: states.clone(), ..timer.finish() }];
    let timer = budget.begin("solve");
    let estimates = Passes::new(&schedule, question, budget)?.estimates()?;
    stages.push(Stage { states, ..timer.finish() });
    let dates = schedule.dates.len();
    let method = format!("deterministic schedule of {dates} {}", if dates == 1 { "date" } else { "dates" });
    Ok(Some(Solution { estimates, approximate: false, method, stages }))
}

struct Schedule<'a> {
    calendar: Calendar,
    bounds: Vec<Ticks>,
    layers: Layers<'a>,
    /// The layer of each date up to the last bound.
    dates: Vec<u32>,
}

impl<'a> Schedule<'a> {
    fn of(imc: &'a Imc, bounds: &[f64], budget: &Budget) -> Result<Option<Self>> {
        let labels = live(imc).into_iter().collect();
        let Some((calendar, ends)) = Calendar::of_labels(imc, &labels, bounds) else { return Ok(None) };
        let Some(bounds) = bounds.iter().map(|&bound| calendar.ticks(bound)).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let mut left = bounds.iter().copied().max().unwrap_or(0);
        let mut layers = Layers::new(imc, ends.iter().map(|ends| ends.first().copied().unwrap_or(0)).collect());
        let (mut dates, mut sizes, mut built, mut work, mut layer) = (Vec::new(), Vec::new(), 0, 0, 0);
        loop {
            if layer == sizes.len() {
                sizes.push(layers.extend(budget)?);
                built += sizes[layer];
            }
            dates.push(layer as u32);
            work += sizes[layer];
            if dates.len() > MAX_DATES || built > MAX_BUILT || work > MAX_WORK {
                return Ok(None);
            }
            match layers.layers[layer].next {
                Some((gap, next)) if gap <= left => (left, layer) = (left - gap, next),
                _ => return Ok(Some(Schedule { calendar, bounds, layers, dates })),
            }
        }
    }

    /// The layers of the dates up to and on `bound`, and the time from the last of them to it.
    fn up_to(&self, bound: Ticks) -> (&[u32], Ticks) {
        let mut left = bound;
        let passes = |&&layer: &&u32| match self.layers.layers[layer as usize].next {
            Some((gap, _)) if gap <= left => {
                left -= gap;
                true
            }
            _ => false,
        };
        let passed = self.dates.iter().take_while(passes).count();
        (&self.dates[..=passed], left)
    }
}
