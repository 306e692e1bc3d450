//! A synchronous model in symbolic form, and its reachable states.

use std::collections::BTreeMap;

use saftool_frontend::model::{Expr, Hazard, Model, Value, VariableId};
use saftool_frontend::{Budget, Result, Stage};

use super::image::Conjunction;
use super::module::Encoded;
use crate::dd::{Bdd, Diagrams, Direction};
use crate::encode::{Encoder, Layout};
use crate::reach::{Attempt, with_layouts};

/// The states of a synchronous model and the steps between them. A run ends at its first hazard state.
pub struct Steps<'a> {
    /// The store.
    pub diagrams: &'a Diagrams,
    /// The model, its layout, and the means to encode more conditions.
    pub encoder: Encoder<'a>,
    /// The set of the initial state.
    pub initial: Bdd,
    /// The states in which the hazard holds, reachable or not.
    pub hazard: Bdd,
    /// The states that runs reach.
    pub reachable: Bdd,
    /// Those of them in which runs go on.
    pub live: Bdd,
    /// Ordered by their first bit, from the bottom up.
    pub(super) modules: Vec<Encoded<'a>>,
    conjunction: Conjunction,
}

/// Explores a model, refuses if a reachable state has an error, and hands the steps to `body`
/// with the record of the stage. Runs go on only from states in which `within` holds and the hazard does not.
pub fn with_steps<T>(
    model: &Model,
    hazard: Option<&Hazard>,
    within: Option<&Expr>,
    budget: &Budget,
    body: impl FnOnce(&mut Steps<'_>, Stage) -> Result<T>,
) -> Result<T> {
    let mut pending = Some((budget.begin("reach"), body));
    with_layouts(model, hazard.map(|hazard| &hazard.expr), budget, |diagrams, layout| {
        let mut steps = Steps::encode(diagrams, model, layout, hazard)?;
        diagrams.finish_encoding();
        steps.reach(within)?;
        diagrams.limit_nodes(None);
        steps.check_flaws()?;
        let escaped = steps.escaped_values()?;
        let Some((timer, body)) = pending.take_if(|_| escaped.is_empty()) else { return Ok(Attempt::Escaped(escaped)) };
        let states = Some(diagrams.count(&steps.reachable).to_string());
        body(&mut steps, Stage { variables: Some(layout.variables()), states, ..timer.finish() }).map(Attempt::Done)
    })
}

impl<'a> Steps<'a> {
    fn encode(diagrams: &'a Diagrams, model: &'a Model, layout: &'a Layout, hazard: Option<&Hazard>) -> Result<Self> {
        let mut encoder = Encoder::new(diagrams, model, layout);
        let hazard = hazard.map_or(Ok(diagrams.constant(false)), |hazard| encoder.condition(&hazard.expr))?;
        let modules = model.modules().iter().map(|module| Encoded::new(&mut encoder, module));
        let mut modules: Vec<Encoded> = modules.collect::<Result<_>>()?;
        modules.sort_by_key(|module| std::cmp::Reverse(module.written.first().copied()));
        let conjunction = Conjunction::new(&encoder, &modules)?;
        let initial = diagrams.state(&layout.initial(model))?;
        let (reachable, live) = (initial.clone(), diagrams.constant(false));
        Ok(Steps { diagrams, encoder, initial, hazard, reachable, live, modules, conjunction })
    }

    fn reach(&mut self, within: Option<&Expr>) -> Result<()> {
        let diagrams = self.diagrams;
        let within = within.map_or(Ok(diagrams.constant(true)), |within| self.encoder.condition(within))?;
        let going = diagrams.minus(&within, &self.hazard)?;
        let (mut frontier, mut depth) = (self.initial.clone(), 0u64);
        while !diagrams.is_empty(&frontier) {
            let successors = self.image(&diagrams.and(&frontier, &going)?, Direction::Forward)?;
            frontier = diagrams.minus(&successors, &self.reachable)?;
            self.reachable = diagrams.or(&self.reachable, &frontier)?;
            depth += 1;
            if depth.is_power_of_two() {
                diagrams.budget().progress(|| format!("{depth} steps deep"));
            }
        }
        self.live = diagrams.and(&self.reachable, &going)?;
        Ok(())
    }

    /// The states one step from `set`, whether or not runs go on from the sources.
    pub fn image(&self, set: &Bdd, direction: Direction) -> Result<Bdd> {
        match direction {
            Direction::Forward => self.conjunction.image(self.diagrams, set),
            Direction::Backward => self.conjunction.preimage(self.diagrams, set),
        }
    }

    /// The states of a shortest run into `target` that stays in `within`, if there is one.
    pub fn shortest_run(&self, target: &Bdd, within: &Bdd) -> Result<Option<Vec<Vec<bool>>>> {
        let diagrams = self.diagrams;
        let mut frontier = diagrams.and(&self.initial, within)?;
        let (mut layers, mut unseen) = (Vec::new(), diagrams.minus(within, &frontier)?);
        while !diagrams.is_empty(&frontier) && !diagrams.meets(&frontier, target)? {
            let fresh = self.image(&diagrams.and(&frontier, &self.live)?, Direction::Forward)?;
            let fresh = diagrams.and(&fresh, &unseen)?;
            unseen = diagrams.minus(&unseen, &fresh)?;
            layers.push(diagrams.and(&std::mem::replace(&mut frontier, fresh), &self.live)?);
        }
        let (mut run, mut candidates) = (Vec::new(), diagrams.and(&frontier, target)?);
        loop {
            let Some(state) = diagrams.pick(&candidates) else { return Ok(None) };
            let reached = diagrams.state(&state)?;
            run.push(state);
            let Some(layer) = layers.pop() else { break };
            candidates = diagrams.and(&self.image(&reached, Direction::Backward)?, &layer)?;
        }
        run.reverse();
        Ok(Some(run))
    }

    /// For each variable, the values without a code that live states assign to it.
    fn escaped_values(&self) -> Result<BTreeMap<VariableId, Vec<Value>>> {
        let mut escaped: BTreeMap<VariableId, Vec<Value>> = BTreeMap::new();
        for escape in self.modules.iter().flat_map(|module| &module.escapes) {
            if self.diagrams.meets(&escape.states, &self.live)? {
                escaped.entry(escape.variable).or_default().push(escape.value);
            }
        }
        Ok(escaped)
    }
}
