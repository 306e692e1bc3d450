//! Finds instantaneous cycles that can go on for ever.
//!
//! They are the end components of the instantaneous steps: the greatest set of states in which
//! the adversary can stay, by a transition of its own or by a random choice that cannot leave.

use saftool_frontend::{Diagnostic, Result};

use super::{Gate, Move, Space};
use crate::dd::{Bdd, Direction};

/// How many events of a cycle the message names.
const MOST_NAMED: usize = 12;

impl Space<'_> {
    /// Refuses if time can stop in a reachable state.
    pub(super) fn check_time_passes(&self) -> Result<()> {
        let diagrams = self.diagrams;
        let live = diagrams.and(&self.reachable, self.gate(Gate::Urgent))?;
        let mut trap = diagrams.minus(&live, &self.stable)?;
        while !diagrams.is_empty(&trap) {
            let chosen = self.image(&trap, self.instantaneous(false), Direction::Backward)?;
            let stays = diagrams.or(&chosen, &self.trapped_draws(&trap)?)?;
            let smaller = diagrams.and(&trap, &stays)?;
            if smaller == trap {
                return Err(self.explain_trap(trap)?.into());
            }
            trap = smaller;
        }
        Ok(())
    }

    /// The instantaneous transitions that are drawn at random, or those that the adversary picks.
    fn instantaneous(&self, drawn: bool) -> impl Iterator<Item = &Move> + Clone {
        self.moves.iter().filter(move |step| {
            step.gate == Gate::Urgent
                && self.model[step.event].expectation.map_or(!drawn, |weight| drawn && weight > 0.0)
        })
    }

    /// The states with a random choice whose outcomes all lie in `trap`.
    fn trapped_draws(&self, trap: &Bdd) -> Result<Bdd> {
        let outside = self.diagrams.minus(&self.reachable, trap)?;
        let [inwards, outwards] =
            [trap, &outside].map(|set| self.image(set, self.instantaneous(true), Direction::Backward));
        self.diagrams.minus(&inwards?, &outwards?)
    }

    fn explain_trap(&self, mut trap: Bdd) -> Result<Diagnostic> {
        let diagrams = self.diagrams;
        let draws = self.trapped_draws(&trap)?;
        let successors = |set: &Bdd, step: &Move| {
            let drawn = self.model[step.event].expectation.is_some();
            let sources = if drawn { diagrams.and(set, &draws)? } else { set.clone() };
            diagrams.and(&self.image(&sources, [step].into_iter(), Direction::Forward)?, set)
        };
        let steps: Vec<&Move> = self.instantaneous(false).chain(self.instantaneous(true)).collect();
        // States that only lead to a cycle are dropped, so that their events are not blamed.
        loop {
            let entered =
                diagrams.any(steps.iter().map(|step| successors(&trap, step)).collect::<Result<Vec<_>>>()?)?;
            if entered == trap {
                break;
            }
            trap = entered;
        }
        let mut cycle: Vec<&Move> = Vec::new();
        for step in &steps {
            let is_new = cycle.len() < MOST_NAMED && cycle.iter().all(|named| named.event != step.event);
            if is_new && !diagrams.is_empty(&successors(&trap, step)?) {
                cycle.push(step);
            }
        }
        let names: Vec<String> = cycle.iter().map(|step| format!("`{}`", self.model[step.event].name)).collect();
        let mut message =
            Diagnostic::error(format!("instantaneous events can fire for ever, so time stops: {}", names.join(", ")));
        for step in cycle {
            message = message.label(self.model[step.transition].span, "takes no time");
        }
        if let Some(run) = self.shortest_run(&trap, self.moves.iter())? {
            message = message.note(run.describe(self.model));
        }
        Ok(message
            .hint("give one of them a delay, or a guard that ends the cycle; an event with no delay is instantaneous"))
    }
}
