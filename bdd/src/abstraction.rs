//! Decides what each transition shows of itself, and detaches an explored model from its store.

use saftool_frontend::Result;
use saftool_frontend::model::{Delay, Policy, Timing};
use saftool_markov::{Label, LabelId, Numbering};

use crate::Reduction;
use crate::bisimulation::{Action, ActionId, Class, Kind, Mode, Step, System};
use crate::dd::{Bdd, Forest, Relation, Tree};
use crate::reach::{Gate, Move, Space};

/// The system of an explored model, and the labels that its actions name.
///
/// Exponential transitions show their rates, transitions with a clock and kept events their
/// labels, instantaneous ones with an expectation their weights, and the rest nothing.
pub fn abstract_space(space: &mut Space<'_>, reduction: &Reduction) -> Result<(System, Vec<Label>)> {
    let (model, timed) = (space.model, space.model.is_timed());
    let mut kept = vec![false; model.events.len()];
    reduction.keep_labels.iter().for_each(|event| kept[event.index()] = true);
    let mut open = vec![None; model.events.len()];
    for (group, events) in reduction.open_rates.iter().enumerate() {
        events.iter().for_each(|event| open[event.index()] = Some(group as u32));
    }
    let (mut actions, mut steps, mut labelled) = (Numbering::default(), Vec::new(), Vec::new());
    for step in space.moves.iter().filter(|step| step.relation != Relation::EMPTY) {
        let event = &model[step.event];
        let is_label = kept[step.event.index()] || matches!(event.timing(), Timing::Clocked(_));
        let (action, weight) = match (event.timing(), event.expectation, open[step.event.index()]) {
            _ if is_label => {
                labelled.push(step);
                (Action::Label(LabelId::new(labelled.len() - 1)), 0.0)
            }
            (Timing::Exponential(_), _, Some(group)) => (Action::OpenRate(group), 1.0),
            (Timing::Exponential(rate), ..) => (Action::Rate, rate.0),
            (_, Some(expectation), _) if timed => (Action::Draw, expectation),
            _ => (Action::Internal, 0.0),
        };
        let action = ActionId(actions.number((action, Mode::of(step.gate))));
        steps.push(Step { relation: step.relation, action, weight });
    }
    let labels = labelled.iter().map(|step| {
        let event = &model[step.event];
        let delay = event.delay.clone().filter(|_| timed).or(timed.then_some(Delay::Dirac(0.0)));
        Label {
            name: event.name.clone(),
            delay,
            policy: event.policy,
            expectation: event.expectation,
            span: event.span,
        }
    });
    let (labels, Kinds { forest, tree, kinds }) = (labels.collect(), classify(space, &labelled)?);
    let mut system = System {
        bits: space.diagrams.bits(),
        initial: space.encoder.layout.initial(model),
        relations: std::mem::take(&mut space.relations),
        steps,
        actions: actions.keys().to_vec(),
        forest,
        states: tree,
        kinds: kinds.keys().iter().map(|kind| kind.clone().unwrap_or_default()).collect(),
    };
    system.sort_steps();
    Ok((system, labels))
}

/// The kind of every reachable state.
fn classify(space: &Space<'_>, labelled: &[&Move]) -> Result<Kinds> {
    let (diagrams, timed) = (space.diagrams, space.model.is_timed());
    let mut kinds = Kinds::new(space);
    for gate in Gate::ALL {
        let mut flagged = space.moves.iter().any(|step| step.gate == gate);
        // The flag of the delayed gate also says that time passes, even if nothing happens then.
        flagged |= timed && gate == Gate::Delayed;
        if flagged {
            kinds.mark(space, space.gate(gate), |kind| kind.mode = kind.mode.with(Mode::of(gate)))?;
        }
    }
    let urgent_labels =
        labelled.iter().filter(|step| timed && step.gate == Gate::Urgent).map(|step| step.guard.clone());
    let contested = diagrams.any(urgent_labels.chain([space.tied.clone()]))?;
    let contested = diagrams.minus(&diagrams.and(&contested, space.gate(Gate::Urgent))?, &space.stable)?;
    kinds.mark(space, &contested, |kind| kind.mode = kind.mode.with(Mode::CONTESTED))?;
    kinds.mark(space, &space.hazard, |kind| kind.class.hazard = true)?;
    for (label, step) in
        labelled.iter().enumerate().filter(|(_, step)| space.model[step.event].policy == Policy::Restart)
    {
        kinds.mark(space, &step.guard, |kind| {
            if !kind.is_final() {
                kind.class.enabled.push(LabelId::new(label));
            }
        })?;
    }
    Ok(kinds)
}

/// A diagram of kinds, in which `None` marks the bit vectors that are no states.
struct Kinds {
    forest: Forest,
    tree: Tree,
    kinds: Numbering<Option<Kind>>,
}

impl Kinds {
    fn new(space: &Space<'_>) -> Kinds {
        let (mut forest, mut kinds) = (Forest::default(), Numbering::starting_with(None));
        kinds.number(Some(Kind { mode: Mode::default(), class: Class::default() }));
        Kinds { tree: forest.freeze(space.diagrams, &space.reachable), forest, kinds }
    }

    /// Changes the kinds of the states in `set`.
    fn mark(&mut self, space: &Space<'_>, set: &Bdd, change: impl Fn(&mut Kind)) -> Result<()> {
        if space.diagrams.is_empty(set) {
            return Ok(());
        }
        let (mut sets, mut forest, mut kinds) = (Forest::default(), Forest::default(), Numbering::starting_with(None));
        let set = sets.freeze(space.diagrams, &space.diagrams.and(set, &space.reachable)?);
        let mut renumbered = vec![[None; 2]; self.kinds.keys().len()];
        self.tree = forest.zip((&self.forest, self.tree), (&sets, set), |old, inside| {
            let known = &mut renumbered[old as usize][inside as usize];
            if known.is_none() {
                space.diagrams.budget().check()?;
            }
            Ok(*known.get_or_insert_with(|| {
                let mut kind = self.kinds[old].clone();
                kind.iter_mut().filter(|_| inside == 1).for_each(&change);
                kinds.number(kind)
            }))
        })?;
        (self.forest, self.kinds) = (forest, kinds);
        Ok(())
    }
}
