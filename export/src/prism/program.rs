//! The parts that every PRISM model has: its header, declarations and updates.

use saftool_frontend::model::{Assignment, Value, VariableId};
use saftool_frontend::{Diagnostic, Result};

use super::{Kind, Program};
use crate::Title;
use crate::terms::{Term, Terms};
use crate::text::{join, put};

/// With more words in one expanded formula, the tools take minutes or run out of memory.
const LONGEST_EXPANSION: u64 = 1_000_000;

/// The opening comment and the model's type.
pub(super) fn header(kind: Kind, title: &Title) -> String {
    let mut text = String::new();
    text.push_str(&title.comment("//"));
    if kind == Kind::Ma {
        put!(text, "// A Markov automaton: Storm reads it, and PRISM does not.");
        put!(text, "// If instantaneous steps form a cycle, Storm may need policy iteration as its min-max method.");
    }
    put!(text, "\n{}", kind.keyword());
    text
}

/// New values for variables, all set at once.
#[derive(Clone, Debug, Default)]
pub(super) struct Update(pub(super) Vec<(Term, Term)>);

impl Update {
    pub(super) fn of(variable: &Term, value: Term) -> Update {
        Update(vec![(variable.clone(), value)])
    }

    pub(super) fn of_action(terms: &mut Terms, action: &[Assignment]) -> Result<Update> {
        let successors = terms.successors(action)?;
        Ok(Update(successors.into_iter().map(|(variable, value)| (terms.variable(variable), value)).collect()))
    }
}

impl std::fmt::Display for Update {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0.is_empty() {
            return f.write_str("true");
        }
        f.write_str(&join(self.0.iter().map(|(variable, value)| format!("({variable}' = {value})")), " & "))
    }
}

/// The line that declares a state variable of the model.
pub(super) fn declaration(terms: &mut Terms, variable: VariableId) -> String {
    let number = |value: &Value| match *value {
        Value::Integer(number) => Some(number),
        Value::Symbol(symbol) => Some(symbol.0.into()),
        Value::Boolean(_) | Value::Real(_) => None,
    };
    let values = terms.stored_values(variable);
    let ty = match values.first().and_then(number).zip(values.last().and_then(number)) {
        // PRISM wants two values in a range.
        Some((low, high)) => format!("[{low}..{}]", high.max(low + 1)),
        None => "bool".into(),
    };
    let remark = terms.remark(variable).map_or(String::new(), |remark| format!(" // {remark}"));
    format!("  {} : {ty} init {};{remark}", terms.variable(variable), terms.initial(variable).bare())
}

/// The whole text, around the modules.
pub(super) fn assemble(terms: &Terms, kind: Kind, mut text: String, modules: &str, hazard: &Term) -> Program {
    let mut constants = String::new();
    for (symbol, name) in &terms.symbols {
        put!(constants, "const int {name} = {};", symbol.0);
    }
    for constant in &terms.constants {
        let ty = match constant.value {
            Value::Boolean(_) => "bool",
            Value::Real(_) => "double",
            Value::Integer(number) if i32::try_from(number.unsigned_abs() + 1).is_err() => "double",
            Value::Integer(_) | Value::Symbol(_) => "int",
        };
        put!(constants, "const {ty} {} = {};", constant.name, constant.definition.bare());
    }
    let mut formulas = String::new();
    for (name, term) in &terms.definitions {
        put!(formulas, "formula {name} = {};", term.bare());
    }
    for section in [&constants, &formulas].into_iter().filter(|section| !section.is_empty()) {
        text.push('\n');
        text.push_str(section);
    }
    put!(text, "{modules}\nlabel \"hazard\" = {};", hazard.bare());
    text.push_str(&terms.names.legend("//"));
    let too_long = (terms.longest_expansion() > LONGEST_EXPANSION).then(|| {
        Diagnostic::warning("PRISM and Storm expand formulas in place, and may not cope with these")
            .note(format!("the longest expands to {} words", terms.longest_expansion()))
            .hint("export the quotient with `--reduced`")
    });
    Program { kind, text, warnings: too_long.into_iter().collect() }
}
