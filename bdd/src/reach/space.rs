//! A model's transitions as relations, and the states that they reach.

use saftool_frontend::model::{Delay, Event, EventId, Expr, Hazard, Model, Probability, Rate, Timing, TransitionId};
use saftool_frontend::{ErrorKind, Result};

use super::ties::{has_dates, may_be_zero};
use crate::dd::{Bdd, Diagrams, Direction, GATES, Gated, Relation, Relations};
use crate::encode::{Encoder, Escape, Flaw, Layout};

/// Which runs count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runs {
    /// Those that respect the priority of instantaneous transitions, whatever the delays are.
    Qualitative,
    /// Those that a probability needs: a rate or weight of 0 never fires, and a transition that
    /// may be due can fire before instantaneous ones.
    Probabilistic,
}

/// What to explore.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Runs end where this hazard counts. Without one, the whole model is checked for errors.
    pub hazard: Option<&'a Hazard>,
    /// Whether they may as well go on from there. That is often much cheaper, since a transition
    /// then hangs only on its own variables. It is done only if no error lies beyond the hazard.
    pub may_pass_hazard: bool,
    /// Which runs count.
    pub runs: Runs,
    /// Runs go on only from states in which this holds.
    pub within: Option<&'a Expr>,
    /// Events that stay labels, so that they fire whatever their rate or weight is.
    pub labels: &'a [EventId],
}

/// The states in which a transition may fire, given that its guard holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gate {
    /// Wherever runs go on: instantaneous transitions, and all those of an untimed model.
    Urgent,
    /// Only in stable states.
    Delayed,
    /// In stable states, and wherever it may be due: see [`Space::tied`].
    Punctual,
}

impl Gate {
    /// All gates, in the order of their numbers.
    pub const ALL: [Gate; GATES] = [Gate::Urgent, Gate::Delayed, Gate::Punctual];
}

/// One transition, encoded.
pub struct Move {
    /// The transition.
    pub transition: TransitionId,
    /// Its event.
    pub event: EventId,
    /// Where its guard holds.
    pub guard: Bdd,
    /// Its steps, whatever its gate says; none if it never fires.
    pub relation: Relation,
    /// Where it may fire.
    pub gate: Gate,
    pub(super) flaws: Vec<Flaw>,
    pub(super) escapes: Vec<Escape>,
}

/// An encoded model and its reachable states.
pub struct Space<'a> {
    /// The store.
    pub diagrams: &'a Diagrams,
    /// The model.
    pub model: &'a Model,
    /// Encodes further expressions, and has the layout.
    pub encoder: Encoder<'a>,
    /// What was explored.
    pub scope: Scope<'a>,
    /// The relations of `moves`.
    pub relations: Relations,
    /// One for each transition, in order.
    pub moves: Vec<Move>,
    /// The set of the initial state.
    pub initial: Bdd,
    /// Where no instantaneous transition is enabled; everywhere in an untimed model.
    pub stable: Bdd,
    /// Where the hazard counts, reachable or not.
    pub hazard: Bdd,
    /// Where a deterministic or `constant` delay may be due on entry. Empty for qualitative runs.
    pub tied: Bdd,
    /// The states of each [`Gate`].
    pub gates: [Bdd; GATES],
    /// The reachable states.
    pub reachable: Bdd,
    /// Where [`Scope::within`] holds.
    within: Bdd,
}

impl<'a> Space<'a> {
    /// Encodes the model. Only the initial state is reached so far.
    pub(super) fn encode(
        diagrams: &'a Diagrams,
        model: &'a Model,
        layout: &'a Layout,
        scope: Scope<'a>,
    ) -> Result<Self> {
        let mut encoder = Encoder::new(diagrams, model, layout);
        let mut relations = Relations::default();
        let timed = model.is_timed();
        let mut is_label = vec![false; model.events.len()];
        scope.labels.iter().for_each(|event| is_label[event.index()] = true);
        let mut moves = Vec::with_capacity(model.transitions().len());
        for (position, transition) in model.transitions().iter().enumerate() {
            let (event, guard) = (&model[transition.event], encoder.condition(&transition.guard)?);
            let idle =
                timed && scope.runs == Runs::Probabilistic && never_fires(event) && !is_label[transition.event.index()];
            let action =
                encoder.action(&if idle { diagrams.constant(false) } else { guard.clone() }, &transition.action)?;
            moves.push(Move {
                transition: TransitionId::new(position),
                event: transition.event,
                guard,
                relation: relations.add(diagrams, &action.relation, &action.written),
                gate: if timed { gate_of(event, scope.runs) } else { Gate::Urgent },
                flaws: action.flaws,
                escapes: action.escapes,
            });
        }
        let instantaneous = moves.iter().filter(|step| timed && step.gate == Gate::Urgent);
        let stable = diagrams.not(&diagrams.any(instantaneous.map(|step| step.guard.clone()))?)?;
        let hazard = match scope.hazard {
            Some(hazard) if hazard.transient => encoder.condition(&hazard.expr)?,
            Some(hazard) => diagrams.and(&encoder.condition(&hazard.expr)?, &stable)?,
            None => encoder.encode_risks().map(|()| diagrams.constant(false))?,
        };
        let within = scope.within.map_or(Ok(diagrams.constant(true)), |within| encoder.condition(within))?;
        let (initial, tied) = (diagrams.state(&layout.initial(model))?, diagrams.constant(false));
        let (gates, reachable) = (std::array::from_fn(|_| tied.clone()), initial.clone());
        Ok(Space {
            diagrams,
            model,
            encoder,
            scope,
            relations,
            moves,
            initial,
            stable,
            hazard,
            tied,
            gates,
            reachable,
            within,
        })
    }

    /// Finds the reachable states.
    pub(super) fn reach(&mut self) -> Result<()> {
        self.reach_through(self.diagrams.minus(&self.within, &self.hazard)?)
    }

    /// Finds the states that runs reach if the hazard does not end them, and says whether these are free of errors.
    pub(super) fn reach_past_hazard(&mut self) -> Result<bool> {
        self.reach_through(self.within.clone())?;
        match self.check_flaws().and_then(|()| self.check_time_passes()) {
            Ok(()) => Ok(self.escaped_values()?.is_empty()),
            Err(error) if error.kind == ErrorKind::Limit => Err(error),
            Err(_) => Ok(false),
        }
    }

    /// Runs go on from the states in `going`.
    fn reach_through(&mut self, going: Bdd) -> Result<()> {
        let waiting = self.diagrams.and(&going, &self.stable)?;
        (self.gates, self.reachable) = ([going, waiting.clone(), waiting], self.initial.clone());
        self.tied = self.diagrams.constant(false);
        loop {
            self.reachable = self.closure(&self.reachable, self.moves.iter(), self.gates.each_ref())?;
            if !self.extend_ties()? {
                return Ok(());
            }
        }
    }

    /// The states of a gate.
    pub fn gate(&self, gate: Gate) -> &Bdd {
        &self.gates[gate as usize]
    }

    /// The states that `moves` reach from `set` in any number of steps, through `gates`.
    pub fn closure<'m>(&self, set: &Bdd, moves: impl Iterator<Item = &'m Move>, gates: [&Bdd; GATES]) -> Result<Bdd> {
        let gated = moves.map(|step| Gated { relation: step.relation, gate: step.gate as usize });
        self.diagrams.saturate(&self.relations, gated, gates, set)
    }

    /// The states that one of `moves` leads to from `set`, or from which one leads into it.
    pub fn image<'m>(
        &self,
        set: &Bdd,
        moves: impl Iterator<Item = &'m Move> + Clone,
        direction: Direction,
    ) -> Result<Bdd> {
        let diagrams = self.diagrams;
        let mut union = diagrams.constant(false);
        for gate in Gate::ALL {
            let mut relations = moves.clone().filter(|step| step.gate == gate).map(|step| step.relation).peekable();
            if relations.peek().is_none() {
                continue;
            }
            let image = match direction {
                Direction::Forward => {
                    diagrams.image(&self.relations, relations, &diagrams.and(set, self.gate(gate))?, direction)?
                }
                Direction::Backward => {
                    diagrams.and(&diagrams.image(&self.relations, relations, set, direction)?, self.gate(gate))?
                }
            };
            union = diagrams.or(&union, &image)?;
        }
        Ok(union)
    }
}

fn never_fires(event: &Event) -> bool {
    match event.timing() {
        Timing::Instantaneous => event.expectation == Some(0.0),
        Timing::Exponential(rate) => rate == Rate(0.0),
        Timing::Clocked(delay) => *delay == Delay::Constant(Probability(0.0)),
    }
}

fn gate_of(event: &Event, runs: Runs) -> Gate {
    match event.timing() {
        Timing::Instantaneous => Gate::Urgent,
        Timing::Clocked(delay) if runs == Runs::Probabilistic && is_punctual(delay) => Gate::Punctual,
        _ => Gate::Delayed,
    }
}

/// Whether the delay has some length with a positive probability.
fn is_punctual(delay: &Delay) -> bool {
    may_be_zero(delay) || has_dates(delay)
}
