//! The language of the NuSMV model checker.
//!
//! State variables are `VAR`, flows are `DEFINE`, and what happens in a step is an input, so NuSMV
//! counts the same states as exploration does. The input is one event of an interleaved model, or
//! one outcome for each module of a synchronous one (Güdemann and Ortmeier, HASE 2010, section V).

mod critical;
mod listing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use listing::chain;
use saftool_frontend::model::{Assignment, Module, Timing, Value, VariableId};
use saftool_frontend::{Budget, Result};

use crate::open_psa::CriticalSets;
use crate::terms::{Dialect, Term, Terms, possible};
use crate::text::{join, put};
use crate::{Explored, Title};

const SMV: Dialect = Dialect::NuSmv;

/// An input variable, which picks one of several alternatives in each step.
struct Input<'a> {
    name: Term,
    alternatives: Vec<Alternative<'a>>,
}

struct Alternative<'a> {
    value: Term,
    /// Where it may be picked.
    guard: Term,
    action: &'a [Assignment],
}

/// The parts of the file that grow.
#[derive(Default)]
struct Sections {
    variables: String,
    constraints: String,
    specifications: String,
}

/// Writes a model with `INVARSPEC !hazard` and, given critical sets, formulas that confirm them.
pub fn model(explored: Explored, title: &Title, critical: Option<&CriticalSets>, budget: &Budget) -> Result<String> {
    let mut terms = Terms::new(explored, SMV, &["hazard"], budget)?;
    let mut hazard = terms.condition(&explored.hazard.expr)?;
    let inputs = if explored.model.is_synchronous() {
        explored.model.modules().iter().map(|module| outcomes(&mut terms, module)).collect::<Result<_>>()?
    } else {
        let (events, stable) = events(&mut terms)?;
        if !explored.hazard.transient {
            hazard = SMV.all([stable, hazard]);
        }
        vec![events]
    };
    let mut sections = Sections::default();
    write_steps(&mut terms, &inputs, &mut sections)?;
    put!(sections.specifications, "INVARSPEC !hazard;");
    if let Some(critical) = critical {
        critical::write(&mut terms, &inputs, critical, &mut sections)?;
    }
    Ok(assemble(&terms, title, &inputs, &hazard, &sections))
}

/// The input with one alternative for each transition, in order, and where states are stable.
fn events<'a>(terms: &mut Terms<'a>) -> Result<(Input<'a>, Term)> {
    let model = terms.model;
    let timed = model.is_timed();
    let (mut alternatives, mut urgent) = (Vec::new(), Vec::new());
    for transition in model.transitions() {
        let guard = terms.condition(&transition.guard)?;
        let value = Term::word(terms.names.claim(&model[transition.event].name));
        alternatives.push(Alternative { value, guard: terms.shared(guard), action: &transition.action });
        urgent.push(timed && model[transition.event].timing() == Timing::Instantaneous);
    }
    let guards = || alternatives.iter().map(|alternative| alternative.guard.clone());
    let stuck = SMV.not(&SMV.any(guards()));
    let hurried = SMV.any(guards().zip(&urgent).filter_map(|(guard, urgent)| urgent.then_some(guard)));
    let stable = terms.define("stable", SMV.not(&hurried));
    for (alternative, _) in alternatives.iter_mut().zip(urgent).filter(|(_, urgent)| !urgent) {
        alternative.guard = SMV.all([stable.clone(), alternative.guard.clone()]);
    }
    // A state with no successor would make every CTL formula hold.
    alternatives.push(Alternative { value: Term::word(terms.names.fresh("stutter")), guard: stuck, action: &[] });
    Ok((Input { name: Term::word(terms.names.fresh("event")), alternatives }, stable))
}

/// The input with one alternative for each outcome of a module.
fn outcomes<'a>(terms: &mut Terms<'a>, module: &'a Module) -> Result<Input<'a>> {
    let mut alternatives = Vec::new();
    for rule in &module.rules {
        let guard = terms.condition(&rule.guard)?;
        let guard = terms.shared(guard);
        for outcome in rule.choices.iter().flatten() {
            let guard = SMV.all([guard.clone(), terms.condition(&possible(outcome))?]);
            let value = Term::integer(alternatives.len() as i64 + 1);
            alternatives.push(Alternative { value, guard, action: &outcome.action });
        }
    }
    Ok(Input { name: Term::word(terms.names.claim(&module.name)), alternatives })
}

/// Constraints, not assignments: NuSMV refuses an assignment that leaves a range in any state,
/// even one that no run reaches.
fn write_steps(terms: &mut Terms, inputs: &[Input], sections: &mut Sections) -> Result<()> {
    let mut writers: BTreeMap<VariableId, String> = terms.states().map(|state| (state, String::new())).collect();
    for Input { name, alternatives } in inputs {
        put!(sections.constraints, "\nTRANS case");
        for Alternative { value, guard, action } in alternatives {
            put!(sections.constraints, "  {name} = {value} : {};", guard.bare());
            for (variable, successor) in terms.successors(action)? {
                put!(*writers.entry(variable).or_default(), "  {name} = {value} : {};", successor.bare());
            }
        }
        put!(sections.constraints, "  TRUE : FALSE;\nesac;");
    }
    for (variable, cases) in writers {
        let name = terms.variable(variable);
        let remark = terms.remark(variable).map_or(String::new(), |remark| format!(" -- {remark}"));
        put!(sections.variables, "  {name} : {};{remark}", type_of(terms, variable));
        put!(sections.constraints, "\nINIT {name} = {};", terms.initial(variable));
        put!(sections.constraints, "TRANS next({name}) = case\n{cases}  TRUE : {name};\nesac;");
    }
    Ok(())
}

fn type_of(terms: &mut Terms, variable: VariableId) -> String {
    let values = terms.stored_values(variable);
    match values[..] {
        [Value::Boolean(_), ..] => "boolean".into(),
        [Value::Integer(only)] => format!("{only} .. {}", only + 1),
        [Value::Integer(low), .., Value::Integer(high)] if high - low < 2 * values.len() as i64 => {
            format!("{low} .. {high}")
        }
        _ => format!("{{{}}}", join(values.iter().map(|&value| terms.literal(value).bare().to_owned()), ", ")),
    }
}

fn assemble(terms: &Terms, title: &Title, inputs: &[Input], hazard: &Term, sections: &Sections) -> String {
    let mut text = title.comment("--");
    put!(text, "\nMODULE main");
    if !terms.symbols.is_empty() {
        put!(text, "\nCONSTANTS {};", join(terms.symbols.values(), ", "));
    }
    put!(text, "\nIVAR");
    for Input { name, alternatives } in inputs {
        put!(text, "  {name} : {{{}}};", join(alternatives.iter().map(|alternative| &alternative.value), ", "));
    }
    put!(text, "\nVAR\n{}\nDEFINE", sections.variables);
    let constants = terms.constants.iter().map(|constant| (&constant.name, &constant.definition));
    for (name, term) in constants.chain(terms.definitions.iter().map(|(name, term)| (name, term))) {
        put!(text, "  {name} := {};", term.bare());
    }
    put!(text, "  hazard := {};\n{}", hazard.bare(), sections.constraints);
    text + &sections.specifications + &terms.names.legend("--")
}
