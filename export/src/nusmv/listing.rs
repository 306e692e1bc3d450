//! A quotient as a NuSMV model: one variable, and the successors of each of its values.

use std::collections::BTreeSet;

use saftool_frontend::Result;
use saftool_frontend::model::Delay;
use saftool_markov::{LabelId, StateId};

use crate::Title;
use crate::quotient::Chain;
use crate::rows::{Row, actions, options, rates};
use crate::text::{join, put};

/// Writes a chain with `INVARSPEC !hazard`. Instantaneous steps go before those of labels.
pub fn chain(chain: &Chain, title: &Title) -> Result<String> {
    let (initial, hazard) = match chain {
        Chain::Interactive(imc) => (imc.initial, &imc.hazard),
        Chain::Synchronous(mdp) => (mdp.initial, &mdp.hazard),
        Chain::Plain(_) => return Err(Chain::no_hazard().into()),
    };
    let mut text = title.comment("--");
    put!(text, "\nMODULE main\n\nVAR\n  s : 0 .. {};", hazard.len().max(2) - 1);
    put!(text, "\nASSIGN\n  init(s) := {};\n  next(s) := case", initial.0);
    for state in (0..hazard.len()).filter(|&state| !hazard[state]).map(StateId::new) {
        let targets = successors(chain, state);
        if !targets.is_empty() {
            put!(text, "    s = {} : {{{}}};", state.0, join(targets.iter().map(|target| target.0), ", "));
        }
    }
    let marked = (0..hazard.len()).filter(|&state| hazard[state]).map(|state| format!(" | (s = {state})"));
    put!(text, "    TRUE : s;\n  esac;\n\nDEFINE\n  hazard := FALSE{};\n\nINVARSPEC !hazard;", join(marked, ""));
    Ok(text)
}

fn successors(chain: &Chain, state: StateId) -> BTreeSet<StateId> {
    match chain {
        Chain::Interactive(imc) => {
            let is_instantaneous = |delay: &Option<Delay>| delay.as_ref().is_none_or(Delay::is_instantaneous);
            let steps = |urgent: bool| {
                let is_urgent = move |label: LabelId| is_instantaneous(&imc.labels[label.index()].delay);
                imc.steps.row(state).filter(move |&(_, label)| is_urgent(label) == urgent).map(|(target, _)| target)
            };
            let urgent: BTreeSet<_> = options(imc, state).flat_map(Row::into_keys).chain(steps(true)).collect();
            if urgent.is_empty() { rates(imc, state).into_keys().chain(steps(false)).collect() } else { urgent }
        }
        Chain::Synchronous(mdp) => actions(mdp, state).flat_map(Row::into_keys).collect(),
        Chain::Plain(_) => BTreeSet::new(),
    }
}
