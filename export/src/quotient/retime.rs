//! Gives the labels of a stored quotient new delays.
//!
//! A quotient has only the steps that its old delays allowed. A new delay that needs others is
//! refused, since the answer would not be the model's.

use saftool_frontend::model::{Delay, Probability};
use saftool_frontend::read::matching;
use saftool_frontend::{Diagnostic, Result, Span};
use saftool_markov::delays::{cdf, fixed_length};
use saftool_markov::{Imc, Label};

use super::read::parse_delay;
use super::{Chain, Document, zeno};

impl Document {
    /// Applies globs over labels, each with the text of a delay, and gives the warnings.
    pub fn retime(&mut self, delays: &[(String, String)]) -> Result<Vec<Diagnostic>> {
        let imc = match &mut self.chain {
            _ if delays.is_empty() => return Ok(Vec::new()),
            Chain::Interactive(imc) if !imc.labels.is_empty() => imc,
            _ => {
                let error = Diagnostic::error("`--delay` needs labels, and this quotient has none");
                return Err(error.hint("write it with `saftool minimize --keep-labels`").into());
            }
        };
        let old = imc.labels.clone();
        for (glob, text) in delays {
            let delay = parse_delay("--delay", text)?;
            for position in matching("label", glob, old.iter().map(|label| &*label.name))? {
                imc.labels[position].delay = Some(delay.clone());
            }
        }
        let is_default = |label: &Label| matches!(label.delay, None | Some(Delay::Constant(Probability(1.0))));
        if self.origin.untimed && imc.labels.iter().all(is_default) {
            imc.labels = old;
            return Ok(Vec::new());
        }
        let mut warnings = Vec::new();
        if self.origin.untimed {
            imc.labels
                .iter_mut()
                .filter(|label| label.delay.is_none())
                .for_each(|label| label.delay = Some(Delay::Dirac(0.0)));
            check_one_step_each(imc)?;
            let instants = self.origin.hides_events || imc.labels.iter().any(|label| may_tie(imc, label));
            warnings.extend((instants && !self.origin.transient).then(counts_everywhere));
            self.origin.transient |= instants;
            (self.origin.untimed, self.origin.hides_events) = (false, false);
        } else {
            old.iter().zip(&imc.labels).try_for_each(|(old, new)| check_change(imc, old, new))?;
        }
        zeno::check(imc, Span::NONE)?;
        Ok(warnings)
    }
}

fn chance_of_no_time(label: &Label) -> f64 {
    label.delay.as_ref().map_or(1.0, |delay| cdf(delay, 0.0).0)
}

fn is_fixed(label: &Label) -> bool {
    label.delay.as_ref().and_then(fixed_length).is_some_and(|length| length > 0.0)
}

/// Whether a label can be due in a state that has just been entered.
fn may_tie(imc: &Imc, label: &Label) -> bool {
    chance_of_no_time(label) > 0.0
        || (is_fixed(label) && imc.labels.iter().filter(|label| is_fixed(label)).nth(1).is_some())
}

fn check_change(imc: &Imc, old: &Label, new: &Label) -> Result<()> {
    let tied_before = if chance_of_no_time(new) > 0.0 { chance_of_no_time(old) > 0.0 } else { is_fixed(old) };
    let problem = if chance_of_no_time(old) == 1.0 && chance_of_no_time(new) < 1.0 {
        "was instantaneous, so the quotient lacks what can happen while it waits"
    } else if may_tie(imc, new) && !tied_before {
        "could now fall due together with another step, and the quotient lacks such ties"
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(format!("`{}` cannot take this delay: it {problem}", new.name))
        .at(new.span)
        .hint("give this `--delay` with the model itself")
        .into())
}

/// Merging a cycle of hidden events can leave a label with two steps, and a clock has one.
fn check_one_step_each(imc: &Imc) -> Result<()> {
    for state in imc.state_ids() {
        if let Some(pair) = imc.steps.values[imc.steps.range(state)].windows(2).find(|pair| pair[0] == pair[1]) {
            let label = &imc.labels[pair[0].index()];
            return Err(Diagnostic::error(format!("`{}` has two steps in state {}", label.name, state.0))
                .at(label.span)
                .note("hidden events form a cycle there, which could stop time")
                .hint("keep those events as labels too, and give them delays")
                .into());
        }
    }
    Ok(())
}

fn counts_everywhere() -> Diagnostic {
    Diagnostic::warning("the hazard also counts in states that last no time")
        .note("the quotient is of an untimed model, so it does not know which hazard states are left at once")
        .hint("pass `--transient` if that is what you mean; otherwise give `--delay` with the model itself")
}
