//! What each name stands for.

use rustc_hash::FxHashMap;

use super::syntax::Name;
use crate::model::{Model, ParameterId, VariableId};
use crate::{Diagnostic, did_you_mean};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Constant(ParameterId),
    /// A position in the list of formulas.
    Formula(usize),
    Variable(VariableId),
}

/// A module's name as expressions write it.
pub fn qualifier(module: &str) -> String {
    module.replace('-', "_")
}

#[derive(Default)]
pub struct Scope {
    /// Constants, formulas, and each variable as `Module.name`.
    full: FxHashMap<String, Meaning>,
    /// The modules that have a variable of each name.
    owners: FxHashMap<String, Vec<String>>,
    hyphenated: Vec<String>,
}

impl Scope {
    /// The names of a model that has been read.
    pub fn of(model: &Model) -> Scope {
        let mut scope = Scope::default();
        for (index, parameter) in model.parameters.iter().enumerate() {
            scope.define(&parameter.name, Meaning::Constant(ParameterId::new(index)));
        }
        for (index, observer) in model.observers.iter().enumerate() {
            scope.define(&observer.name, Meaning::Formula(index));
        }
        for module in model.modules() {
            for &variable in &module.variables {
                let name = model[variable].name.rsplit('.').next().unwrap_or_default();
                scope.define_variable(&module.name, name, variable);
            }
        }
        scope
    }

    pub fn define(&mut self, name: &str, meaning: Meaning) {
        self.full.insert(name.into(), meaning);
    }

    pub fn define_variable(&mut self, module: &str, name: &str, variable: VariableId) {
        self.define(&format!("{}.{name}", qualifier(module)), Meaning::Variable(variable));
        self.owners.entry(name.into()).or_default().push(qualifier(module));
        if module.contains('-') {
            self.hyphenated.push(module.into());
        }
    }

    /// The constant or formula of this name, if there is one.
    pub fn definition(&self, name: &str) -> Option<Meaning> {
        self.full.get(name).copied()
    }

    /// The shortest name that means a module's variable everywhere.
    pub fn unique_name(&self, module: &str, name: &str) -> String {
        let shared = self.owners.get(name).is_some_and(|owners| owners.len() > 1);
        if shared { format!("{}.{name}", qualifier(module)) } else { name.into() }
    }

    /// What `name` means in the module with the qualifier `inside`, or outside all modules.
    pub fn resolve(&self, name: Name, inside: Option<&str>) -> Result<Meaning, Diagnostic> {
        let of_module = |module: &str| self.full.get(&format!("{module}.{}", name.text));
        let owners = self.owners.get(name.text).map_or(&[][..], Vec::as_slice);
        let found = match owners {
            [] => self.full.get(name.text),
            [only] => of_module(only),
            _ => inside.and_then(of_module),
        };
        found.copied().ok_or_else(|| if owners.is_empty() { self.unknown(name) } else { ambiguous(name, owners) })
    }

    fn unknown(&self, name: Name) -> Diagnostic {
        let head = name.text.split('.').next().unwrap_or_default();
        let hint = match self.hyphenated.iter().find(|module| module.split('-').any(|part| part == head)) {
            Some(module) => Some(format!("in an expression, the module `{module}` is written `{}`", qualifier(module))),
            None => {
                let plain = self.owners.iter().filter(|(_, owners)| owners.len() == 1).map(|(name, _)| name);
                did_you_mean(name.text, self.full.keys().chain(plain).map(String::as_str))
            }
        };
        let message = Diagnostic::error(format!("`{}` is not declared", name.text));
        hint.into_iter().fold(message.label(name.span, "no constant, formula or variable"), Diagnostic::hint)
    }
}

fn ambiguous(name: Name, owners: &[String]) -> Diagnostic {
    let examples: Vec<String> = owners.iter().take(3).map(|module| format!("`{module}.{}`", name.text)).collect();
    Diagnostic::error(format!("{} modules have a variable `{}`", owners.len(), name.text))
        .label(name.span, "which one?")
        .hint(format!("write {}", examples.join(" or ")))
}
