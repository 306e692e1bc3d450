//! Runs of a dynamic model whose transitions interleave.

use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::flags::Flags;
use super::history::History;
use super::replay;
use super::sequences::Labelled;
use crate::dd::{Bdd, Direction};
use crate::reach::{Move, Space};

/// The explored [`History`] of such a model.
pub struct Interleaved<'a> {
    space: &'a Space<'a>,
    history: &'a History,
    flags: Flags<'a>,
    raised: Bdd,
    lowered: Bdd,
}

impl<'a> Interleaved<'a> {
    pub fn new(space: &'a Space<'a>, history: &'a History) -> Result<Self> {
        let flags = Flags::new(space.diagrams, space.encoder.layout, history);
        let (raised, lowered) = (flags.all(|_| true, true)?, flags.all(|_| true, false)?);
        Ok(Interleaved { space, history, flags, raised, lowered })
    }

    /// A shortest run to the hazard with no failure mode outside `set`.
    pub fn shortest(&self, set: &[ModeId]) -> Result<Option<Vec<replay::Move>>> {
        let allowed = self.moves(|mode| mode.is_none_or(|mode| set.contains(&mode)));
        let Some(run) = self.space.shortest_run(&self.space.hazard, allowed)? else { return Ok(None) };
        Ok(Some(
            run.transitions.iter().map(|fired| replay::Move::Fire(self.history.origins[fired.index()].0)).collect(),
        ))
    }

    /// The moves of the failure modes that are `chosen`; `None` stands for the other transitions.
    fn moves(&self, chosen: impl Fn(Option<ModeId>) -> bool) -> impl Iterator<Item = &Move> + Clone {
        let moves = self.space.moves.iter().zip(&self.history.origins);
        moves.filter(|(_, origin)| chosen(origin.1)).map(|(step, _)| step).collect::<Vec<_>>().into_iter()
    }

    fn with_any_history(&self, set: &Bdd) -> Result<Bdd> {
        self.space.diagrams.and_exists(set, &self.space.diagrams.constant(true), &self.raised)
    }
}

impl Labelled for Interleaved<'_> {
    fn flags(&self) -> &Flags<'_> {
        &self.flags
    }

    fn initial(&self) -> &Bdd {
        &self.space.initial
    }

    fn domain(&self) -> &Bdd {
        &self.space.reachable
    }

    fn goal(&self) -> &Bdd {
        &self.space.hazard
    }

    fn close(&self, set: &Bdd, silent: &dyn Fn(ModeId) -> bool) -> Result<Bdd> {
        self.space.closure(set, self.moves(|mode| mode.is_none_or(silent)), self.space.gates.each_ref())
    }

    fn fail(&self, set: &Bdd, mode: ModeId) -> Result<Bdd> {
        self.space.image(set, self.moves(|other| other == Some(mode)), Direction::Forward)
    }

    fn before(&self, set: &Bdd, failure: bool) -> Result<Bdd> {
        let targets = if failure { &self.with_any_history(set)? } else { set };
        self.space.image(targets, self.moves(|mode| mode.is_some() == failure), Direction::Backward)
    }

    fn normal(&self, set: &Bdd) -> Result<Bdd> {
        self.space.diagrams.and(&self.with_any_history(set)?, &self.lowered)
    }
}
