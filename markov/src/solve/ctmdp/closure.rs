//! Gives the instantaneous slots of a vector their values, under the best choices.

use std::ops::Range;

use saftool_frontend::Result;

use super::{Instant, Network, Slot};
use crate::Objective;
use crate::solve::interval::ROUNDOFF;
use crate::solve::meter::Meter;
use crate::solve::wide::Wide;

/// Instants that form a cycle in which the adversary has a say.
pub struct Cycle {
    /// Their positions among all instants.
    pub members: Range<usize>,
    /// The slots that they lead out to, which are the first slots of `network`.
    pub exits: Vec<Slot>,
    pub network: Network,
    values: Vec<Wide>,
}

impl Cycle {
    fn new(first: Slot, instants: &[Instant], members: Range<usize>, objective: Objective) -> Cycle {
        let start = first.index() + members.start;
        let instants = &instants[members.clone()];
        let mut exits: Vec<Slot> = instants.iter().flat_map(Instant::targets).filter(|to| to.index() < start).collect();
        exits.sort_unstable();
        exits.dedup();
        let local = |slot: Slot| Slot::new(exits.binary_search(&slot).unwrap_or_else(|all| all + slot.index() - start));
        let renamed = instants.iter().map(|instant| instant.renamed(local)).collect();
        let network = Network::new(Slot::new(exits.len()), renamed, objective);
        Cycle { members, exits, values: vec![Wide::ZERO; network.slots()], network }
    }

    fn resolve(&mut self, first: usize, values: &mut [f64], meter: &mut Meter) -> Result<()> {
        for (local, exit) in self.values.iter_mut().zip(&self.exits) {
            *local = values[exit.index()].into();
        }
        self.network.optimize(&mut self.values, 0.0, meter)?;
        for (member, local) in self.members.clone().zip(&self.values[self.exits.len()..]) {
            values[first + member] = local.high;
        }
        Ok(())
    }
}

/// All instantaneous states of a model.
pub struct Closure {
    pub objective: Objective,
    /// The slot of the first instant.
    pub(super) first: usize,
    pub(super) instants: Vec<Instant>,
    /// In the order of their members.
    pub(super) cycles: Vec<Cycle>,
    rounding: f64,
    visits: f64,
    work: f64,
}

impl Closure {
    /// Takes what [`super::instants::order`] returns.
    pub fn new(first: Slot, instants: Vec<Instant>, cycles: &[Range<usize>], objective: Objective) -> Closure {
        let cycles = cycles.iter().map(|members| Cycle::new(first, &instants, members.clone(), objective)).collect();
        let work = instants.iter().map(|instant| 2 + instant.targets().count()).sum::<usize>() as f64;
        let mut closure =
            Closure { objective, first: first.index(), instants, cycles, rounding: 0.0, visits: 0.0, work };
        closure.rounding = closure.longest_path(
            |instant| match instant {
                Instant::Choice(_) => 3.0 * ROUNDOFF,
                Instant::Random(outcomes) => (outcomes.len() + 2) as f64 * ROUNDOFF,
            },
            |network| 2.0 * ROUNDOFF + 2.0 * network.noise() * network.visits(),
        );
        closure.visits = closure.longest_path(|instant| matches!(instant, Instant::Choice(_)).into(), Network::visits);
        closure
    }

    pub fn instants(&self) -> &[Instant] {
        &self.instants
    }

    pub fn has_choices(&self) -> bool {
        self.visits > 0.0
    }

    /// Bounds the relative error of resolving.
    pub fn rounding(&self) -> f64 {
        self.rounding
    }

    /// Bounds how often a relative error made at every choice counts in a value.
    pub fn visits(&self) -> f64 {
        self.visits
    }

    pub fn work(&self) -> f64 {
        self.work
    }

    /// Fills in the instantaneous slots from the timed ones.
    pub fn resolve(&mut self, values: &mut [f64], meter: &mut Meter) -> Result<()> {
        let mut done = 0;
        for index in 0..self.cycles.len() {
            self.resolve_acyclic(done..self.cycles[index].members.start, values);
            self.cycles[index].resolve(self.first, values, meter)?;
            done = self.cycles[index].members.end;
        }
        self.resolve_acyclic(done..self.instants.len(), values);
        Ok(())
    }

    fn resolve_acyclic(&self, positions: Range<usize>, values: &mut [f64]) {
        for position in positions {
            values[self.first + position] = match &self.instants[position] {
                Instant::Random(outcomes) => expectation(outcomes, values),
                Instant::Choice(targets) => {
                    let options = targets.iter().map(|target| values[target.index()]);
                    // Comparisons, unlike `f64::max`, compile to one instruction.
                    match self.objective {
                        Objective::Max => options.fold(0.0, |best, value| if value > best { value } else { best }),
                        Objective::Min => options.fold(f64::MAX, |best, value| if value < best { value } else { best }),
                    }
                }
            };
        }
    }

    /// The greatest sum of costs along a path, on which a cycle counts as a whole.
    fn longest_path(&self, of_instant: impl Fn(&Instant) -> f64, of_cycle: impl Fn(&Network) -> f64) -> f64 {
        let mut lengths: Vec<f64> = Vec::with_capacity(self.instants.len());
        let mut cycles = self.cycles.iter().peekable();
        while let Some(instant) = self.instants.get(lengths.len()) {
            let length = |slot: Slot| slot.index().checked_sub(self.first).map_or(0.0, |position| lengths[position]);
            if let Some(cycle) = cycles.next_if(|cycle| cycle.members.start == lengths.len()) {
                let beyond = cycle.exits.iter().map(|&exit| length(exit)).fold(0.0, f64::max);
                lengths.resize(cycle.members.end, beyond + of_cycle(&cycle.network));
            } else {
                lengths.push(instant.targets().map(length).fold(0.0, f64::max) + of_instant(instant));
            }
        }
        lengths.into_iter().fold(0.0, f64::max)
    }
}

#[inline]
pub fn expectation(outcomes: &[(Slot, Wide)], values: &[f64]) -> f64 {
    outcomes.iter().map(|&(target, probability)| probability.high * values[target.index()]).sum()
}
