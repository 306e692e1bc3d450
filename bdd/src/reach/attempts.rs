//! Encodes and explores a model again and again, until its ranges hold and an order suits it.

use saftool_frontend::model::{Model, Value, VariableId};
use saftool_frontend::{Budget, Result, Stage};

use super::{Scope, Space};
use crate::dd::Diagrams;
use crate::encode::{Layout, Ranges, orders};

/// Each order is tried with each of these limits on live nodes; then the first runs without one.
const NODE_LIMITS: [usize; 2] = [1 << 19, 1 << 23];
/// The work past which a round counts as expensive.
const SLOW_ROUND: u64 = 1 << 21;

enum Attempt<T> {
    Done(T),
    Overgrown,
    Escaped { values: Vec<(VariableId, Vec<Value>)>, slow: bool },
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
    let mut ranges = Ranges::guess(model);
    let orders = orders(model, scope.hazard.map(|hazard| &hazard.expr));
    let limits = if orders.len() > 1 { &NODE_LIMITS[..] } else { &[] };
    let mut plans = limits.iter().flat_map(|&limit| orders.iter().map(move |order| (order, Some(limit))));
    let mut next_plan = || plans.next().unwrap_or((&orders[0], None));
    let (mut order, mut limit) = next_plan();
    loop {
        let layout = Layout::new(model, order, |variable| ranges.values(variable));
        budget.progress(|| format!("{} variables, {} bits", layout.variables(), layout.bits()));
        let attempt = Diagrams::run(layout.bits(), budget, |diagrams| {
            diagrams.limit_nodes(limit);
            let reached =
                Space::encode(diagrams, model, &layout, scope).and_then(|mut space| space.reach().map(|()| space));
            let mut space = match reached {
                Err(_) if diagrams.is_overgrown() => return Ok(Attempt::Overgrown),
                reached => reached?,
            };
            diagrams.limit_nodes(None);
            space.check_flaws()?;
            let escaped = space.escaped_values()?;
            let Some((timer, body)) = pending.take_if(|_| escaped.is_empty()) else {
                return Ok(Attempt::Escaped {
                    values: escaped.into_iter().collect(),
                    slow: diagrams.work() > SLOW_ROUND,
                });
            };
            space.check_time_passes()?;
            let states = Some(diagrams.count(&space.reachable).to_string());
            body(&mut space, Stage { variables: Some(layout.variables()), states, ..timer.finish() }).map(Attempt::Done)
        })?;
        match attempt {
            Attempt::Done(result) => return Ok(result),
            Attempt::Overgrown => (order, limit) = next_plan(),
            Attempt::Escaped { values, slow } => {
                values.iter().try_for_each(|(variable, reached)| ranges.widen(*variable, reached, slow))?;
            }
        }
    }
}
