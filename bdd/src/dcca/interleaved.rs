//! Runs and sequences of a dynamic model whose transitions interleave.

use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::flags::Flags;
use super::history::History;
use super::replay::Move as Replayed;
use super::sequences::Extension;
use crate::dd::{Bdd, Direction};
use crate::reach::{Move, Space};

/// The moves of the failure modes that are `chosen`; `None` stands for the other transitions.
fn moves<'a>(space: &'a Space, history: &History, chosen: impl Fn(Option<ModeId>) -> bool) -> Vec<&'a Move> {
    space.moves.iter().zip(&history.origins).filter(|(_, origin)| chosen(origin.1)).map(|(step, _)| step).collect()
}

/// A shortest run to the hazard with no failure mode outside a critical set.
pub fn shortest(space: &Space, history: &History, set: &[ModeId]) -> Result<Option<Vec<Replayed>>> {
    let allowed = moves(space, history, |mode| mode.is_none_or(|mode| set.contains(&mode)));
    let run = space.shortest_run(&space.hazard, allowed.into_iter())?;
    Ok(run.map(|run| run.transitions.iter().map(|fired| Replayed::Fire(history.origins[fired.index()].0)).collect()))
}

/// Extends sequences. Flags are lowered after each step, so that only the model's state tells runs apart.
pub struct Orders<'a> {
    space: &'a Space<'a>,
    history: &'a History,
    nominal: Vec<&'a Move>,
    raised: Bdd,
    lowered: Bdd,
    /// The states from which at most 0, 1, ... failure modes lead to the hazard.
    layers: Vec<Bdd>,
}

/// Whatever follows a state that a proper subsequence reaches too is not minimal. So states never
/// repeat along a path of the search, which therefore ends although failures and repairs can recur.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reached {
    by_sequence_alone: Bdd,
    by_subsequences: Bdd,
}

impl<'a> Orders<'a> {
    pub fn new(space: &'a Space<'a>, history: &'a History, flags: &Flags, max_length: usize) -> Result<Self> {
        let (raised, lowered) = (flags.all(|_| true, true)?, flags.all(|_| true, false)?);
        let nominal = moves(space, history, |mode| mode.is_none());
        let mut orders = Orders { space, history, nominal, raised, lowered, layers: Vec::new() };
        orders.find_layers(max_length)?;
        Ok(orders)
    }

    fn find_layers(&mut self, max_length: usize) -> Result<()> {
        let (space, diagrams) = (self.space, self.space.diagrams);
        let failures = moves(space, self.history, |mode| mode.is_some());
        let reachable = self.lower(&space.reachable)?;
        let (mut near, mut fresh) = (diagrams.constant(false), diagrams.and(&reachable, &space.hazard)?);
        while !diagrams.is_empty(&fresh) && self.layers.len() <= max_length {
            while !diagrams.is_empty(&fresh) {
                near = diagrams.or(&near, &fresh)?;
                let before = space.image(&fresh, self.nominal.iter().copied(), Direction::Backward)?;
                fresh = diagrams.minus(&diagrams.and(&before, &reachable)?, &near)?;
            }
            let before = space.image(&self.forget(&near)?, failures.iter().copied(), Direction::Backward)?;
            fresh = diagrams.minus(&diagrams.and(&before, &reachable)?, &near)?;
            self.layers.push(near.clone());
        }
        Ok(())
    }

    fn forget(&self, set: &Bdd) -> Result<Bdd> {
        self.space.diagrams.and_exists(set, &self.space.diagrams.constant(true), &self.raised)
    }

    fn lower(&self, set: &Bdd) -> Result<Bdd> {
        self.space.diagrams.and(&self.forget(set)?, &self.lowered)
    }

    fn close(&self, set: &Bdd) -> Result<Bdd> {
        self.space.closure(set, self.nominal.iter().copied(), self.space.gates.each_ref())
    }

    fn after(&self, set: &Bdd, failure: &[&Move]) -> Result<Bdd> {
        self.close(&self.lower(&self.space.image(set, failure.iter().copied(), Direction::Forward)?)?)
    }
}

impl Extension for Orders<'_> {
    type Node = Reached;

    fn start(&mut self) -> Result<Reached> {
        let by_subsequences = self.space.diagrams.constant(false);
        Ok(Reached { by_sequence_alone: self.close(&self.space.initial)?, by_subsequences })
    }

    fn extend(&mut self, node: &Reached, mode: ModeId) -> Result<Option<Reached>> {
        let diagrams = self.space.diagrams;
        let failure = moves(self.space, self.history, |other| other == Some(mode));
        let entered = self.after(&node.by_sequence_alone, &failure)?;
        if diagrams.is_empty(&entered) {
            return Ok(None);
        }
        let without = diagrams.or(&node.by_sequence_alone, &node.by_subsequences)?;
        let by_subsequences = diagrams.or(&without, &self.after(&node.by_subsequences, &failure)?)?;
        if diagrams.meets(&by_subsequences, &self.space.hazard)? {
            return Ok(None);
        }
        Ok(Some(Reached { by_sequence_alone: diagrams.minus(&entered, &by_subsequences)?, by_subsequences }))
    }

    fn distance(&mut self, node: &Reached) -> Result<Option<usize>> {
        for (distance, layer) in self.layers.iter().enumerate() {
            if self.space.diagrams.meets(&node.by_sequence_alone, layer)? {
                return Ok(Some(distance));
            }
        }
        Ok(None)
    }
}
