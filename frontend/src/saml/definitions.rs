//! Constants and formulas, each read after those that it mentions.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::lower::Lowering;
use super::scope::Meaning;
use super::syntax::{Constant, File, Name, Term, TermKind};
use super::typing::type_name;
use crate::model::{Expr, Observer, ParameterId, Type, Value};
use crate::read::limits::{MAX_DEPTH, too_deep_expanded};
use crate::{Diagnostic, Result};

impl Lowering<'_> {
    /// Reads all constants and formulas. They are numbered together, constants first.
    pub fn definitions(&mut self, file: &File) -> Result<()> {
        let constants = file.constants.iter().map(|constant| (constant.name, constant.value.as_ref()));
        let formulas = file.formulas.iter().map(|formula| (formula.name, Some(&formula.value)));
        let all: Vec<(Name, Option<&Term>)> = constants.chain(formulas).collect();
        let mut mentions: DiGraph<usize, ()> = DiGraph::new();
        for _ in &all {
            mentions.add_node(0);
        }
        for (index, (_, term)) in all.iter().enumerate() {
            if let Some(term) = term {
                mentions[NodeIndex::new(index)] = self.link(term, NodeIndex::new(index), &mut mentions);
            }
        }
        for mut group in kosaraju_scc(&mentions) {
            group.sort_unstable();
            let (node, index) = (group[0], group[0].index());
            if group.len() > 1 || mentions.contains_edge(node, node) {
                self.typing.mistakes.add(circular(group.iter().map(|member| all[member.index()].0)))?;
                continue;
            }
            let Some(formula) = index.checked_sub(file.constants.len()) else {
                mentions[node] = 0;
                self.constant(ParameterId::new(index), &file.constants[index])?;
                continue;
            };
            mentions[node] += mentions.neighbors(node).map(|other| mentions[other]).max().unwrap_or(0);
            if mentions[node] > MAX_DEPTH {
                return Err(too_deep_expanded(all[index].0.span));
            }
            let expr = self.typing.expr(&file.formulas[formula].value)?;
            self.typing.formulas[formula] = expr;
        }
        for (position, formula) in file.formulas.iter().enumerate() {
            if let Some(expr) = self.typing.formulas[position].clone() {
                let observer =
                    Observer { name: formula.name.text.into(), expr: self.mended(&expr)?, span: formula.name.span };
                self.typing.model.observers.push(observer);
            }
        }
        Ok(())
    }

    /// Links `from` to the definitions that `term` mentions, and gives the term's height.
    fn link(&self, term: &Term, from: NodeIndex, mentions: &mut DiGraph<usize, ()>) -> usize {
        let mentioned = match &term.kind {
            TermKind::Literal(_) => None,
            TermKind::Name(name) => self.typing.scope.definition(name),
            TermKind::Apply(_, operands) => {
                return 1 + operands.iter().map(|operand| self.link(operand, from, mentions)).max().unwrap_or(0);
            }
        };
        let index = match mentioned {
            Some(Meaning::Constant(id)) => id.index(),
            Some(Meaning::Formula(formula)) => self.typing.model.parameters.len() + formula,
            _ => return 0,
        };
        mentions.add_edge(from, NodeIndex::new(index), ());
        0
    }

    fn constant(&mut self, id: ParameterId, constant: &Constant) -> Result<()> {
        let Name { text: name, span } = constant.name;
        let Some(term) = &constant.value else {
            let message = Diagnostic::error(format!("the constant `{name}` has no value")).at(span);
            let hint = format!("give it a value of type `{}` with `--set {name}=VALUE`", type_name(constant.ty));
            return self.typing.mistakes.add(message.hint(hint));
        };
        let Some((written, definition, value)) = self.fixed(term, constant.ty)? else { return Ok(()) };
        self.fractions.0[id.index()] = self.fractions.mend(&self.typing.model, &written).1;
        let parameter = &mut self.typing.model.parameters[id.index()];
        (parameter.value, parameter.definition) = (value, definition);
        self.typing.known_constants[id.index()] = true;
        Ok(())
    }

    /// A term that may not depend on the state: as written, mended, and its value.
    pub fn fixed(&mut self, term: &Term, ty: Type) -> Result<Option<(Expr, Expr, Value)>> {
        let Some(written) = self.typing.typed(term, ty)? else { return Ok(None) };
        let expr = self.mended(&written)?;
        let mut variable = None;
        expr.for_each_variable(&mut |read| variable = variable.or(Some(read)));
        let model = &self.typing.model;
        let problem = match (variable, expr.evaluate(model, &|_| None)) {
            (None, Ok(Some(value))) => return Ok(Some((written, expr, value.widened_to(ty)))),
            (None, Err(fault)) => format!("this has no value: {fault}"),
            (variable, _) => {
                let name = variable.map_or("", |variable| &model[variable].name);
                format!("this must be constant, but it reads the variable `{name}`")
            }
        };
        self.typing.reject(Diagnostic::error(problem).at(term.span))
    }
}

fn circular<'a>(members: impl Iterator<Item = Name<'a>>) -> Diagnostic {
    let members: Vec<Name> = members.take(5).collect();
    let message = Diagnostic::error(format!("`{}` is defined in terms of itself", members[0].text));
    members.iter().fold(message, |message, member| message.label(member.span, "part of the cycle"))
}
