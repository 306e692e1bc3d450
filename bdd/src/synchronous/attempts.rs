//! Encodes a model again and again, until its ranges hold and an order suits it.

use std::collections::BTreeMap;

use saftool_frontend::model::{Expr, Model, Value, VariableId};
use saftool_frontend::{Budget, Result};

use crate::dd::Diagrams;
use crate::encode::{Layout, Ranges, orders};

const NODE_LIMITS: [usize; 2] = [1 << 19, 1 << 23];

pub enum Attempt<T> {
    Done(T),
    Escaped(BTreeMap<VariableId, Vec<Value>>),
}

pub fn with_layouts<T>(
    model: &Model,
    root: Option<&Expr>,
    budget: &Budget,
    mut attempt: impl FnMut(&Diagrams, &Layout) -> Result<Attempt<T>>,
) -> Result<T> {
    let (mut ranges, orders) = (Ranges::guess(model), orders(model, root));
    let limits = if orders.len() > 1 { &NODE_LIMITS[..] } else { &[] };
    let mut plans = limits.iter().flat_map(|&limit| orders.iter().map(move |order| (order, Some(limit))));
    let mut next_plan = || plans.next().unwrap_or((&orders[0], None));
    let (mut order, mut limit) = next_plan();
    loop {
        let layout = Layout::new(model, order, |variable| ranges.values(variable));
        let outcome = Diagrams::run(layout.bits(), budget, |diagrams| {
            diagrams.limit_nodes(limit);
            match attempt(diagrams, &layout) {
                Err(_) if diagrams.is_overgrown() => Ok(None),
                outcome => outcome.map(Some),
            }
        })?;
        match outcome {
            Some(Attempt::Done(result)) => return Ok(result),
            Some(Attempt::Escaped(values)) => {
                values.iter().try_for_each(|(variable, reached)| ranges.widen(*variable, reached, false))?;
            }
            None => (order, limit) = next_plan(),
        }
    }
}
