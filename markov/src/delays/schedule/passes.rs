//! Carries values back from each bound to time 0.
//!
//! Invariant: the lower and upper values enclose, for each state of the current layer, the
//! probability of the hazard between its date and the bound. Bounds that lie whole periods apart
//! end in the same layers, so the later one goes on from where the earlier one left the period.

use saftool_frontend::model::Probability;
use saftool_frontend::{Budget, Result};

use super::{Schedule, support};
use crate::delays::dates::Ticks;
use crate::solve::{Enclosure, Tolerance, Transient, conclude};
use crate::{Estimate, Question};

/// The first pass is accurate enough for a probability above this.
const FIRST_GUESS: f64 = 1e-3;
/// The passes after which a bound is given up.
const PASSES: i32 = 4;

/// The values at the first of the last `dates` before a bound, which lies `rest` after them.
#[derive(Clone)]
struct Progress<'a> {
    dates: &'a [u32],
    rest: Ticks,
    values: Enclosure,
}

/// The solver of one question.
pub struct Passes<'a> {
    schedule: &'a Schedule<'a>,
    question: &'a Question,
    budget: &'a Budget,
    transients: Vec<Transient>,
    /// The length of each layer.
    gaps: Vec<f64>,
    /// What the first passes of earlier bounds have left.
    kept: Vec<Progress<'a>>,
}

impl<'a> Passes<'a> {
    pub fn new(schedule: &'a Schedule<'a>, question: &'a Question, budget: &'a Budget) -> Result<Self> {
        let transients = schedule.layers.chains.iter().map(|chain| Transient::new(chain, question.objective, budget));
        let gaps =
            schedule.layers.layers.iter().map(|layer| schedule.calendar.time(layer.next.map_or(0, |next| next.0)));
        let transients = transients.collect::<Result<_>>()?;
        Ok(Passes { schedule, question, budget, transients, gaps: gaps.collect(), kept: Vec::new() })
    }

    /// One estimate for each bound, in the question's order.
    pub fn estimates(mut self) -> Result<Vec<Estimate>> {
        let mut ascending: Vec<usize> = (0..self.schedule.bounds.len()).collect();
        ascending.sort_by_key(|&bound| self.schedule.bounds[bound]);
        let estimates = ascending.into_iter().map(|bound| Ok((bound, self.estimate(bound)?)));
        let mut estimates = estimates.collect::<Result<Vec<_>>>()?;
        estimates.sort_by_key(|&(bound, _)| bound);
        Ok(estimates.into_iter().map(|(_, estimate)| estimate).collect())
    }

    fn estimate(&mut self, bound: usize) -> Result<Estimate> {
        let (schedule, &Question { precision, objective, .. }) = (self.schedule, self.question);
        let (dates, rest) = schedule.up_to(schedule.bounds[bound]);
        let mut share = precision / (3.0 * schedule.dates.len() as f64);
        let (mut lower, mut upper) =
            self.first_pass(dates, rest, Tolerance { relative: share, absolute: share * FIRST_GUESS })?;
        if lower == 0.0 && !support::is_positive(&schedule.layers, dates, rest > 0, objective, self.budget)? {
            let zero = Probability(0.0);
            return Ok(Estimate { probability: zero, lower: zero, upper: zero, approximation_error: None });
        }
        for _ in 1..PASSES {
            if upper - lower <= precision * upper {
                break;
            }
            let mut progress = Progress::at_bound(rest);
            self.carry_back(&mut progress, dates, Tolerance { relative: share, absolute: share * lower })?;
            (lower, upper, share) = (progress.values.lower[0], progress.values.upper[0], share / 8.0);
        }
        conclude(lower, upper, precision, self.question.bounds[bound])
    }

    fn first_pass(&mut self, dates: &'a [u32], rest: Ticks, tolerance: Tolerance) -> Result<(f64, f64)> {
        let earlier = self.kept.iter().position(|kept| kept.rest == rest && dates.ends_with(kept.dates));
        let mut progress = earlier.map_or_else(|| Progress::at_bound(rest), |position| self.kept.swap_remove(position));
        // Layers are numbered by their first date, so the first to recur tells where the period begins.
        let recurring = self.schedule.dates.get(self.gaps.len());
        if let Some(periodic) = recurring.and_then(|&first| dates.get(first as usize..)).filter(|rest| !rest.is_empty())
        {
            self.carry_back(&mut progress, periodic, tolerance)?;
            self.kept.push(progress.clone());
        }
        self.carry_back(&mut progress, dates, tolerance)?;
        Ok((progress.values.lower[0], progress.values.upper[0]))
    }

    /// Goes on to the first of `dates`, which end in those of `progress`.
    fn carry_back(&mut self, progress: &mut Progress<'a>, dates: &'a [u32], tolerance: Tolerance) -> Result<()> {
        let layers = &self.schedule.layers;
        let mut values = Progress::at_bound(0).values;
        for index in (0..dates.len() - progress.dates.len()).rev() {
            self.budget.check()?;
            self.budget.progress(|| format!("{index} dates to go"));
            let (number, is_last) = (dates[index] as usize, index + 1 == dates.len());
            let (layer, later) = (&layers.layers[number], &progress.values);
            for (now, later) in [(&mut values.lower, &later.lower), (&mut values.upper, &later.upper)] {
                now.clear();
                now.resize(layers.chains[layer.chain].states(), 0.0);
                if !is_last {
                    layer.exits.iter().for_each(|(state, entry)| now[state.index()] = later[entry.index()]);
                }
            }
            let duration = if is_last { self.schedule.calendar.time(progress.rest) } else { self.gaps[number] };
            self.transients[layer.chain].carry(&mut values, duration, tolerance, self.budget)?;
            std::mem::swap(&mut values, &mut progress.values);
        }
        progress.dates = dates;
        Ok(())
    }
}

impl Progress<'_> {
    fn at_bound(rest: Ticks) -> Self {
        Progress { dates: &[], rest, values: Enclosure { lower: Vec::new(), upper: Vec::new() } }
    }
}
