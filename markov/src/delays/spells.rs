//! From which time on the fit of each label must be good.
//!
//! A spare that ages only during one-hour repairs fails within an hour or not at all, however long
//! the mission is. So a label that something else can disable is fitted from the length of such a
//! spell on.

use saftool_frontend::model::Probability;

use super::labels::{delay_of, enabled_sets, internal_successors};
use super::{Mission, quantile};
use crate::{Imc, LabelId};

/// The mission of each label.
pub fn missions(imc: &Imc, mission: Mission) -> Vec<Mission> {
    let enabled = enabled_sets(imc);
    let medians: Vec<f64> = imc.labels.iter().map(|label| quantile(delay_of(label), Probability(0.5))).collect();
    // What may be disabled between entering a state and the next passage of time.
    let mut lost = vec![super::labels::LabelSet::default(); imc.states()];
    let goes_on = |state: crate::StateId| !imc.hazard[state.index()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for state in imc.state_ids().rev() {
            for target in internal_successors(imc, state).filter(|&target| goes_on(target)) {
                let mut more = enabled[state.index()].minus(&enabled[target.index()]);
                more.absorb(&lost[target.index()]);
                changed |= lost[state.index()].absorb(&more);
            }
        }
    }
    let mut missions = vec![mission; imc.labels.len()];
    for state in imc.state_ids() {
        let rates = imc.rates.row(state).map(|(target, rate)| (target, None, rate.0.recip()));
        let steps = imc.steps.row(state).map(|(target, label)| (target, Some(label), medians[label.index()]));
        for (target, fired, spell) in rates.chain(steps).filter(|&(target, _, spell)| goes_on(target) && spell > 0.0) {
            let kept = enabled[target.index()].minus(&lost[target.index()]);
            let shorten = |label: LabelId| missions[label.index()].first = missions[label.index()].first.min(spell);
            enabled[state.index()].without(fired).minus(&kept).iter().for_each(shorten);
        }
    }
    // Labels with one delay keep one fit, or identical components would not lump.
    let shortest = |label: &crate::Label| {
        let alike = imc.labels.iter().zip(&missions).filter(|(other, _)| other.delay == label.delay);
        Mission { first: alike.map(|(_, mission)| mission.first).fold(mission.first, f64::min), ..mission }
    };
    imc.labels.iter().map(shortest).collect()
}
