//! Runs of a model whose modules step together.
//!
//! Several failure modes can first occur in one step, and then count in any order. To give each a
//! step of its own, a mode that has occurred must be *noted* before the model moves on or ends.

use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::flags::Flags;
use super::history::History;
use super::replay::Move;
use super::sequences::Labelled;
use crate::dd::{Bdd, Direction, current};
use crate::synchronous::Steps;

/// A shortest run to the hazard with no failure mode outside `set`.
pub fn shortest(steps: &Steps, history: &History, flags: &Flags, set: &[ModeId]) -> Result<Option<Vec<Move>>> {
    let Some(run) = steps.shortest_run(&steps.hazard, &flags.all(|mode| !set.contains(&mode), false)?)? else {
        return Ok(None);
    };
    let variables =
        history.model.modules().iter().flat_map(|module| &module.variables).filter(|&&id| history.is_original(id));
    let values =
        |state: &Vec<bool>| variables.clone().map(|&id| (id, steps.encoder.layout.field(id).read(state))).collect();
    Ok(Some(run.iter().skip(1).map(values).map(Move::Enter).collect()))
}

/// The explored [`History`] of such a model, with its notes.
pub struct Noting<'a> {
    steps: &'a Steps<'a>,
    flags: &'a Flags<'a>,
    notes: Vec<Note>,
    domain: Bdd,
    goal: Bdd,
    going: Bdd,
}

struct Note {
    mode: ModeId,
    made: Bdd,
    /// Where the mode has occurred and is not yet noted.
    due: Bdd,
}

impl<'a> Noting<'a> {
    pub fn new(steps: &'a Steps<'a>, history: &History, flags: &'a Flags<'a>) -> Result<Self> {
        let diagrams = steps.diagrams;
        let (mut notes, mut possible) = (Vec::new(), Vec::new());
        for (&(mode, _), &note) in history.flags.iter().zip(&history.notes) {
            let made = diagrams.cube(steps.encoder.layout.field(note).bits.clone().map(|bit| (current(bit), true)))?;
            let occurred = flags.all(|other| other == mode, true)?;
            possible.push(diagrams.or(&occurred, &diagrams.not(&made)?)?);
            notes.push(Note { mode, due: diagrams.minus(&occurred, &made)?, made });
        }
        let all_made = diagrams.all(notes.iter().map(|note| note.made.clone()))?;
        let with_any_notes = |set: &Bdd| diagrams.and_exists(set, &diagrams.constant(true), &all_made);
        let some_due = diagrams.any(notes.iter().map(|note| note.due.clone()))?;
        let domain = diagrams.and(&with_any_notes(&steps.reachable)?, &diagrams.all(possible)?)?;
        let (goal, going) =
            (diagrams.minus(&steps.hazard, &some_due)?, diagrams.minus(&with_any_notes(&steps.live)?, &some_due)?);
        Ok(Noting { steps, flags, notes, domain, goal, going })
    }

    fn note(&self, set: &Bdd, note: &Note) -> Result<Bdd> {
        let diagrams = self.steps.diagrams;
        diagrams.and(&diagrams.and_exists(set, &note.due, &note.made)?, &note.made)
    }
}

impl Labelled for Noting<'_> {
    fn flags(&self) -> &Flags<'_> {
        self.flags
    }

    fn initial(&self) -> &Bdd {
        &self.steps.initial
    }

    fn domain(&self) -> &Bdd {
        &self.domain
    }

    fn goal(&self) -> &Bdd {
        &self.goal
    }

    fn close(&self, set: &Bdd, silent: &dyn Fn(ModeId) -> bool) -> Result<Bdd> {
        let diagrams = self.steps.diagrams;
        let (mut reached, mut fresh) = (diagrams.constant(false), set.clone());
        while !diagrams.is_empty(&fresh) {
            for note in self.notes.iter().filter(|note| silent(note.mode)) {
                fresh = diagrams.or(&fresh, &self.note(&fresh, note)?)?;
            }
            reached = diagrams.or(&reached, &fresh)?;
            fresh = diagrams
                .minus(&self.steps.image(&diagrams.and(&fresh, &self.going)?, Direction::Forward)?, &reached)?;
        }
        Ok(reached)
    }

    fn fail(&self, set: &Bdd, mode: ModeId) -> Result<Bdd> {
        let note = self.notes.iter().find(|note| note.mode == mode);
        note.map_or(Ok(self.steps.diagrams.constant(false)), |note| self.note(set, note))
    }

    fn before(&self, set: &Bdd, failure: bool) -> Result<Bdd> {
        let diagrams = self.steps.diagrams;
        if !failure {
            return diagrams.and(&self.steps.image(set, Direction::Backward)?, &self.going);
        }
        let sources = |note: &Note| diagrams.and(&diagrams.and_exists(set, &note.made, &note.made)?, &note.due);
        diagrams.any(self.notes.iter().map(sources).collect::<Result<Vec<_>>>()?)
    }

    /// A mode counts only when it first occurs, so all history matters.
    fn normal(&self, set: &Bdd) -> Result<Bdd> {
        Ok(set.clone())
    }
}
