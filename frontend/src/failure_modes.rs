//! Which events or variables of a model are its failure modes.
//!
//! By default they are every event of an untimed model; in a timed one, every event with a random
//! delay and every instantaneous event with an expectation below one half; and in a synchronous
//! one, every variable that is called `OCCURS` or has `fail` in its name.

use crate::model::{Delay, Event, EventId, Expr, Model, Module, Operator, Type, Value, VariableId};
use crate::read::matching;
use crate::{Result, Span, index_type};

/// An instantaneous event with a smaller expectation is a failure on demand.
const DEMAND_EXPECTATION: f64 = 0.5;

index_type!(
    /// A position in the list that [`failure_modes`] returns.
    ModeId
);

/// How the user changes the default failure modes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// Globs that replace the default, unless there are none.
    pub failures: Vec<String>,
    /// Globs whose matches are no failure modes.
    pub nominal: Vec<String>,
}

/// What it means for a failure mode to occur.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occurrence {
    /// A transition of this event fires.
    Event(EventId),
    /// This variable of a synchronous model is 1.
    Variable(VariableId),
}

/// One failure mode.
#[derive(Clone, Debug, PartialEq)]
pub struct FailureMode {
    /// The name under which a critical set lists it.
    pub name: String,
    /// When it has occurred.
    pub occurrence: Occurrence,
    /// Its declaration.
    pub span: Span,
}

impl FailureMode {
    /// The event, unless the model is synchronous.
    pub fn event(&self) -> Option<EventId> {
        match self.occurrence {
            Occurrence::Event(event) => Some(event),
            Occurrence::Variable(_) => None,
        }
    }

    /// The states in which it has occurred, if the model is synchronous.
    pub fn condition(&self, model: &Model) -> Option<Expr> {
        let Occurrence::Variable(variable) = self.occurrence else { return None };
        Some(occurs(Expr::variable(variable, model[variable].ty, self.span)))
    }
}

/// Whether a failure mode of a synchronous model has occurred when its variable has this value.
pub fn occurs(value: Expr) -> Expr {
    let span = value.span();
    match value.ty() {
        Type::Boolean => value,
        _ => Expr::apply(Operator::Equal, vec![value, Expr::literal(Value::Integer(1), span)], span),
    }
}

/// The failure modes in the order of declaration. A glob that matches nothing is an error.
pub fn failure_modes(model: &Model, selection: &Selection) -> Result<Vec<FailureMode>> {
    let mut candidates = if model.is_synchronous() { variables(model) } else { events(model) };
    if !selection.failures.is_empty() {
        candidates.iter_mut().for_each(|candidate| candidate.chosen = false);
    }
    let what = if model.is_synchronous() { "variable" } else { "event" };
    for (globs, chosen) in [(&selection.failures, true), (&selection.nominal, false)] {
        for glob in globs {
            choose(&mut candidates, glob, what, chosen)?;
        }
    }
    Ok(candidates.into_iter().filter(|candidate| candidate.chosen).map(|candidate| candidate.mode).collect())
}

/// Something that could be a failure mode.
struct Candidate {
    mode: FailureMode,
    /// What a glob may call it, beside its name.
    aliases: Vec<String>,
    chosen: bool,
}

fn choose(candidates: &mut [Candidate], glob: &str, what: &str, chosen: bool) -> Result<()> {
    let (owners, names): (Vec<usize>, Vec<&str>) = (0..)
        .zip(candidates.iter())
        .flat_map(|(index, it)| {
            std::iter::once(&it.mode.name).chain(&it.aliases).map(move |name| (index, name.as_str()))
        })
        .unzip();
    for position in matching(what, glob, names)? {
        candidates[owners[position]].chosen = chosen;
    }
    Ok(())
}

fn events(model: &Model) -> Vec<Candidate> {
    let timed = model.is_timed();
    let candidate = |(index, event): (usize, &Event)| Candidate {
        mode: FailureMode {
            name: event.name.clone(),
            occurrence: Occurrence::Event(EventId::new(index)),
            span: event.span,
        },
        aliases: Vec::new(),
        chosen: !timed || is_random(event),
    };
    model.events.iter().enumerate().map(candidate).collect()
}

fn is_random(event: &Event) -> bool {
    match &event.delay {
        Some(delay) if !delay.is_instantaneous() => !matches!(delay, Delay::Dirac(_)),
        _ => event.expectation.is_some_and(|expectation| expectation < DEMAND_EXPECTATION),
    }
}

fn variables(model: &Model) -> Vec<Candidate> {
    let numeric = |variable: &&VariableId| matches!(model[**variable].ty, Type::Integer | Type::Boolean);
    let of_module = |module| {
        let module: &Module = module;
        module.variables.iter().filter(numeric).map(move |&variable| variable_candidate(model, module, variable))
    };
    model.modules().iter().flat_map(of_module).collect()
}

fn variable_candidate(model: &Model, module: &Module, variable: VariableId) -> Candidate {
    let short = |variable: VariableId| model[variable].name.rsplit('.').next().unwrap_or_default().to_lowercase();
    // A variable gets the longer name when a failure is injected into it.
    let occurs = |variable: VariableId| matches!(short(variable).as_str(), "occurs" | "occurs_nominal");
    let name = &model[variable].name;
    let stands_for_module = occurs(variable) && module.variables.iter().filter(|&&other| occurs(other)).count() == 1;
    let listed = if stands_for_module { &module.name } else { name };
    let mut aliases = vec![name.clone(), listed.replace('-', "_")];
    aliases.retain(|alias| alias != listed);
    Candidate {
        mode: FailureMode {
            name: listed.clone(),
            occurrence: Occurrence::Variable(variable),
            span: model[variable].span,
        },
        aliases,
        chosen: occurs(variable) || short(variable).contains("fail"),
    }
}

#[cfg(test)]
mod tests {
    use super::{Selection, failure_modes};
    use crate::read::from_text;

    const TIMED: &str = "block B
        event wear (delay = Weibull(5, 2)); event draw (delay = constant(0.1)); event mend (delay = exponential(1));
        event check (delay = Dirac(3), expectation = 0.1); event start (expectation = 0.5); event miss (expectation = 0.49);
        event plain; end";

    fn names(text: &str, failures: &[&str], nominal: &[&str]) -> Vec<String> {
        let [failures, nominal] = [failures, nominal].map(|globs| globs.iter().map(|glob| glob.to_string()).collect());
        let modes = failure_modes(&from_text(text).unwrap(), &Selection { failures, nominal }).unwrap();
        modes.into_iter().map(|mode| mode.name).collect()
    }

    #[test]
    fn defaults_follow_the_delays() {
        assert_eq!(names(TIMED, &[], &[]), ["wear", "draw", "mend", "miss"]);
        assert_eq!(names("block B event a; event b (delay = constant(1.0)); end", &[], &[]), ["a", "b"]);
    }

    #[test]
    fn globs_replace_and_remove() {
        assert_eq!(names(TIMED, &["m*", "check"], &["mend"]), ["check", "miss"]);
        assert_eq!(names(TIMED, &[], &["m*", "plain"]), ["wear", "draw"]);
    }

    #[test]
    fn synchronous_modes_go_by_the_name_of_the_variable_alone() {
        let module = |name, variable| {
            format!("module {name} {variable} : [0..1] init 0; true -> 1 : ({variable}' = 1); endmodule\n")
        };
        let text =
            [("A-1", "Occurs"), ("B", "pumpFAILS"), ("FailSafe", "x"), ("D", "x")].map(|(a, b)| module(a, b)).concat();
        assert_eq!(names(&text, &[], &[]), ["A-1", "pumpFAILS"]);
        assert_eq!(names(&text, &["*.x", "A_1"], &["D.x"]), ["A-1", "FailSafe.x"]);
    }
}
