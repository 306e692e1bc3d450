//! The cone of influence: the part of a model that can affect an expression.
//!
//! A flow brings in what its assignments read. A state variable brings in the guard of each
//! transition that writes it, and that assignment, but not the transition's other assignments.
//! In a synchronous model it brings in all guards and probabilities of its module.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use crate::model::{Assignment, Dynamics, Expr, Model, Transition, VariableId};

/// The model without the transitions, modules and assignments that cannot affect `root`.
///
/// Variables and events keep their identifiers. A variable outside the cone is neither read nor
/// written any more, except by observers, which are left as they were.
pub fn cone(model: &Model, root: &Expr) -> Model {
    let inside = influences(model, root);
    let keep = |action: &[Assignment]| -> Vec<Assignment> {
        action.iter().filter(|assignment| inside[assignment.target.index()]).cloned().collect()
    };
    let dynamics = match &model.dynamics {
        Dynamics::Interleaved(transitions) => Dynamics::Interleaved(
            transitions
                .iter()
                .map(|transition| Transition {
                    action: keep(&transition.action),
                    guard: transition.guard.clone(),
                    ..*transition
                })
                .filter(|transition| !transition.action.is_empty())
                .collect(),
        ),
        Dynamics::Synchronous(modules) => {
            let mut modules = modules.clone();
            modules.retain_mut(|module| {
                module.variables.retain(|variable| inside[variable.index()]);
                for outcome in module.rules.iter_mut().flat_map(|rule| &mut rule.choices).flatten() {
                    outcome.action = keep(&outcome.action);
                }
                !module.variables.is_empty()
            });
            Dynamics::Synchronous(modules)
        }
    };
    Model {
        name: model.name.clone(),
        sources: model.sources.clone(),
        symbols: model.symbols.clone(),
        domains: model.domains.clone(),
        variables: model.variables.clone(),
        parameters: model.parameters.clone(),
        observers: model.observers.clone(),
        events: model.events.clone(),
        assertion: keep(&model.assertion),
        dynamics,
    }
}

/// For each variable, whether it can affect `root`.
pub fn influences(model: &Model, root: &Expr) -> Vec<bool> {
    let mut graph = Dependencies(DiGraph::new());
    for _ in &model.variables {
        graph.0.add_node(());
    }
    model.assertion.iter().for_each(|assignment| graph.assignment(assignment));
    // A guard is a node of its own, so that the graph stays linear in the model.
    for transition in model.transitions() {
        let guard = graph.0.add_node(());
        graph.reads(guard, &transition.guard);
        for assignment in &transition.action {
            graph.0.add_edge(node(assignment.target), guard, ());
            graph.assignment(assignment);
        }
    }
    for module in model.modules() {
        let step = graph.0.add_node(());
        for &variable in &module.variables {
            graph.0.add_edge(node(variable), step, ());
        }
        for rule in &module.rules {
            graph.reads(step, &rule.guard);
            for outcome in rule.choices.iter().flatten() {
                graph.reads(step, &outcome.probability);
                outcome.action.iter().for_each(|assignment| graph.assignment(assignment));
            }
        }
    }
    let start = graph.0.add_node(());
    graph.reads(start, root);
    let mut inside = vec![false; graph.0.node_count()];
    let mut search = Dfs::new(&graph.0, start);
    while let Some(reached) = search.next(&graph.0) {
        inside[reached.index()] = true;
    }
    inside.truncate(model.variables.len());
    inside
}

/// An edge leads from a variable or guard to one that it depends on.
struct Dependencies(DiGraph<(), ()>);

impl Dependencies {
    fn reads(&mut self, reader: NodeIndex, expr: &Expr) {
        expr.for_each_variable(&mut |variable| {
            self.0.add_edge(reader, node(variable), ());
        });
    }

    fn assignment(&mut self, assignment: &Assignment) {
        self.reads(node(assignment.target), &assignment.condition);
        self.reads(node(assignment.target), &assignment.value);
    }
}

fn node(variable: VariableId) -> NodeIndex {
    NodeIndex::new(variable.index())
}
