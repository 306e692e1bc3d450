//! Static models, where each event happens at most once and independently of the others.
//!
//! Such a model is a fault tree. It needs no reachability: the hazard is a Boolean function of
//! which events have occurred, and its BDD gives the critical sets and the exact probability.

pub(crate) mod chance;
pub(crate) mod circuit;
pub(crate) mod forest;
pub(crate) mod kernel;
mod modules;
mod order;
mod part;
mod race;
pub(crate) mod recognise;
pub(crate) mod simplify;
#[cfg(test)]
pub(crate) mod tests;
mod translate;

use saftool_frontend::model::{Delay, Event, Hazard, Model, Probability, Timing};
use saftool_frontend::{Budget, Result, Stage};
use saftool_markov::solve::conclude;
use saftool_markov::{Estimate, Question, Solution};

use chance::{Chance, Rounding};
use circuit::LeafId;
use forest::Forest;
use kernel::ANY_ORDER;
use recognise::{Tree, recognise};

/// The exact probability of the hazard, or `None` if the model is not static, or if reaching the
/// hazard within a bound is not the same as being in it at the bound.
///
/// The two are the same if no event ends the hazard once it counts. Events that happen at time 0
/// or never are over before the first stable state, so they may end it unless it is transient.
/// No order of events matters then, and so neither does the adversary.
pub fn probability(model: &Model, hazard: &Hazard, question: &Question, budget: &Budget) -> Result<Option<Solution>> {
    if !model.is_timed() {
        return Ok(None);
    }
    let timer = budget.begin("fault tree");
    let Some(tree) = recognise(model, hazard).filter(Tree::is_independent) else { return Ok(None) };
    let event = |leaf: LeafId| &model[model[tree.leaves[leaf.index()]].event];
    let loses_ties = |leaf| event(LeafId::new(leaf)).expectation == Some(0.0);
    if (0..tree.leaves.len()).any(loses_ties) || !tree.is_free_of_errors(budget)? {
        return Ok(None);
    }
    let forest = Forest::compile(&tree.circuit, tree.top, &|_| false, ANY_ORDER, budget)?;
    if !forest.rises_with(|leaf| hazard.transient || !is_settled_at_once(event(leaf))) {
        return Ok(None);
    }
    let estimate = |&bound: &f64| {
        budget.check()?;
        let chance = |leaf, rounding| match &event(leaf).delay {
            Some(delay) => Chance::of_delay(delay, bound, rounding),
            None => Chance::SURELY,
        };
        let [lower, probability, upper] = [Rounding::Down, Rounding::Nearest, Rounding::Up]
            .map(|rounding| Probability(forest.probability(|leaf| chance(leaf, rounding), rounding)));
        Ok(Estimate { probability, ..conclude(lower.0, upper.0, question.precision, bound)? })
    };
    Ok(Some(Solution {
        estimates: question.bounds.iter().map(estimate).collect::<Result<_>>()?,
        approximate: false,
        method: "static model: BDD of the hazard with the true distributions".into(),
        stages: vec![Stage { variables: Some(tree.leaves.len()), ..timer.finish() }],
    }))
}

/// Whether the event happens before the first stable state or never.
fn is_settled_at_once(event: &Event) -> bool {
    matches!(event.timing(), Timing::Instantaneous | Timing::Clocked(Delay::Constant(_)))
}
