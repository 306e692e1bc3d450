//! Exports that hold the minimal critical sets.

use saftool_bdd::Count;
use saftool_bdd::dcca::{Law, law};
use saftool_export::open_psa::{self, CriticalSets};
use saftool_frontend::failure_modes::FailureMode;
use saftool_frontend::model::Delay;
use saftool_frontend::{Diagnostic, Error, Result};

use super::Job;
use crate::dcca;

/// The most sets that a file lists.
const MOST_SETS: usize = 1_000_000;

impl Job<'_> {
    /// All minimal critical sets up to the order asked for. Some of them would be another tree.
    pub(super) fn critical_sets(&self) -> Result<CriticalSets> {
        let max_order = self.options.max_order;
        let options = dcca::Options { max_order, limit: MOST_SETS, ..dcca::Options::default() };
        let (modes, findings) = dcca::find(self.context, self.model, &options, self.budget)?;
        let count: Count = findings.by_order.iter().sum();
        if count > Count::from(MOST_SETS) {
            let message = format!("there are {count} minimal critical sets, and an export lists at most {MOST_SETS}");
            return Err(Error::limit(Diagnostic::error(message).hint("keep the small ones with `--max-order`")));
        }
        Ok(CriticalSets { modes, sets: findings.sets.into_iter().map(|set| set.modes).collect(), max_order })
    }

    pub(super) fn fault_tree(&self) -> Result<String> {
        let (critical, mut title) = (self.critical_sets()?, self.model.title()?);
        let cut = critical.max_order.map(|order| format!("Sets of more than {order} failure modes are left out."));
        title.remarks.extend(cut);
        if self.model.is_synchronous() {
            if self.bounds.len() > 1 {
                return Err(Diagnostic::error("the fault tree of a SAML model is for one `--bound`").into());
            }
            title.remarks.extend(self.bounds.iter().map(|steps| format!("Its probabilities are for {steps} steps.")));
        }
        let mut gaps = Vec::new();
        let text = open_psa::write(&critical, &title, |mode| self.delay_of(mode, &mut gaps), self.budget)?;
        gaps.dedup();
        self.warn(gaps)?;
        Ok(text)
    }

    /// When a failure mode occurs, or nothing, with the reason among `gaps`.
    fn delay_of(&self, mode: &FailureMode, gaps: &mut Vec<Diagnostic>) -> Result<Option<Delay>> {
        let model = self.model.flat()?;
        if !model.is_timed() && !model.is_synchronous() {
            return Ok(None);
        }
        Ok(match law(model, mode) {
            Ok(Law::Delay(delay)) => Some(delay.clone()),
            Ok(Law::Demand(chance)) => Some(Delay::Constant(chance)),
            Ok(Law::Steps(_)) if self.bounds.is_empty() => {
                let gap = Diagnostic::warning("the basic events have no probabilities");
                gaps.push(gap.hint("those of a SAML model depend on the mission: give it with `--bound`"));
                None
            }
            Ok(steps) => steps.at(model, &self.bounds, self.budget)?.pop().map(Delay::Constant),
            Err(error) => {
                let gap =
                    Diagnostic::warning(format!("the basic event `{}` has no probability", mode.name)).at(mode.span);
                gaps.push(error.diagnostics.into_iter().flat_map(|reason| reason.notes).fold(gap, Diagnostic::note));
                None
            }
        })
    }
}
