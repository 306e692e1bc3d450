//! Injection into a synchronous model: one failure module for each mode, in the per-time and
//! per-demand patterns of Güdemann and Ortmeier, "A Framework for Qualitative and Quantitative
//! Formal Model-Based Safety Analysis" (2010), section IV.
//!
//! Such a model has no flows, so each mention of a variable that can fail is rewritten, and its
//! name goes to a formula. Of several active modes, the first shows.

use rustc_hash::FxHashMap;

use super::mode::{Effect, Mode, Names, apply, assign, by_target, declare, literal, read_variable, state_variable};
use crate::Result;
use crate::model::{
    Delay, Dynamics, Expr, ExprKind, Model, Module, Observer, Operator, Outcome, Rule, Value, Variable, VariableId,
};

/// The value of a per-demand mode's variable before its first draw.
const UNDRAWN: i64 = -1;

/// The probabilities that a mode's variable becomes 1 and 0. Neither is derived from the other,
/// since 1 minus a number near 1 has lost its digits.
#[derive(Clone, Copy, PartialEq)]
struct Odds(f64, f64);

impl Odds {
    const ALWAYS: Odds = Odds(1.0, 0.0);
    const NEVER: Odds = Odds(0.0, 1.0);
}

/// Adds the modules of the modes.
pub fn extend(model: &mut Model, modes: &[Mode], dt: Option<f64>, names: &mut Names) -> Result<()> {
    let (mut added, mut shown) = (Vec::new(), FxHashMap::default());
    let mut formulas = Vec::new();
    for (target, positions) in by_target(modes) {
        let (mut cases, mut holders) = (Vec::new(), Vec::new());
        for mode in positions.iter().map(|&at| &modes[at]) {
            let (module, active) = occurrence(model, mode, dt)?;
            let holder = names.fresh(&format!("{}_value", mode.name));
            let held = mode.declare_held(model, format!("{holder}.HELD"));
            cases.extend([active, mode.shown(model, target, held)]);
            holders.extend(held.map(|held| (mode, holder, held)));
            added.push(module);
        }
        let value = apply(Operator::If, cases.into_iter().chain([read_variable(model, target)]));
        added.extend(holders.into_iter().map(|(mode, name, held)| holder(mode, name, held, &value)));
        let nominal = names.fresh(&format!("{}_nominal", model[target].name));
        let name = std::mem::replace(&mut model.variables[target.index()].name, nominal);
        let owner = model.modules().iter().find(|module| module.variables.contains(&target) && !name.contains('.'));
        let qualified = owner.map(|module| format!("{}.{name}", module.name.replace('-', "_")));
        let formula = |name| Observer { name, expr: value.clone(), span: model[target].span };
        formulas.extend([name].into_iter().chain(qualified).map(formula));
        shown.insert(target, value);
    }
    let rewrite = |expr: &mut Expr| *expr = expr.substitute(&|variable| shown.get(&variable).cloned());
    model.observers.iter_mut().for_each(|observer| rewrite(&mut observer.expr));
    model.observers.extend(formulas);
    let mut modules = model.modules().to_vec();
    for rule in modules.iter_mut().flat_map(|module| &mut module.rules) {
        rewrite(&mut rule.guard);
        for outcome in rule.choices.iter_mut().flatten() {
            rewrite(&mut outcome.probability);
            for assignment in &mut outcome.action {
                rewrite(&mut assignment.condition);
                // `x' = x` writes nothing, so it must not store a failed value.
                if *assignment.value.kind() != ExprKind::Variable(assignment.target) {
                    rewrite(&mut assignment.value);
                }
            }
        }
    }
    modules.extend(added);
    model.dynamics = Dynamics::Synchronous(modules);
    Ok(())
}

/// The module that says when a mode occurs, and the condition under which it shows.
fn occurrence(model: &mut Model, mode: &Mode, dt: Option<f64>) -> Result<(Module, Expr)> {
    let (chance, per_demand) = match &mode.delay {
        Some((Delay::Constant(chance), _)) => (chance.0, true),
        Some((delay, _)) => (step_probability(mode, delay, dt)?, false),
        None => return Err(mode.error("has no delay", "give it `exponential(RATE)` or `constant(PROBABILITY)`")),
    };
    let chance = Odds(chance, 1.0 - chance);
    let stays = match (&mode.repair, mode.transient) {
        (Some(_), true) => return Err(mode.error("is transient, and so takes no repair", "leave out one of the two")),
        (Some((delay, _)), false) => step_probability(mode, delay, dt).map(|repair| Odds(1.0 - repair, repair))?,
        (None, true) => chance,
        (None, false) => Odds::ALWAYS,
    };
    let first = if per_demand { UNDRAWN } else { 0 };
    let variable = state_variable(format!("{}.OCCURS", mode.name), Value::Integer(first), mode.span);
    let occurs = declare(model, Variable { range: Some(first..=1), ..variable });
    let is = |value| apply(Operator::Equal, [read_variable(model, occurs), literal(Value::Integer(value))]);
    let draw = |guard: Expr, odds: Odds| {
        let outcomes = [(1, odds.0), (0, odds.1)].into_iter().filter(|&(_, chance)| chance > 0.0);
        let outcome = |(value, chance)| Outcome {
            probability: literal(Value::Real(chance)),
            action: vec![assign(occurs, literal(Value::Integer(value)), mode.span)],
        };
        Rule { guard, choices: vec![outcomes.map(outcome).collect()], span: mode.span }
    };
    // Without a demand, a per-time mode can occur in every step, and a per-demand mode only in the first.
    let demand = mode.demand.clone().unwrap_or(Expr::boolean(!per_demand || mode.transient));
    let mut rules = Vec::from_iter(per_demand.then(|| draw(is(UNDRAWN), chance)));
    let mut branch = |value: i64, on_demand: Odds, otherwise: Odds| match demand.kind() {
        _ if on_demand == otherwise => rules.push(draw(is(value), on_demand)),
        ExprKind::Literal(always) => rules.push(draw(is(value), if always.is_true() { on_demand } else { otherwise })),
        _ => rules.extend([
            draw(Expr::all([is(value), demand.clone()]), on_demand),
            draw(Expr::all([is(value), demand.negated()]), otherwise),
        ]),
    };
    branch(0, chance, Odds::NEVER);
    // The draw for the next demand must last until that demand.
    branch(
        1,
        stays,
        if per_demand && mode.demand.is_some() {
            Odds::ALWAYS
        } else if mode.transient {
            Odds::NEVER
        } else {
            stays
        },
    );
    let active = Expr::all([is(1)].into_iter().chain(mode.demand.clone().filter(|_| per_demand)));
    Ok((Module { name: mode.name.clone(), variables: vec![occurs], rules, span: mode.span }, active))
}

/// The probability that an exponential delay ends in one step: its rate times the step.
fn step_probability(mode: &Mode, delay: &Delay, dt: Option<f64>) -> Result<f64> {
    let Delay::Exponential(rate) = delay else {
        let hint = "it fails by `exponential(RATE)` or `constant(PROBABILITY)`, and is repaired by `exponential(RATE)`";
        return Err(mode.error("has a delay that SAML cannot express", hint));
    };
    let dt =
        dt.ok_or_else(|| mode.error("has a rate, but a step has no length", "say how long one takes with `--dt`"))?;
    let complaint = || format!("has the rate {}, which is more than once a step", rate.0);
    Some(rate.0 * dt).filter(|&chance| chance <= 1.0).ok_or_else(|| mode.error(&complaint(), "lower `--dt`"))
}

/// The module that keeps the value last shown, or lets the adversary pick one for the next step.
fn holder(mode: &Mode, name: String, held: VariableId, shown: &Expr) -> Module {
    let values = match &mode.effect {
        Effect::Any(values) => values.iter().map(|&value| literal(value)).collect(),
        _ => vec![shown.clone()],
    };
    let surely =
        |value| vec![Outcome { probability: literal(Value::Real(1.0)), action: vec![assign(held, value, mode.span)] }];
    let rule = Rule { guard: Expr::boolean(true), choices: values.into_iter().map(surely).collect(), span: mode.span };
    Module { name, variables: vec![held], rules: vec![rule], span: mode.span }
}
