//! From a closed chain to its [`Ctmdp`].

use rayon::prelude::*;
use saftool_frontend::{Budget, Diagnostic, Error, Result};

use super::matrix::LANES;
use super::{Closure, Ctmdp, Distribution, Instant, Matrix, Slot, instants};
use crate::solve::graph::{Graph, Kind};
use crate::solve::interval::ROUNDOFF;
use crate::solve::wide::Wide;
use crate::{Objective, StateId};

/// The most timed states for which dense matrices are considered.
const DENSE_STATES: usize = 2500;

/// An outcome of an instant costs as much as this many entries of the matrix, which are vectorised and shared.
const FLAT_GROWTH: usize = 4;

/// Leaves every state a self-loop, so that the iteration cannot oscillate.
const HEADROOM: f64 = 1.02;

/// How the values on timed edges become the probabilities of one jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// They are rates, and any uniform rate will do.
    Continuous,
    /// They are rates, and the adversary counts the jumps, so the uniform rate is part of the
    /// question: the greatest exit rate of the chain as it is given.
    Counted,
    /// They are the probabilities of one step.
    Discrete,
}

/// The slot of each state.
pub type Slots = Vec<Slot>;

/// The jump probabilities of a small model, in double-double.
#[derive(Clone)]
pub struct Exact {
    /// Jumps per time unit. Under [`Clock::Continuous`] it is a power of two, so that time scales without rounding.
    pub rate: f64,
    /// One for each timed slot.
    pub rows: Vec<Distribution>,
}

/// Builds the CTMDP. `decided` names the slot, sink or goal, of each state that needs none of its
/// own, and must do so for the hazard.
pub fn uniformize(
    graph: &Graph,
    decided: impl Fn(StateId) -> Option<Slot>,
    objective: Objective,
    clock: Clock,
    budget: &Budget,
) -> Result<(Ctmdp, Slots)> {
    let imc = &graph.imc;
    budget.reserve(64 * imc.states() as u64)?;
    let open = |state: &StateId| decided(*state).is_none();
    let (timed, instantaneous): (Vec<_>, Vec<_>) =
        imc.state_ids().filter(open).partition(|&state| graph.kind(state) == Kind::Timed);
    let mut slots: Slots = imc.state_ids().map(|state| decided(state).unwrap_or(Slot::SINK)).collect();
    for (position, state) in timed.iter().enumerate() {
        slots[state.index()] = Slot::new(position + 2);
    }
    let rows = (timed.len() + 2).next_multiple_of(LANES);
    let (instants, cycles) = instants::order(graph, &instantaneous, Slot::new(rows), &mut slots, budget)?;
    let flat = cycles.is_empty().then(|| flat_if_cheaper(graph, &timed, &slots, Slot::new(rows), &instants)).flatten();
    let closure = Closure::new(Slot::new(rows), instants, &cycles, objective);

    let clock = if clock == Clock::Counted && !closure.has_choices() { Clock::Continuous } else { clock };
    let jumps = Jumps { graph, timed: &timed, slots: &slots, clock, flat: flat.as_deref().map(|flat| (rows, flat)) };
    let rate = jumps.uniform_rate()?;
    let columns = rows + closure.instants().len();
    let matrix = Matrix::build(rows, columns, budget, |row, entries| jumps.rounded_row(row, rate, entries))?;
    let exact = (timed.len() <= DENSE_STATES).then(|| jumps.exact(rows, rate));
    // Beside the products and sums: the entries, the mean of the jumps, and one accumulation.
    let rounding = (matrix.longest_row() + 5) as f64 * ROUNDOFF + closure.rounding();
    Ok((Ctmdp { matrix, closure, flat, rate, rounding, exact, scratch: vec![0.0; columns] }, slots))
}

/// The random instants as distributions over the timed slots, if the jumps may as well skip them.
fn flat_if_cheaper(
    graph: &Graph,
    timed: &[StateId],
    slots: &[Slot],
    first: Slot,
    instants: &[Instant],
) -> Option<Vec<Distribution>> {
    let most = FLAT_GROWTH * instants.iter().map(|instant| instant.targets().count()).sum::<usize>();
    let flat = instants::flatten(first, instants, most).filter(|flat| !flat.is_empty())?;
    let targets = timed.iter().flat_map(|&state| graph.successors(state)).map(|target| slots[target.index()]);
    let added: usize = targets.filter_map(|slot| Some(flat[slot.index().checked_sub(first.index())?].len() - 1)).sum();
    (added <= most).then_some(flat)
}

/// The timed edges between slots.
struct Jumps<'a> {
    graph: &'a Graph,
    timed: &'a [StateId],
    slots: &'a [Slot],
    clock: Clock,
    /// The first instantaneous slot, and what jumps to it and the later ones lead to instead.
    flat: Option<(usize, &'a [Distribution])>,
}

impl Jumps<'_> {
    /// The edges of a state, without the self-loops that make no difference.
    fn edges(&self, state: StateId) -> impl Iterator<Item = (Slot, f64)> + Clone {
        let ignored = (self.clock == Clock::Continuous).then_some(self.slots[state.index()]);
        let edges = self.graph.imc.rates.row(state).map(|(target, rate)| (self.slots[target.index()], rate.0));
        edges.filter(move |&(target, _)| Some(target) != ignored)
    }

    fn exit(&self, state: StateId) -> Wide {
        self.edges(state).map(|(_, rate)| Wide::from(rate)).sum()
    }

    fn uniform_rate(&self) -> Result<f64> {
        let exit = |state| self.edges(state).map(|(_, rate)| rate).sum::<f64>();
        let greatest = match self.clock {
            Clock::Discrete => 1.0,
            Clock::Continuous => {
                HEADROOM * self.timed.par_iter().with_min_len(1 << 14).map(|&s| exit(s)).reduce(|| 0.0, f64::max)
            }
            Clock::Counted => self.graph.imc.state_ids().map(|s| self.exit(s).high.next_up()).fold(0.0, f64::max),
        };
        if greatest < 1e300 {
            Ok(greatest.max(1e-300))
        } else {
            Err(Error::limit(Diagnostic::error("the rates of one state sum to more than 1e300")))
        }
    }

    /// The state of a row. The sink, the goal and the padding have none.
    fn state(&self, row: usize) -> Option<StateId> {
        self.timed.get(row.checked_sub(2)?).copied()
    }

    /// What divides the values on a state's edges, and the probability that is left for staying.
    fn divisor_and_rest(&self, state: StateId, rate: f64) -> (Wide, Wide) {
        match self.clock {
            Clock::Discrete => (self.exit(state), Wide::ZERO),
            Clock::Continuous | Clock::Counted => (rate.into(), (Wide::from(rate) - self.exit(state)) / rate.into()),
        }
    }

    fn rounded_row(&self, row: usize, rate: f64, entries: &mut Vec<(Slot, f64)>) {
        let Some(state) = self.state(row) else { return entries.push((Slot::new(row), 1.0)) };
        let (divisor, rest) = self.divisor_and_rest(state, rate);
        for (target, value) in self.edges(state) {
            let probability = value / divisor.high;
            match self.flat.and_then(|(first, flat)| flat.get(target.index().checked_sub(first)?)) {
                Some(outcomes) => entries.extend(outcomes.iter().map(|&(to, share)| (to, probability * share.high))),
                None => entries.push((target, probability)),
            }
        }
        entries.push((Slot::new(row), rest.high));
    }

    fn exact(&self, rows: usize, rate: f64) -> Exact {
        let rate = if self.clock != Clock::Continuous { rate } else { 2f64.powi(rate.log2().ceil() as i32) };
        let row = |row| {
            let Some(state) = self.state(row) else { return [(Slot::new(row), Wide::ONE)].into() };
            let (divisor, rest) = self.divisor_and_rest(state, rate);
            let edges = self.edges(state).map(|(target, value)| (target, Wide::from(value) / divisor));
            edges.chain([(Slot::new(row), rest)]).collect()
        };
        Exact { rate, rows: (0..rows).map(row).collect() }
    }
}
