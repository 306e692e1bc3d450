//! Encodes and explores a model again and again, until its ranges hold and an order suits it.

use std::collections::BTreeMap;

use saftool_frontend::model::{Expr, Model, Value, VariableId};
use saftool_frontend::{Budget, Result, Stage};

use super::contest::Contest;
use super::{Scope, Space};
use crate::dd::{Diagrams, Forest};
use crate::encode::{Layers, Layout, Ranges, orders};

/// Reachable states with more nodes than this for each bit are worth sifting.
const WIDE: usize = 64;
/// Encoding again is worth it if sifting leaves at most this share of the diagram.
const WORTHWHILE: f64 = 0.7;

/// How an exploration with one layout ended.
pub enum Attempt<T> {
    /// The layout sufficed.
    Done(T),
    /// Reachable states assign these values, for which it has no codes.
    Escaped(BTreeMap<VariableId, Vec<Value>>),
    /// This order would serve much better.
    Reordered(Vec<VariableId>),
}

/// Runs `attempt` on ever wider ranges, and on the next order whenever its diagrams outgrow their
/// limit. It lifts that limit itself once it has reached all states.
pub fn with_layouts<T>(
    model: &Model,
    root: Option<&Expr>,
    budget: &Budget,
    mut attempt: impl FnMut(&Diagrams, &Layout) -> Result<Attempt<T>>,
) -> Result<T> {
    let mut ranges = Ranges::guess(model);
    let mut contest = Contest::new(orders(model, root));
    loop {
        let layout = Layout::new(model, contest.order(), |variable| ranges.values(variable));
        budget.progress(|| format!("{} variables, {} bits", layout.variables(), layout.bits()));
        let ended = Diagrams::run(layout.bits(), budget, |diagrams| {
            diagrams.limit_nodes(contest.limit());
            match attempt(diagrams, &layout) {
                Err(_) if diagrams.is_overgrown() => Ok(Err(diagrams.progress())),
                ended => Ok(Ok((ended?, diagrams.work()))),
            }
        })?;
        match ended {
            Err(progress) => contest.pass_on(progress),
            Ok((Attempt::Done(result), _)) => return Ok(result),
            Ok((Attempt::Reordered(better), _)) => contest = Contest::new(vec![better]),
            Ok((Attempt::Escaped(values), work)) => {
                values.iter().try_for_each(|(variable, reached)| ranges.widen(*variable, reached, work))?;
            }
        }
    }
}

/// Explores a model, refuses if a reachable state has an error, and hands the space to `body`
/// with the record of the stage.
pub fn with_space<T>(
    model: &Model,
    scope: Scope<'_>,
    budget: &Budget,
    body: impl FnOnce(&mut Space<'_>, Stage) -> Result<T>,
) -> Result<T> {
    let mut pending = Some((budget.begin("reach"), body));
    // Without a hazard the states are only counted, which no order would speed up any more.
    let (mut may_sift, mut may_pass) = (scope.hazard.is_some(), scope.may_pass_hazard);
    with_layouts(model, scope.hazard.map(|hazard| &hazard.expr), budget, |diagrams, layout| {
        let mut space = Space::encode(diagrams, model, layout, scope)?;
        diagrams.finish_encoding();
        let has_passed = may_pass
            && match space.reach_past_hazard() {
                Err(_) if diagrams.is_overgrown() => {
                    diagrams.recover();
                    false
                }
                is_clean => {
                    may_pass = is_clean?;
                    may_pass
                }
            };
        if !has_passed {
            space.reach()?;
        }
        diagrams.limit_nodes(None);
        space.check_flaws()?;
        let escaped = space.escaped_values()?;
        if escaped.is_empty()
            && !has_passed
            && std::mem::take(&mut may_sift)
            && let Some(order) = sifted_order(&space)?
        {
            return Ok(Attempt::Reordered(order));
        }
        let Some((timer, body)) = pending.take_if(|_| escaped.is_empty()) else { return Ok(Attempt::Escaped(escaped)) };
        space.check_time_passes()?;
        let states = Some(diagrams.count(&space.reachable).to_string());
        body(&mut space, Stage { variables: Some(layout.variables()), states, ..timer.finish() }).map(Attempt::Done)
    })
}

/// An order in which the reachable states and the hazard among them are much smaller, if they are large.
fn sifted_order(space: &Space<'_>) -> Result<Option<Vec<VariableId>>> {
    let diagrams = space.diagrams;
    let (mut sets, mut forest) = (Forest::default(), Forest::default());
    let hazard = diagrams.and(&space.hazard, &space.reachable)?;
    let [reachable, hazard] = [&space.reachable, &hazard].map(|set| sets.freeze(diagrams, set));
    let tree = forest.zip((&sets, reachable), (&sets, hazard), |reachable, hazard| Ok(reachable + hazard))?;
    let is_wide = forest.nodes().len() > WIDE * diagrams.bits() as usize;
    let Some(mut layers) = is_wide.then(|| Layers::new(&forest, tree, space.encoder.layout)).flatten() else {
        return Ok(None);
    };
    let before = layers.size();
    layers.sift(diagrams.budget())?;
    Ok((layers.size() as f64 <= WORTHWHILE * before as f64).then(|| layers.order()))
}
