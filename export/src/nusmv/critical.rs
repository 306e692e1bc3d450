//! CTL formulas that hold exactly if a list of sets, none inside another, is that of the minimal
//! critical sets.
//!
//! A new variable records for each failure mode whether it has occurred. A set is confirmed by a
//! run to the hazard on which just its modes occur. The last formula says that on every run to the
//! hazard all modes of some listed set occur, so no other set is minimal, nor any part of one.

use rustc_hash::FxHashMap;
use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;
use saftool_frontend::model::EventId;

use super::{Input, SMV, Sections};
use crate::open_psa::CriticalSets;
use crate::terms::{Term, Terms};
use crate::text::put;

pub(super) fn write(
    terms: &mut Terms,
    inputs: &[Input],
    critical: &CriticalSets,
    sections: &mut Sections,
) -> Result<()> {
    let occurred = record(terms, inputs, critical, sections)?;
    let indicators: Vec<Term> = occurred.iter().map(|occurred| SMV.indicator(occurred)).collect();
    let failures = terms.define("failures", Term::sum(&indicators));
    let all_of = |set: &Vec<_>| SMV.all(set.iter().map(|mode: &ModeId| occurred[mode.index()].clone()));
    let hazard = Term::word("hazard");
    put!(sections.specifications, "\n-- Each of these sets is critical.");
    for set in &critical.sets {
        let no_other = failures.with("=", &Term::integer(set.len() as i64));
        put!(sections.specifications, "CTLSPEC EF {};", SMV.all([hazard.clone(), all_of(set), no_other]));
    }
    let (limit, asked) = match critical.max_order {
        Some(order) => {
            (format!(" of at most {order} failure modes"), failures.with("<=", &Term::integer(order as i64)))
        }
        None => (String::new(), SMV.boolean(true)),
    };
    put!(sections.specifications, "\n-- Every critical set{limit} contains one of them.");
    let some_set = SMV.any(critical.sets.iter().map(all_of));
    put!(sections.specifications, "CTLSPEC AG ({} -> {some_set});", SMV.all([hazard, asked]));
    Ok(())
}

/// Declares the record of each failure mode, and gives where the mode has occurred.
fn record(terms: &mut Terms, inputs: &[Input], critical: &CriticalSets, sections: &mut Sections) -> Result<Vec<Term>> {
    let model = terms.model;
    let mut firing: FxHashMap<EventId, Vec<Term>> = FxHashMap::default();
    for input in inputs {
        for (transition, alternative) in model.transitions().iter().zip(&input.alternatives) {
            firing.entry(transition.event).or_default().push(input.name.with("=", &alternative.value));
        }
    }
    let mut occurred = Vec::new();
    for mode in &critical.modes {
        let record = Term::word(terms.names.fresh(&format!("{}_occurred", mode.name)));
        let holds = mode.condition(model).map(|condition| terms.condition(&condition)).transpose()?;
        let fires = mode.event().and_then(|event| firing.remove(&event)).unwrap_or_default();
        let by_now = SMV.any([record.clone()].into_iter().chain(holds));
        put!(sections.variables, "  {record} : boolean;");
        put!(sections.constraints, "\nINIT !{record};");
        put!(sections.constraints, "TRANS next({record}) = {};", SMV.any([by_now.clone()].into_iter().chain(fires)));
        occurred.push(by_now);
    }
    Ok(occurred)
}
