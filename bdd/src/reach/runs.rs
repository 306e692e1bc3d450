//! Shortest runs, by breadth-first search on sets and a walk back through its layers.

use saftool_frontend::Result;
use saftool_frontend::model::{Model, TransitionId};

use super::{Move, Space};
use crate::dd::{Bdd, Direction};

/// How many stretches of one event a description shows.
const MOST_SHOWN: usize = 40;

/// A run from the initial state.
#[derive(Clone, Debug)]
pub struct Run {
    /// The transitions fired.
    pub transitions: Vec<TransitionId>,
    /// The states passed: one more than the transitions.
    pub states: Vec<Vec<bool>>,
}

impl Run {
    /// The state in which it ends.
    pub fn last(&self) -> &[bool] {
        self.states.last().map_or(&[], Vec::as_slice)
    }

    /// Its events for a message, with repeats counted.
    pub fn describe(&self, model: &Model) -> String {
        if self.transitions.is_empty() {
            return "this is the initial state".into();
        }
        let stretches = self.transitions.chunk_by(|&a, &b| model[a].event == model[b].event);
        let mut parts: Vec<String> = stretches
            .map(|stretch| match (&model[model[stretch[0]].event].name, stretch.len()) {
                (name, 1) => name.clone(),
                (name, times) => format!("{name} ({times} times)"),
            })
            .collect();
        if parts.len() > MOST_SHOWN {
            let left_out = MOST_SHOWN / 2..parts.len() - MOST_SHOWN / 2;
            parts.splice(left_out, [format!("... {} events in all ...", self.transitions.len())]);
        }
        format!("a shortest way there: {}", parts.join(", "))
    }
}

impl Space<'_> {
    /// A shortest run into `target` that fires only `moves`, if there is one.
    pub fn shortest_run<'m>(&self, target: &Bdd, moves: impl Iterator<Item = &'m Move> + Clone) -> Result<Option<Run>> {
        let diagrams = self.diagrams;
        let (mut layers, mut frontier, mut seen) = (Vec::new(), self.initial.clone(), self.initial.clone());
        let end = loop {
            if let Some(end) = diagrams.pick(&diagrams.and(&frontier, target)?) {
                break end;
            }
            let fresh = diagrams.minus(&self.image(&frontier, moves.clone(), Direction::Forward)?, &seen)?;
            if diagrams.is_empty(&fresh) {
                return Ok(None);
            }
            seen = diagrams.or(&seen, &fresh)?;
            layers.push(std::mem::replace(&mut frontier, fresh));
        };
        let mut run = Run { transitions: Vec::new(), states: vec![end] };
        let moves: Vec<&Move> = moves.collect();
        for layer in layers.iter().rev() {
            let Some((transition, source)) = self.step_back(&diagrams.state(run.last())?, layer, &moves)? else {
                return Ok(None);
            };
            run.transitions.push(transition);
            run.states.push(source);
        }
        run.transitions.reverse();
        run.states.reverse();
        Ok(Some(run))
    }

    /// The last of `moves` that leads from `layer` into `target`, found by bisection, and its source.
    /// Taking the last on the way back lists independent events in the order of the model.
    fn step_back(&self, target: &Bdd, layer: &Bdd, moves: &[&Move]) -> Result<Option<(TransitionId, Vec<bool>)>> {
        let sources = self.diagrams.and(&self.image(target, moves.iter().copied(), Direction::Backward)?, layer)?;
        let Some(source) = self.diagrams.pick(&sources) else { return Ok(None) };
        if let [only] = moves {
            return Ok(Some((only.transition, source)));
        }
        let (early, late) = moves.split_at(moves.len() / 2);
        self.step_back(target, layer, late)?
            .map_or_else(|| self.step_back(target, layer, early), |found| Ok(Some(found)))
    }
}
