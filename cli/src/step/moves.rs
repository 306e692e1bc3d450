//! What can happen next, and the picking of it by name or number.

use saftool_frontend::altarica::show_delay;
use saftool_frontend::model::TransitionId;
use saftool_frontend::{Diagnostic, Error, Result, did_you_mean};
use saftool_markov::simulate::Outcome;
use serde::{Deserialize, Serialize};

use super::{Change, Session};

/// An enabled transition, or one outcome of a SAML module.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Move {
    /// The event or the module.
    pub name: String,
    /// The event's delay, as in AltaRica.
    pub delay: Option<String>,
    /// The event's weight in a tie.
    pub expectation: Option<f64>,
    /// Whether the event has to wait for an instantaneous one.
    pub waiting: bool,
    /// Which of the module's enabled choices the outcome belongs to, counted from 1.
    pub choice: Option<usize>,
    /// The probability of the outcome within that choice.
    pub probability: Option<f64>,
    /// The state variables that it would change. Empty also if it would be an error.
    pub changes: Vec<Change>,
}

pub(super) enum Candidate {
    Transition { transition: TransitionId, waiting: bool },
    Outcome { module: usize, outcome: Outcome },
}

impl Session<'_> {
    pub(super) fn candidates(&self) -> Result<Vec<Candidate>> {
        let (stepper, stable) = (&self.stepper, self.is_stable());
        let mut enabled = stepper.enabled(&self.position);
        enabled.sort_by_key(|&transition| !stepper.is_urgent(transition));
        let candidate =
            |transition| Candidate::Transition { transition, waiting: !stable && !stepper.is_urgent(transition) };
        let mut all: Vec<Candidate> = enabled.into_iter().map(candidate).collect();
        for module in 0..self.model().modules().len() {
            let outcomes = stepper.outcomes(&self.position, module)?;
            all.extend(outcomes.into_iter().map(|outcome| Candidate::Outcome { module, outcome }));
        }
        Ok(all)
    }

    pub(super) fn describe(&self, candidate: &Candidate) -> Move {
        let (model, name) = (self.model(), self.name_of(candidate).into());
        match *candidate {
            Candidate::Transition { transition, waiting } => {
                let event = &model[model[transition].event];
                let changes = self.changes(self.stepper.effect(&self.position, transition).unwrap_or_default());
                let delay = event.delay.as_ref().map(show_delay);
                Move { name, delay, expectation: event.expectation, waiting, changes, ..Move::default() }
            }
            Candidate::Outcome { ref outcome, .. } => {
                let (choice, probability) = (Some(outcome.choice + 1), Some(outcome.probability));
                Move { name, choice, probability, changes: self.changes(outcome.changes.clone()), ..Move::default() }
            }
        }
    }

    pub(super) fn name_of(&self, candidate: &Candidate) -> &str {
        let model = self.model();
        match *candidate {
            Candidate::Transition { transition, .. } => &model[model[transition].event].name,
            Candidate::Outcome { module, .. } => &model.modules()[module].name,
        }
    }

    pub(super) fn fire_event(&mut self, pick: &str) -> Result<()> {
        let candidates = self.candidates()?;
        match *self.pick(&candidates, pick)? {
            Candidate::Transition { transition, waiting: false } => self.fire_transition(transition),
            ref waiting => {
                let (name, first) = (self.name_of(waiting), self.name_of(&candidates[0]));
                let refusal = Diagnostic::error(format!("`{name}` has to wait: instantaneous events go first"));
                Err(refusal.hint(format!("fire `{first}`")).into())
            }
        }
    }

    pub(super) fn fire_transition(&mut self, transition: TransitionId) -> Result<()> {
        let next = self.stepper.fire(&self.position, transition)?;
        self.advance(Some(self.model()[self.model()[transition].event].name.clone()), next);
        Ok(())
    }

    pub(super) fn step_modules(&mut self, picks: &[&str]) -> Result<()> {
        let candidates = self.candidates()?;
        let mut picked = vec![None; self.model().modules().len()];
        for pick in picks {
            if let Candidate::Outcome { module, outcome } = self.pick(&candidates, pick)?
                && picked[*module].replace(outcome).is_some()
            {
                let name = &self.model().modules()[*module].name;
                return Err(Diagnostic::error(format!("module `{name}` has one outcome in a step, not two")).into());
            }
        }
        self.step_with(|module, outcome| picked[module].is_none_or(|picked| picked == outcome))
    }

    /// Takes a step with the likeliest outcome of each module that `admits` lets through.
    pub(super) fn step_with(&mut self, admits: impl Fn(usize, &Outcome) -> bool) -> Result<()> {
        let likeliest = |(module, declared): (usize, &saftool_frontend::model::Module)| -> Result<Outcome> {
            let admitted = self.stepper.outcomes(&self.position, module)?.into_iter().filter(|x| admits(module, x));
            let refusal = || Diagnostic::error(format!("module `{}` has no such outcome here", declared.name)).into();
            admitted.min_by(|a, b| b.probability.total_cmp(&a.probability)).ok_or_else(refusal)
        };
        let outcomes = self.model().modules().iter().enumerate().map(likeliest).collect::<Result<Vec<_>>>()?;
        let next = self.stepper.step(&self.position, &outcomes)?;
        self.advance(None, next);
        Ok(())
    }

    /// The candidate with this number or name. A name stands for the one that changes something.
    fn pick<'c>(&self, candidates: &'c [Candidate], pick: &str) -> Result<&'c Candidate> {
        if let Ok(number) = pick.parse::<usize>() {
            let refusal = || Diagnostic::error(format!("there is no move {number}: the list has {}", candidates.len()));
            return number.checked_sub(1).and_then(|index| candidates.get(index)).ok_or_else(|| refusal().into());
        }
        let named = (1..).zip(candidates).filter(|(_, candidate)| self.name_of(candidate) == pick);
        let mut named: Vec<_> = named.map(|(number, x): (usize, _)| (number, x, self.describe(x).changes)).collect();
        if self.model().is_synchronous() && named.iter().any(|(.., changes)| !changes.is_empty()) {
            named.retain(|(.., changes)| !changes.is_empty());
        }
        let (_, first, effect) = named.first().ok_or_else(|| self.not_enabled(pick))?;
        if named.iter().all(|(.., changes)| changes == effect) {
            return Ok(first);
        }
        let numbers: Vec<String> = named.iter().map(|(number, ..)| number.to_string()).collect();
        let refusal = Diagnostic::error(format!("`{pick}` can do several things here"));
        Err(refusal.hint(format!("give one of the numbers {}", numbers.join(", "))).into())
    }

    pub(super) fn not_enabled(&self, name: &str) -> Error {
        let model = self.model();
        let mut guards = model.transitions().iter().filter(|x| model[x.event].name == name).peekable();
        if guards.peek().is_some() {
            let refusal = Diagnostic::error(format!("`{name}` is not enabled"));
            return guards.take(3).fold(refusal, |refusal, x| refusal.label(x.guard.span(), "this is false")).into();
        }
        let events = model.events.iter().map(|event| event.name.as_str());
        let names = events.chain(model.modules().iter().map(|module| module.name.as_str()));
        let noun = if model.is_synchronous() { "module" } else { "event" };
        let mut refusal = Diagnostic::error(format!("there is no {noun} `{name}` to fire"));
        refusal.hints.extend(did_you_mean(name, names));
        refusal.into()
    }
}
