//! A model that remembers which failure modes have occurred.

use rustc_hash::FxHashMap;
use saftool_frontend::Span;
use saftool_frontend::cone::{cone, influences};
use saftool_frontend::failure_modes::{FailureMode, ModeId, Occurrence, occurs};
use saftool_frontend::model::{
    Assignment, Dynamics, Expr, Hazard, Model, Module, Operator, Outcome, Transition, TransitionId, Type, Value,
    Variable, VariableId, VariableKind,
};

use crate::statics::kernel::ANY_ORDER;

/// The hazard's cone of influence, with a flag for each failure mode in it. Nothing reads a flag,
/// and it stays true from the step in which its mode first occurs.
pub struct History {
    pub model: Model,
    /// In ascending order of both.
    pub flags: Vec<(ModeId, VariableId)>,
    /// For each flag, if asked for: a variable beside it that starts false and that no step changes.
    pub notes: Vec<VariableId>,
    /// For each transition: its identifier in the whole model, and its failure mode.
    pub origins: Vec<(TransitionId, Option<ModeId>)>,
}

impl History {
    pub fn new(whole: &Model, hazard: &Hazard, modes: &[FailureMode]) -> History {
        let inside = influences(whole, &hazard.expr);
        let by_occurrence: FxHashMap<_, _> = (0..).zip(modes).map(|(id, mode)| (mode.occurrence, ModeId(id))).collect();
        let is_kept = |transition: &Transition| transition.action.iter().any(|set| inside[set.target.index()]);
        let origins: Vec<_> = (0..)
            .zip(whole.transitions())
            .filter(|(_, transition)| is_kept(transition))
            .map(|(id, kept)| (TransitionId(id), by_occurrence.get(&Occurrence::Event(kept.event)).copied()))
            .collect();
        let variables = whole.variable_ids().filter(|variable| inside[variable.index()]);
        let watched = variables.filter_map(|variable| by_occurrence.get(&Occurrence::Variable(variable)).copied());
        let mut flagged: Vec<ModeId> = origins.iter().filter_map(|origin| origin.1).chain(watched).collect();
        flagged.sort_unstable();
        flagged.dedup();
        let mut model = cone(whole, &hazard.expr);
        let flags: Vec<_> = flagged.into_iter().map(|id| (id, declare(&mut model, &modes[id.index()]))).collect();
        let flag_of: FxHashMap<_, _> = flags.iter().map(|&(id, flag)| (modes[id.index()].occurrence, flag)).collect();
        match &mut model.dynamics {
            Dynamics::Interleaved(transitions) => {
                for transition in transitions {
                    let flag = flag_of.get(&Occurrence::Event(transition.event));
                    transition.action.extend(flag.map(|&flag| raise(flag, Expr::boolean(true))));
                }
            }
            Dynamics::Synchronous(modules) => modules.iter_mut().for_each(|module| watch(module, &flag_of)),
        }
        History { model, flags, notes: Vec::new(), origins }
    }

    /// Gives each flag of a synchronous model its note.
    pub fn add_notes(&mut self) {
        let Dynamics::Synchronous(modules) = &mut self.model.dynamics else { return };
        for &(_, flag) in &self.flags {
            let (note, beside) =
                (VariableId::new(self.model.variables.len()), self.model.variables[flag.index()].clone());
            self.model.variables.push(Variable { default: Value::Boolean(false), ..beside });
            self.notes.push(note);
            // An assignment that changes nothing gets the note a bit, near that of its flag.
            let [condition, value] = [flag, note].map(|variable| Expr::variable(variable, Type::Boolean, Span::NONE));
            let idle = Assignment { condition, target: note, value, span: Span::NONE };
            for module in modules.iter_mut().filter(|module| module.variables.contains(&flag)) {
                module.variables.push(note);
                outcomes(module).for_each(|outcome| outcome.action.push(idle.clone()));
            }
        }
    }

    /// Whether a variable is the model's own.
    pub fn is_original(&self, variable: VariableId) -> bool {
        self.flags.first().is_none_or(|first| variable < first.1)
    }

    /// Holds while at most `max_order` failure modes have occurred, if that is a limit.
    pub fn within(&self, max_order: u32) -> Option<Expr> {
        (max_order != ANY_ORDER && self.flags.len() > max_order as usize).then(|| {
            let flags = self.flags.iter().map(|&(_, flag)| Expr::variable(flag, Type::Boolean, Span::NONE));
            let count = Expr::apply(Operator::Count, flags.collect(), Span::NONE);
            let most = Expr::literal(Value::Integer(max_order.into()), Span::NONE);
            Expr::apply(Operator::LessOrEqual, vec![count, most], Span::NONE)
        })
    }
}

fn declare(model: &mut Model, mode: &FailureMode) -> VariableId {
    let at_first = mode.condition(model).map(|occurred| occurred.evaluate(model, &|read| Some(model[read].default)));
    model.variables.push(Variable {
        name: format!("{} has occurred", mode.name),
        kind: VariableKind::State,
        ty: Type::Boolean,
        default: Value::Boolean(at_first == Some(Ok(Some(Value::Boolean(true))))),
        default_definition: None,
        range: None,
        span: mode.span,
    });
    VariableId::new(model.variables.len() - 1)
}

/// Raises a flag wherever the module sets the variable of its mode to 1.
fn watch(module: &mut Module, flag_of: &FxHashMap<Occurrence, VariableId>) {
    let flag = |variable: VariableId| flag_of.get(&Occurrence::Variable(variable)).copied();
    let own: Vec<VariableId> = module.variables.iter().filter_map(|&variable| flag(variable)).collect();
    module.variables.extend(own);
    for outcome in outcomes(module) {
        let watching = |set: &Assignment| {
            Some(raise(flag(set.target)?, Expr::all([set.condition.clone(), occurs(set.value.clone())])))
        };
        let raised: Vec<Assignment> = outcome.action.iter().filter_map(watching).collect();
        outcome.action.extend(raised);
    }
}

fn outcomes(module: &mut Module) -> impl Iterator<Item = &mut Outcome> {
    module.rules.iter_mut().flat_map(|rule| &mut rule.choices).flatten()
}

fn raise(flag: VariableId, condition: Expr) -> Assignment {
    Assignment { condition, target: flag, value: Expr::boolean(true), span: Span::NONE }
}
