//! What the graph alone decides: where the probability is exactly 0 or exactly 1.
//!
//! Each question is an attractor: the least set that holds some seeds and every state with one
//! successor, or all of them, in the set. De Alfaro, "Formal verification of probabilistic
//! systems", 1997.

use std::collections::VecDeque;

use nalgebra_sparse::pattern::SparsityPattern;
use saftool_frontend::{Budget, Diagnostic, Result};

use crate::{Imc, Objective, Rows, StateId};

/// Passes over all states before the rest is settled through predecessors, which cost memory.
const SWEEPS: usize = 4;

/// How a state is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Hazard,
    Timed,
    Choice,
    Random,
}

/// How many of a state's successors draw it into an attractor.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    /// It is a seed.
    Nothing,
    One,
    All,
    /// It stays out.
    Impossible,
}

/// A closed chain in which each state has edges of one kind only.
pub struct Graph {
    pub imc: Imc,
    kinds: Vec<Kind>,
}

impl Graph {
    /// Gives the random choice that stands beside the adversary's a state of its own, after all
    /// others. Refuses if instantaneous steps may never end.
    pub fn new(mut imc: Imc, budget: &Budget) -> Result<Graph> {
        let is_mixed = |&state: &StateId| !imc.choices.range(state).is_empty() && !imc.weights.range(state).is_empty();
        let mixed: Vec<StateId> = imc.state_ids().filter(is_mixed).collect();
        if !mixed.is_empty() {
            split(&mut imc, &mixed);
        }
        let kind = |state: StateId| match () {
            () if imc.hazard[state.index()] => Kind::Hazard,
            () if imc.is_stable(state) => Kind::Timed,
            () if imc.choices.range(state).is_empty() => Kind::Random,
            () => Kind::Choice,
        };
        let graph = Graph { kinds: imc.state_ids().map(kind).collect(), imc };
        if graph.attractor([Needs::Nothing, Needs::Nothing, Needs::All, Needs::One], budget)?.contains(&false) {
            return Err(Diagnostic::error("instantaneous transitions can go on for ever, so time cannot pass").into());
        }
        Ok(graph)
    }

    pub fn kind(&self, state: StateId) -> Kind {
        self.kinds[state.index()]
    }

    pub fn successors(&self, state: StateId) -> &[StateId] {
        match self.kind(state) {
            Kind::Hazard => &[],
            Kind::Timed => &self.imc.rates.targets[self.imc.rates.range(state)],
            Kind::Choice => &self.imc.choices.targets[self.imc.choices.range(state)],
            Kind::Random => &self.imc.weights.targets[self.imc.weights.range(state)],
        }
    }

    /// The states from which the hazard has a positive probability, given time.
    pub fn possible(&self, objective: Objective, budget: &Budget) -> Result<Vec<bool>> {
        self.attractor([Needs::Nothing, Needs::One, towards(objective), Needs::One], budget)
    }

    /// The states from which the hazard has a positive probability in no time.
    pub fn possible_at_once(&self, objective: Objective, budget: &Budget) -> Result<Vec<bool>> {
        self.attractor([Needs::Nothing, Needs::Impossible, towards(objective), Needs::One], budget)
    }

    /// The states from which, with a positive probability, time passes before the hazard.
    pub fn avoidable_at_once(&self, objective: Objective, budget: &Budget) -> Result<Vec<bool>> {
        let choice = if objective == Objective::Max { Needs::All } else { Needs::One };
        self.attractor([Needs::Impossible, Needs::Nothing, choice, Needs::One], budget)
    }

    /// The fewest timed steps from the initial state after which the hazard is possible, and
    /// after which it is certain. The latter disregards instantaneous cycles.
    pub fn steps_until_possible_and_certain(&self, objective: Objective, budget: &Budget) -> Result<[Option<u32>; 2]> {
        let steps = |chance| -> Result<Option<u32>> {
            let needs = [Needs::Nothing, chance, towards(objective), chance];
            Ok(self.levels(&self.imc.hazard, needs, budget)?[self.imc.initial.index()])
        };
        Ok([steps(Needs::One)?, steps(Needs::All)?])
    }

    /// `needs` has one entry for each [`Kind`].
    fn attractor(&self, needs: [Needs; 4], budget: &Budget) -> Result<Vec<bool>> {
        let mut inside: Vec<bool> = self.kinds.iter().map(|&kind| needs[kind as usize] == Needs::Nothing).collect();
        for sweep in 0..SWEEPS {
            budget.check()?;
            let mut grew = false;
            for position in 0..inside.len() {
                let index = if sweep % 2 == 0 { inside.len() - 1 - position } else { position };
                if inside[index] {
                    continue;
                }
                let mut successors = self.successors(StateId::new(index)).iter().map(|next| inside[next.index()]);
                inside[index] = match needs[self.kinds[index] as usize] {
                    Needs::One => successors.any(|is_inside| is_inside),
                    Needs::All => successors.len() > 0 && successors.all(|is_inside| is_inside),
                    Needs::Nothing | Needs::Impossible => false,
                };
                grew |= inside[index];
            }
            if !grew {
                return Ok(inside);
            }
        }
        Ok(self.levels(&inside, needs, budget)?.iter().map(Option::is_some).collect())
    }

    /// For each state of the attractor of `seeds`, the timed steps that it takes to get there.
    fn levels(&self, seeds: &[bool], needs: [Needs; 4], budget: &Budget) -> Result<Vec<Option<u32>>> {
        let needs = |index: usize| needs[self.kinds[index] as usize];
        let edges = self.pattern(|index| !seeds[index] && needs(index) != Needs::Impossible, budget)?;
        let mut missing: Vec<usize> = (0..seeds.len())
            .map(|index| if needs(index) == Needs::All { edges.lane(index).len() } else { 1 })
            .collect();
        let predecessors = edges.transpose();
        let mut levels = vec![None; seeds.len()];
        let mut queue: VecDeque<(usize, u32)> = (0..seeds.len()).filter(|&i| seeds[i]).map(|i| (i, 0)).collect();
        while let Some((index, level)) = queue.pop_front() {
            levels[index] = Some(level);
            for &source in predecessors.lane(index) {
                if missing[source] == 1 && self.kinds[source] == Kind::Timed {
                    queue.push_back((source, level + 1));
                } else if missing[source] == 1 {
                    queue.push_front((source, level));
                }
                missing[source] = missing[source].saturating_sub(1);
            }
        }
        Ok(levels)
    }

    /// The distinct successors of the states that `keep` selects.
    fn pattern(&self, keep: impl Fn(usize) -> bool, budget: &Budget) -> Result<SparsityPattern> {
        let states = self.kinds.len();
        let successors = |index| if keep(index) { self.successors(StateId::new(index)) } else { &[] };
        let edges: usize = (0..states).map(|index| successors(index).len()).sum();
        budget.reserve(16 * edges as u64 + 56 * states as u64)?;
        let (mut offsets, mut targets, mut row) = (vec![0], Vec::with_capacity(edges), Vec::new());
        for index in 0..states {
            row.extend(successors(index).iter().map(|target| target.index()));
            row.sort_unstable();
            row.dedup();
            targets.append(&mut row);
            offsets.push(targets.len());
        }
        SparsityPattern::try_from_offsets_and_indices(states, states, offsets, targets)
            .map_err(|error| Diagnostic::error(format!("the chain is malformed: {error}")).into())
    }
}

/// What a choice needs to lead to the hazard.
fn towards(objective: Objective) -> Needs {
    if objective == Objective::Max { Needs::One } else { Needs::All }
}

/// Moves the weights of the `mixed` states, which are in ascending order, to new states.
fn split(imc: &mut Imc, mixed: &[StateId]) {
    let (mut choices, mut weights) = (Rows::default(), Rows::default());
    let moved = |position: usize| StateId::new(imc.states() + position);
    for state in imc.state_ids() {
        imc.choices.row(state).for_each(|(target, ())| choices.push(state, target, ()));
        match mixed.binary_search(&state) {
            Ok(position) => choices.push(state, moved(position), ()),
            Err(_) => imc.weights.row(state).for_each(|(target, weight)| weights.push(state, target, weight)),
        }
    }
    for (position, &state) in mixed.iter().enumerate() {
        imc.weights.row(state).for_each(|(target, weight)| weights.push(moved(position), target, weight));
    }
    imc.hazard.resize(imc.states() + mixed.len(), false);
    (imc.choices, imc.weights) = (choices, weights);
}
