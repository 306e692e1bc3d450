//! One transition as two labels, each for one part of its delay, so that each part gets the
//! method that suits it.

use saftool_frontend::model::{Delay, Probability};

use super::labels::{Kind, delay_of, live, push_step};
use super::{cdf, survival};
use crate::{Imc, Label, LabelId};

/// For some labels, the twin whose clock their firing clears as well.
#[derive(Clone, Debug, Default)]
pub struct Twins(pub Vec<(LabelId, LabelId)>);

impl Twins {
    /// The twin that `fired` clears, or else `fired` itself.
    pub fn cleared_by(&self, fired: LabelId) -> LabelId {
        self.0.iter().find(|pair| pair.0 == fired).map_or(fired, |pair| pair.1)
    }
}

/// Makes the mass that a curve has at time 0 a `constant` label, and leaves the curve the rest.
///
/// The constant can fire only before any time has passed, so it need not clear the curve's clock.
pub fn split_off_draws(imc: &mut Imc) -> Twins {
    let mut twins = Twins::default();
    for id in live(imc) {
        let label = &mut imc.labels[id.index()];
        let delay = delay_of(label).clone();
        let (at_once, later) = (cdf(&delay, 0.0), survival(&delay, 0.0).0);
        if let (Delay::Curve(points), Kind::General, true) = (&delay, Kind::of(&delay), at_once.0 > 0.0) {
            let rest =
                points.iter().map(|&(time, chance)| (time, Probability((chance.0 - at_once.0).max(0.0) / later)));
            let draw = Label { delay: Some(Delay::Constant(at_once)), ..label.clone() };
            label.delay = Some(Delay::Curve(rest.collect()));
            twins.0.push((id, LabelId::new(imc.labels.len())));
            imc.labels.push(draw);
        }
    }
    if !twins.0.is_empty() {
        let (steps, waiting) = (std::mem::take(&mut imc.steps), std::mem::take(&mut imc.waiting));
        for state in imc.state_ids() {
            let waits = waiting.row(state).map(|(_, label)| (None, label));
            for (target, label) in steps.row(state).map(|(target, label)| (Some(target), label)).chain(waits) {
                push_step(imc, state, target, label);
                if twins.cleared_by(label) != label {
                    push_step(imc, state, target, twins.cleared_by(label));
                }
            }
        }
    }
    twins
}
