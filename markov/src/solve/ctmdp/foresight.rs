//! Resolves choices, term by term of a Poisson sum, at least as well as any adversary can.
//!
//! Over a span with `m` jumps on average, a value at the fraction `s` of the span is, up to a
//! common factor, `sum(w[k] * x[k] * s^k)` with Poisson weights `w`. Since `s^k` falls with `k`,
//! one such series is above another throughout the span if all its partial sums at `s = 1` are
//! (Abel's inequality). So each choice gets the term that makes its partial sum the best of its
//! options' partial sums. The series then solves the optimality equation with an inequality in
//! the adversary's favour, and bounds the optimum.
//!
//! This is exact while the best choices stay the same, and errs by the square of the span where
//! they change. Taking the best term instead, as Unif+ does, errs by the span itself.

use std::ops::Range;

use saftool_frontend::Result;

use super::closure::{Cycle, expectation};
use super::{Closure, Instant};
use crate::Objective;
use crate::solve::interval::ROUNDOFF;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// The partial sums of one span, in units of the weight of the latest term.
pub struct Foresight {
    mean: f64,
    /// For each option of each choice outside cycles: at most how far it lags behind the best.
    lags: Vec<f64>,
    /// For each cycle, the partial sums themselves.
    sums: Vec<Vec<Wide>>,
    /// Whether an option that lagged has taken the lead.
    pub switched: bool,
}

impl Foresight {
    /// Starts a span with `mean` jumps.
    pub fn new(closure: &Closure, mean: f64) -> Foresight {
        let options = |instant: &Instant| if let Instant::Choice(targets) = instant { targets.len() } else { 0 };
        let lags = vec![0.0; closure.instants.iter().map(options).sum()];
        let sums = closure.cycles.iter().map(|cycle| vec![Wide::ZERO; cycle.network.slots()]).collect();
        Foresight { mean, lags, sums, switched: false }
    }

    /// Fills in the instantaneous slots of the term for `count` jumps. Counts ascend from 0.
    pub fn resolve(&mut self, closure: &mut Closure, count: usize, term: &mut [f64], meter: &mut Meter) -> Result<()> {
        let (mut done, mut option) = (0, 0);
        for index in 0..closure.cycles.len() {
            let members = closure.cycles[index].members.clone();
            self.resolve_acyclic(closure, done..members.start, count, &mut option, term);
            let rescale = Wide::from(count as f64) / self.mean.into();
            let cycle = &mut closure.cycles[index];
            self.switched |= resolve_cycle(cycle, closure.first, &mut self.sums[index], rescale, term, meter)?;
            done = members.end;
        }
        self.resolve_acyclic(closure, done..closure.instants.len(), count, &mut option, term);
        Ok(())
    }

    /// `option` is the position in `lags`.
    fn resolve_acyclic(
        &mut self,
        closure: &Closure,
        range: Range<usize>,
        count: usize,
        option: &mut usize,
        term: &mut [f64],
    ) {
        // Rounded down: to underrate a lag is in the adversary's favour.
        let rescale = count as f64 / self.mean * (1.0 - 8.0 * ROUNDOFF);
        let sign = if closure.objective == Objective::Max { 1.0 } else { -1.0 };
        for position in range {
            term[closure.first + position] = match &closure.instants[position] {
                Instant::Random(outcomes) => expectation(outcomes, term),
                Instant::Choice(targets) => {
                    let lags = &mut self.lags[*option..*option + targets.len()];
                    *option += targets.len();
                    let (mut best, mut best_of_leaders) = (f64::MIN, f64::MIN);
                    for (lag, target) in lags.iter_mut().zip(targets) {
                        let offer = sign * term[target.index()] - *lag * rescale;
                        let if_leading = if *lag == 0.0 { offer } else { f64::MIN };
                        best = if offer > best { offer } else { best };
                        best_of_leaders = if if_leading > best_of_leaders { if_leading } else { best_of_leaders };
                        *lag = offer;
                    }
                    lags.iter_mut().for_each(|lag| *lag = best - *lag);
                    self.switched |= best > best_of_leaders;
                    sign * best
                }
            };
        }
    }
}

/// The term of each member is what its best partial sum gains. Returns whether the policy changed.
fn resolve_cycle(
    cycle: &mut Cycle,
    first: usize,
    sums: &mut [Wide],
    rescale: Wide,
    term: &mut [f64],
    meter: &mut Meter,
) -> Result<bool> {
    sums.iter_mut().for_each(|sum| *sum = *sum * rescale);
    for (sum, exit) in sums.iter_mut().zip(&cycle.exits) {
        *sum += term[exit.index()].into();
    }
    let before = sums[cycle.exits.len()..].to_vec();
    let changed = cycle.network.optimize(sums, 0.0, meter)?;
    for ((member, &after), before) in cycle.members.clone().zip(&sums[cycle.exits.len()..]).zip(before) {
        term[first + member] = (after - before).high.clamp(0.0, 1.0);
    }
    Ok(changed)
}
