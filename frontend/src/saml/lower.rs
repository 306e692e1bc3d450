//! From a parsed file to a model: the declarations.

use rustc_hash::FxHashMap;

use super::exact::{Fractions, constants_in};
use super::mistakes::Mistakes;
use super::scope::{Meaning, Scope, qualifier};
use super::syntax::{self, File, Name};
use super::typing::Typing;
use crate::model::{
    Dynamics, Expr, Model, Module, Parameter, ParameterId, Type, Value, Variable, VariableId, VariableKind,
};
use crate::read::Loaded;
use crate::read::limits::{MAX_ELEMENTS, too_many_elements};
use crate::{Budget, Diagnostic, Result, Span};

pub struct Lowering<'a> {
    pub typing: Typing,
    pub fractions: Fractions,
    pub warnings: Vec<Diagnostic>,
    budget: &'a Budget,
    elements: usize,
}

/// Fills the empty `model` from `file`.
pub fn lower(file: &File, model: Model, budget: &Budget) -> Result<Loaded> {
    let typing = Typing {
        model,
        scope: Scope::default(),
        mistakes: Mistakes::default(),
        known_constants: vec![false; file.constants.len()],
        formulas: vec![None; file.formulas.len()],
        inside: None,
    };
    let fractions = Fractions(vec![None; file.constants.len()]);
    let mut lowering = Lowering { typing, fractions, warnings: Vec::new(), budget, elements: 0 };
    refuse_twins(file)?;
    let mut modules = lowering.declare(file);
    lowering.definitions(file)?;
    for (written, module) in file.modules.iter().zip(&mut modules) {
        lowering.module(written, module)?;
    }
    lowering.typing.mistakes.finish()?;
    let model = Model { dynamics: Dynamics::Synchronous(modules), ..lowering.typing.model };
    Ok(Loaded { model, warnings: lowering.warnings })
}

/// Refuses a name with two meanings. Only variables of different modules may share one.
fn refuse_twins(file: &File) -> Result<()> {
    let mut mistakes = Mistakes::default();
    let mut check = |name: Name, first: Option<Span>| {
        let Some(first) = first else { return Ok(()) };
        let message = Diagnostic::error(format!("`{}` is declared twice", name.text));
        mistakes.add(message.label(name.span, "declared here").label(first, "and here"))
    };
    let (mut definitions, mut modules) = (FxHashMap::default(), FxHashMap::default());
    let constants = file.constants.iter().map(|constant| constant.name);
    for name in constants.chain(file.formulas.iter().map(|formula| formula.name)) {
        check(name, definitions.insert(name.text, name.span))?;
    }
    for module in &file.modules {
        check(module.name, modules.insert(qualifier(module.name.text), module.name.span))?;
        let mut variables = FxHashMap::default();
        for name in module.variables.iter().map(|variable| variable.name) {
            check(name, variables.insert(name.text, name.span).or(definitions.get(name.text).copied()))?;
        }
    }
    mistakes.finish()
}

impl Lowering<'_> {
    /// Gives every name its meaning, and returns the modules without their rules.
    fn declare(&mut self, file: &File) -> Vec<Module> {
        let Typing { model, scope, .. } = &mut self.typing;
        for &syntax::Constant { name, ty, .. } in &file.constants {
            scope.define(name.text, Meaning::Constant(ParameterId::new(model.parameters.len())));
            let (value, definition) = (Value::Boolean(false), Expr::boolean(false));
            model.parameters.push(Parameter { name: name.text.into(), ty, value, definition, span: name.span });
        }
        for (index, formula) in file.formulas.iter().enumerate() {
            scope.define(formula.name.text, Meaning::Formula(index));
        }
        let variables =
            file.modules.iter().flat_map(|module| module.variables.iter().map(|variable| (module.name, variable.name)));
        for (index, (module, name)) in variables.clone().enumerate() {
            scope.define_variable(module.text, name.text, VariableId::new(index));
        }
        model.variables.extend(variables.map(|(module, name)| Variable {
            name: scope.unique_name(module.text, name.text),
            kind: VariableKind::State,
            ty: Type::Integer,
            default: Value::Integer(0),
            default_definition: None,
            range: None,
            span: name.span,
        }));
        let mut ids = model.variable_ids();
        let module = |module: &syntax::Module| Module {
            name: module.name.text.into(),
            variables: ids.by_ref().take(module.variables.len()).collect(),
            rules: Vec::new(),
            span: module.name.span,
        };
        file.modules.iter().map(module).collect()
    }

    fn module(&mut self, written: &syntax::Module, module: &mut Module) -> Result<()> {
        for (lacks, what, example) in [
            (written.variables.is_empty(), "variable", "x : [0..1] init 0;"),
            (written.rules.is_empty(), "rule", "true -> 1 : (x' = x);"),
        ] {
            if lacks {
                let message = Diagnostic::error(format!("the module `{}` has no {what}", module.name));
                self.typing.mistakes.add(message.at(module.span).hint(format!("add one, such as `{example}`")))?;
            }
        }
        self.typing.inside = Some(qualifier(&module.name));
        for (variable, &id) in written.variables.iter().zip(&module.variables) {
            self.variable(variable, id)?;
        }
        for rule in &written.rules {
            self.budget.check()?;
            let rule = self.rule(rule, module)?;
            module.rules.extend(rule);
        }
        Ok(())
    }

    fn variable(&mut self, written: &syntax::Variable, id: VariableId) -> Result<()> {
        let mut integer = |term| -> Result<_> {
            Ok(match self.fixed(term, Type::Integer)? {
                Some((_, expr, Value::Integer(value))) => Some((expr, value)),
                _ => None,
            })
        };
        let numbers = (integer(&written.low)?, integer(&written.high)?, integer(&written.initial)?);
        let (Some((_, low)), Some((_, high)), Some((definition, initial))) = numbers else { return Ok(()) };
        let name = written.name.text;
        if low > high {
            let message = Diagnostic::error(format!("the range {low}..{high} of `{name}` is empty"));
            return self.typing.mistakes.add(message.at(written.low.span.to(written.high.span)));
        }
        if !(low..=high).contains(&initial) {
            let message = format!("the initial value {initial} of `{name}` is outside its range {low}..{high}");
            return self.typing.mistakes.add(Diagnostic::error(message).at(written.initial.span));
        }
        let variable = &mut self.typing.model.variables[id.index()];
        variable.range = Some(low..=high);
        variable.default = Value::Integer(initial);
        variable.default_definition = (!constants_in(&definition).is_empty()).then_some(definition);
        Ok(())
    }

    /// The expression as the model keeps it, counted against the limit on its size.
    pub fn mended(&mut self, expr: &Expr) -> Result<Expr> {
        self.elements += expr.size() as usize;
        if self.elements > MAX_ELEMENTS {
            return Err(too_many_elements(expr.span()));
        }
        Ok(self.fractions.mend(&self.typing.model, expr).0)
    }
}
