//! Sizes of stages that the library does not run, for comparison: no cone of influence, and
//! monolithic weaving. This calls saftool's internal crates, which may change.

use saftool_bdd::{Quotient, Reduction, Refinement};
use saftool_frontend::{Budget, read};
use saftool_markov::delays::{Mission, Weaving, weave};

use crate::{MISSION, Outcome};

fn quotient(text: &str, skip_cone: bool) -> Outcome<Quotient> {
    let mut model = read::from_text(text)?;
    let hazard = read::hazard(&mut model, None, false)?;
    let reduction = Reduction { skip_cone, refinement: Refinement::Complete, ..Reduction::default() };
    Ok(saftool_bdd::quotient(&model, &hazard, &reduction, &Budget::default())?)
}

/// The states up to the hazard without and with the cone of influence, and the blocks of the latter.
pub fn symbolic(text: &str) -> Outcome<[String; 3]> {
    let (whole, cone) = (quotient(text, true)?, quotient(text, false)?);
    Ok([whole.states.to_string(), cone.states.to_string(), cone.imc.states().to_string()])
}

/// The most states that compositional and monolithic weaving hold at once.
pub fn largest_chains(text: &str, phases: usize) -> Outcome<[usize; 2]> {
    let imc = quotient(text, false)?.imc;
    let largest = |weaving| -> Outcome<usize> {
        let woven = weave(imc.clone(), phases, Mission::covering(&[MISSION]), weaving, &Budget::default())?;
        Ok(woven.stages.iter().filter_map(|stage| stage.states.as_ref()?.parse().ok()).max().unwrap_or(0))
    };
    Ok([largest(Weaving::Compositional)?, largest(Weaving::Monolithic)?])
}
