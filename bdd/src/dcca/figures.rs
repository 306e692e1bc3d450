//! The fault-tree figures: the probability that some critical set occurs, and each mode's part in it.

use saftool_frontend::failure_modes::{FailureMode, ModeId};
use saftool_frontend::model::{Model, Probability};
use saftool_frontend::{Budget, Result};

use super::family::Family;
use super::importance::{Line, lines};
use super::law::law;
use super::{Figures, Importance};
use crate::statics::chance::{Chance, Rounding};
use crate::statics::circuit::LeafId;
use crate::statics::forest::{Forest, Input, Module};

/// For each bound, the chance of each failure mode; `None` for one that is in no set.
pub fn chances(
    model: &Model,
    modes: &[FailureMode],
    family: &Family,
    bounds: &[f64],
    budget: &Budget,
) -> Result<Vec<Vec<Option<Chance>>>> {
    let mut chances = vec![vec![None; modes.len()]; bounds.len()];
    for mode in if bounds.is_empty() { Vec::new() } else { family.involved() } {
        budget.check()?;
        let found = law(model, &modes[mode.index()])?.chances(model, bounds, budget)?;
        chances.iter_mut().zip(found).for_each(|(at_bound, chance)| at_bound[mode.index()] = Some(chance));
    }
    Ok(chances)
}

/// The function that holds once all modes of some set have occurred. It stays in modules if the
/// family has all minimal solutions of `complete`.
pub fn union(complete: Option<Forest>, family: &Family, budget: &Budget) -> Result<Forest> {
    let mut forest = complete.unwrap_or_else(|| {
        let inputs = family.leaves.iter().map(|&leaf| Input::Leaf(leaf)).collect();
        Forest { modules: vec![Module { function: family.sets.clone(), inputs, monotone: false }] }
    });
    for module in forest.modules.iter_mut().filter(|module| !module.monotone) {
        module.function = module.function.upward_closure(budget)?;
        module.monotone = true;
    }
    Ok(forest)
}

/// The figures at one bound.
pub fn figures(
    union: &Forest,
    family: &Family,
    chances: &[Option<Chance>],
    importance: bool,
    budget: &Budget,
) -> Result<Figures> {
    let mode = |leaf: LeafId| family.modes[leaf.index()];
    let chance = |leaf| mode(leaf).map_or(Chance::SURELY, |mode| chances[mode.index()].unwrap_or(Chance::NEVER));
    let total = union.probability(chance, Rounding::Nearest);
    let mut by_mode = vec![Line::default(); chances.len()];
    let mut measures = Vec::new();
    if importance {
        for (leaf, line) in lines(union, &chance, budget)? {
            if let Some(mode) = mode(leaf) {
                by_mode[mode.index()] = line;
            }
        }
        let involved = chances.iter().enumerate().filter_map(|(mode, chance)| Some((mode, (*chance)?)));
        measures.extend(involved.map(|(mode, chance)| measure(ModeId::new(mode), chance.yes, by_mode[mode], total)));
        measures.sort_by(|a, b| (b.birnbaum * b.probability.0).total_cmp(&(a.birnbaum * a.probability.0)));
    }
    Ok(Figures { probability: Probability(total), importance: measures })
}

fn measure(mode: ModeId, probability: f64, line: Line, total: f64) -> Importance {
    let ratio = |above: f64, below: f64| Some(above / below).filter(|ratio| ratio.is_finite());
    Importance {
        mode,
        probability: Probability(probability),
        birnbaum: line.slope.min(1.0),
        fussell_vesely: ratio(probability * line.slope, total).map(|share| share.min(1.0)),
        achievement_worth: ratio(line.without + line.slope, total),
        reduction_worth: ratio(total, line.without),
    }
}
