//! From a parsed file to a model: the rules.

use rustc_hash::FxHashMap;

use super::distribution::distribution;
use super::lower::Lowering;
use super::scope::Meaning;
use super::syntax::{self, Term, Update};
use crate::model::{Assignment, Expr, ExprKind, Module, Operator, Outcome, Rule, Type, Value, VariableId};
use crate::{Diagnostic, Result};

impl Lowering<'_> {
    pub fn rule(&mut self, written: &syntax::Rule, module: &Module) -> Result<Option<Rule>> {
        let guard = self.typed(&written.guard, Type::Boolean)?;
        // A rule that the constants switch off may have probabilities that make no sense for them.
        let off = guard.as_ref().and_then(|guard| guard.constant(&self.typing.model)) == Some(Value::Boolean(false));
        let mut choices = Vec::new();
        for choice in &written.choices {
            let outcomes = choice.outcomes.iter().map(|outcome| self.outcome(outcome, module));
            let outcomes: Option<Vec<Outcome>> = outcomes.collect::<Result<Vec<_>>>()?.into_iter().collect();
            if let Some(outcomes) = outcomes.as_ref().filter(|_| !off) {
                self.check_constant_distribution(choice, outcomes)?;
            }
            choices.push(outcomes);
        }
        let choices: Option<Vec<_>> = choices.into_iter().collect();
        Ok(guard.zip(choices).map(|(guard, choices)| Rule { guard, choices, span: written.span }))
    }

    fn typed(&mut self, term: &Term, ty: Type) -> Result<Option<Expr>> {
        self.typing.typed(term, ty)?.map(|expr| self.mended(&expr)).transpose()
    }

    fn check_constant_distribution(&mut self, written: &syntax::Choice, outcomes: &[Outcome]) -> Result<()> {
        let constant = |outcome: &Outcome| outcome.probability.constant(&self.typing.model)?.as_real();
        let Some(probabilities) = outcomes.iter().map(constant).collect::<Option<Vec<f64>>>() else { return Ok(()) };
        let Err(flaw) = distribution(&probabilities) else { return Ok(()) };
        let span = flaw.outcome.map_or(written.span, |position| written.outcomes[position].probability.span);
        self.typing.mistakes.add(flaw.message.at(span))
    }

    fn outcome(&mut self, written: &syntax::Outcome, module: &Module) -> Result<Option<Outcome>> {
        let probability = self.typed(&written.probability, Type::Real)?;
        let (mut action, mut written_at) = (Vec::new(), FxHashMap::default());
        for update in &written.updates {
            let (Some(target), Some(value)) = (self.target(update, module)?, self.next_value(&update.value)?) else {
                continue;
            };
            if let Some(first) = written_at.insert(target, update.span) {
                let message = Diagnostic::error(format!("one outcome updates `{}` twice", update.target.text));
                self.typing.mistakes.add(message.label(update.span, "here").label(first, "and here"))?;
            }
            action.push(Assignment { condition: Expr::boolean(true), target, value, span: update.span });
        }
        Ok(probability.map(|probability| Outcome { probability, action }))
    }

    fn target(&mut self, update: &Update, module: &Module) -> Result<Option<VariableId>> {
        let name = update.target.text;
        let problem = match self.typing.resolve(update.target)? {
            None => return Ok(None),
            Some(Meaning::Variable(id)) if module.variables.binary_search(&id).is_ok() => return Ok(Some(id)),
            Some(Meaning::Variable(id)) => {
                Diagnostic::error(format!("the module `{}` cannot update `{name}`", module.name))
                    .at(update.target.span)
                    .label(self.typing.model[id].span, "it belongs to another module")
                    .note("a module reads any variable, but updates only its own")
            }
            Some(_) => Diagnostic::error(format!("`{name}` is not a variable")).at(update.target.span),
        };
        self.typing.reject(problem)
    }

    /// An integer expression, or a quotient of integers, which is rounded with a warning.
    fn next_value(&mut self, term: &Term) -> Result<Option<Expr>> {
        let Some(mut expr) = self.typing.expr(term)? else { return Ok(None) };
        if expr.ty() == Type::Real && is_made_of_integers(&expr) {
            expr = Expr::apply(Operator::ToInteger, vec![expr], term.span);
            self.warnings.push(
                Diagnostic::warning("this value may be a fraction, which is rounded towards zero")
                    .at(term.span)
                    .hint("say how to round: `floor(a / b)`, `ceil(a / b)` or `div(a, b)`"),
            );
        }
        self.typing.fitted(expr, term.span, Type::Integer)?.map(|expr| self.mended(&expr)).transpose()
    }
}

fn is_made_of_integers(expr: &Expr) -> bool {
    match expr.kind() {
        ExprKind::Apply(_, operands) if expr.ty() == Type::Real => operands.iter().all(is_made_of_integers),
        _ => expr.ty() != Type::Real,
    }
}
