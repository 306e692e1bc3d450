//! When a failure mode occurs, if it is taken alone, always enabled and never repaired.

use saftool_frontend::cone::influences;
use saftool_frontend::failure_modes::{FailureMode, Occurrence};
use saftool_frontend::model::{
    Delay, EventId, Expr, ExprKind, Hazard, Model, Operator, Probability, Timing, Transition, VariableId, VariableKind,
};
use saftool_frontend::{Budget, Diagnostic, Error, Result};
use saftool_markov::solve::solve_steps;
use saftool_markov::{Objective, Question, Scheduler};

use crate::statics::chance::{Chance, Rounding};
use crate::{Reduction, synchronous};

/// The relative precision to which a synchronous module is solved.
const STEP_PRECISION: f64 = 1e-9;

/// The distribution of the time at which a failure mode occurs.
#[derive(Clone, Debug)]
pub enum Law<'a> {
    /// After the delay of its event.
    Delay(&'a Delay),
    /// On demand, with this probability whatever the time.
    Demand(Probability),
    /// When a synchronous module that reads no other first reaches these states.
    Steps(Hazard),
}

/// The law of a failure mode, or a refusal if it has none of its own.
pub fn law<'a>(model: &'a Model, mode: &FailureMode) -> Result<Law<'a>> {
    match mode.occurrence {
        Occurrence::Variable(variable) => steps(model, mode, variable),
        Occurrence::Event(_) if !model.is_timed() => {
            let error =
                Diagnostic::error(format!("`{}` has no probability, because the model has no delays", mode.name));
            Err(error
                .at(mode.span)
                .hint("give delays with `--delay 'GLOB=exponential(1e-4)'`, or leave out `--bound`")
                .into())
        }
        Occurrence::Event(event) => match &model[event].delay {
            Some(delay) if !delay.is_instantaneous() => Ok(Law::Delay(delay)),
            _ => demand(model, mode, event),
        },
    }
}

impl Law<'_> {
    /// The probability that the mode has occurred by each bound. Where a module has choices, it
    /// is the greatest.
    pub fn at(&self, model: &Model, bounds: &[f64], budget: &Budget) -> Result<Vec<Probability>> {
        Ok(self.chances(model, bounds, budget)?.iter().map(|chance| Probability(chance.yes)).collect())
    }

    pub(super) fn chances(&self, model: &Model, bounds: &[f64], budget: &Budget) -> Result<Vec<Chance>> {
        let chance = |Probability(yes)| Chance { yes, no: 1.0 - yes };
        Ok(match self {
            Law::Delay(delay) => {
                bounds.iter().map(|&bound| Chance::of_delay(delay, bound, Rounding::Nearest)).collect()
            }
            Law::Demand(probability) => vec![chance(*probability); bounds.len()],
            Law::Steps(occurred) => {
                let chain = synchronous::quotient(model, occurred, &Reduction::default(), budget)?.mdp;
                let (objective, scheduler) = (Objective::Max, Scheduler::Timed);
                let question = Question { bounds: bounds.to_vec(), objective, scheduler, precision: STEP_PRECISION };
                solve_steps(&chain, &question, budget)?
                    .estimates
                    .iter()
                    .map(|found| chance(found.probability))
                    .collect()
            }
        })
    }
}

fn steps<'a>(model: &Model, mode: &FailureMode, variable: VariableId) -> Result<Law<'a>> {
    let expr = mode.condition(model).unwrap_or_else(|| Expr::boolean(false));
    let inside = influences(model, &expr);
    let is_read = |other: &&VariableId| inside[other.index()] && model[**other].kind == VariableKind::State;
    let others = model.modules().iter().filter(|module| !module.variables.contains(&variable));
    match others.flat_map(|module| &module.variables).find(is_read) {
        Some(&other) => Err(no_law(mode, format!("its module depends on `{}` of another module", model[other].name))),
        None => Ok(Law::Steps(Hazard { name: mode.name.clone(), expr, transient: false })),
    }
}

/// The event's share of the expectations of the instantaneous transitions that have its guard.
fn demand<'a>(model: &Model, mode: &FailureMode, event: EventId) -> Result<Law<'a>> {
    let weight = |transition: &Transition| {
        let event = &model[transition.event];
        event.expectation.filter(|_| event.timing() == Timing::Instantaneous)
    };
    let mut shares = Vec::new();
    for own in model.transitions().iter().filter(|transition| transition.event == event) {
        if weight(own).is_none() {
            return Err(no_law(mode, "it is instantaneous and has no `expectation`".into()));
        }
        let tied =
            model.transitions().iter().filter(|other| weight(other).is_some() && same_guard(&own.guard, &other.guard));
        let (mine, others): (Vec<_>, Vec<_>) = tied.partition(|transition| transition.event == event);
        let total = |transitions: &[&Transition]| transitions.iter().filter_map(|tied| weight(tied)).sum::<f64>();
        if others.is_empty() || total(&mine) + total(&others) == 0.0 {
            return Err(no_law(mode, "no other instantaneous transition with an `expectation` has its guard".into()));
        }
        shares.push(total(&mine) / (total(&mine) + total(&others)));
    }
    shares.dedup();
    match shares[..] {
        [share] => Ok(Law::Demand(Probability(share))),
        _ => Err(no_law(mode, "its transitions have different shares of their demands".into())),
    }
}

/// Whether two guards are written alike, but for the order of their conjuncts.
fn same_guard(a: &Expr, b: &Expr) -> bool {
    let covers = |a: &Expr, b: &Expr| all_conjuncts(a, &|wanted| !all_conjuncts(b, &|other| other != wanted));
    a == b || covers(a, b) && covers(b, a)
}

fn all_conjuncts(expr: &Expr, holds: &dyn Fn(&Expr) -> bool) -> bool {
    match expr.kind() {
        ExprKind::Apply(Operator::And, operands) => operands.iter().all(|operand| all_conjuncts(operand, holds)),
        _ => holds(expr),
    }
}

fn no_law(mode: &FailureMode, reason: String) -> Error {
    Diagnostic::error(format!("the failure mode `{}` has no probability of its own", mode.name))
        .at(mode.span)
        .note(reason)
        .hint("`saftool pmax` gives the probability of the hazard in the model as it is")
        .into()
}
