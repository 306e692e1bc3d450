//! The exact method for deterministic schedules: mission phases and periodic tests.
//!
//! Between two dates the model is a Markov automaton, and at a date its due labels tie. Values are
//! carried backwards from the bound, one date at a time, so an adversary may use the clock. This is
//! the transient analysis of phased missions (Mura and Bondavalli 2001) on a lumped chain.
//!
//! Invariant: the lower and upper values enclose, for each state of the current layer, the
//! probability of the hazard between its date and the bound.

mod anchor;
mod layers;
mod support;

use saftool_frontend::model::Probability;
use saftool_frontend::{Budget, Result, Stage};

use super::dates::{Calendar, Ticks};
use super::labels::live;
use crate::solve::{Enclosure, Tolerance, Transient, conclude};
use crate::{Estimate, Imc, Question, Scheduler, Solution};
pub use anchor::{Anchored, anchor};
use layers::Layers;

/// The most dates up to a bound.
const MAX_DATES: usize = 20_000_000;
/// The most states and edges in the layers that are built.
const MAX_BUILT: usize = 200_000_000;
/// The most states and edges, summed over the dates.
const MAX_WORK: usize = 10_000_000_000;
/// The first pass is accurate enough for a probability above this.
const FIRST_GUESS: f64 = 1e-3;
/// The passes after which a bound is given up.
const PASSES: i32 = 4;

/// Solves a chain whose labels are all dated. `None` if its schedule is too long, or if the
/// adversary has a choice but must not see the clock.
pub fn solve(imc: &Imc, question: &Question, budget: &Budget) -> Result<Option<Solution>> {
    let timer = budget.begin("schedule");
    let Some(schedule) = Schedule::of(imc, &question.bounds, budget)? else { return Ok(None) };
    let chains = &schedule.layers.chains;
    if question.scheduler == Scheduler::TimeAbstract && chains.iter().any(has_choice) {
        return Ok(None);
    }
    let states = Some(chains.iter().map(Imc::states).sum::<usize>().to_string());
    let mut stages = vec![Stage { states: states.clone(), ..timer.finish() }];
    let timer = budget.begin("solve");
    let transients = chains.iter().map(|chain| Transient::new(chain, question.objective, budget));
    let mut transients = transients.collect::<Result<Vec<_>>>()?;
    let estimate = |(&bound, &ticks)| schedule.estimate(bound, ticks, question, &mut transients, budget);
    let estimates = question.bounds.iter().zip(&schedule.bounds).map(estimate).collect::<Result<_>>()?;
    stages.push(Stage { states, ..timer.finish() });
    let dates = schedule.dates.len();
    let method = format!("deterministic schedule of {dates} {}", if dates == 1 { "date" } else { "dates" });
    Ok(Some(Solution { estimates, approximate: false, method, stages }))
}

fn has_choice(chain: &Imc) -> bool {
    let options = |state| chain.choices.range(state).len() + usize::from(!chain.weights.range(state).is_empty());
    chain.state_ids().any(|state| options(state) > 1)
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
        let Some((calendar, lengths)) = Calendar::of_labels(imc, &labels, bounds) else { return Ok(None) };
        let Some(bounds) = bounds.iter().map(|&bound| calendar.ticks(bound)).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let mut left = bounds.iter().copied().max().unwrap_or(0);
        let mut layers = Layers::new(imc, lengths);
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
            Some((gap, _)) if gap <= left => (left -= gap, true).1,
            _ => false,
        };
        let passed = self.dates.iter().take_while(passes).count();
        (&self.dates[..=passed], left)
    }

    fn estimate(
        &self,
        bound: f64,
        ticks: Ticks,
        question: &Question,
        transients: &mut [Transient],
        budget: &Budget,
    ) -> Result<Estimate> {
        let (dates, rest) = self.up_to(ticks);
        let share = question.precision / (3.0 * dates.len() as f64);
        let mut tolerance = Tolerance { relative: share, absolute: share * FIRST_GUESS };
        let mut pass = 1;
        loop {
            let (lower, upper) = self.carry_back(dates, rest, tolerance, transients, budget)?;
            if lower == 0.0 && !support::is_positive(&self.layers, dates, rest > 0, question.objective, budget)? {
                let zero = Probability(0.0);
                return Ok(Estimate { probability: zero, lower: zero, upper: zero, approximation_error: None });
            }
            if upper - lower <= question.precision * upper || pass == PASSES {
                return conclude(lower, upper, question.precision, bound);
            }
            let share = share / 8f64.powi(pass - 1);
            tolerance = Tolerance { relative: share, absolute: share * lower };
            pass += 1;
        }
    }

    fn carry_back(
        &self,
        dates: &[u32],
        rest: Ticks,
        tolerance: Tolerance,
        transients: &mut [Transient],
        budget: &Budget,
    ) -> Result<(f64, f64)> {
        let Layers { layers, chains, .. } = &self.layers;
        let gaps: Vec<f64> =
            layers.iter().map(|layer| self.calendar.time(layer.next.map_or(0, |next| next.0))).collect();
        let empty = || Enclosure { lower: Vec::new(), upper: Vec::new() };
        let (mut values, mut later) = (empty(), empty());
        for (index, &number) in dates.iter().enumerate().rev() {
            budget.check()?;
            budget.progress(|| format!("{index} dates to go"));
            let (layer, is_last) = (&layers[number as usize], index + 1 == dates.len());
            for (now, later) in [(&mut values.lower, &later.lower), (&mut values.upper, &later.upper)] {
                now.clear();
                now.resize(chains[layer.chain].states(), 0.0);
                if !is_last {
                    layer.exits.iter().for_each(|(state, entry)| now[state.index()] = later[entry.index()]);
                }
            }
            let duration = if is_last { self.calendar.time(rest) } else { gaps[number as usize] };
            transients[layer.chain].carry(&mut values, duration, tolerance, budget)?;
            std::mem::swap(&mut values, &mut later);
        }
        Ok((later.lower[0], later.upper[0]))
    }
}
