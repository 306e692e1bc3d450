//! The order in which flow variables are solved: one strongly connected group at a time, inputs first.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::model::{Model, VariableId, VariableKind};

/// Flow variables that are solved together.
#[derive(Clone, Debug)]
pub struct FlowGroup {
    /// The members, in the order of declaration.
    pub variables: Vec<VariableId>,
    /// The positions in `Model::assertion` of the assignments to them; a flow may have none.
    pub assignments: Vec<usize>,
    /// Whether some assignment reads a member, so that values must propagate to a fixpoint.
    pub looped: bool,
}

/// Every flow variable in one group, and every group after those it reads.
pub fn flow_groups(model: &Model) -> Vec<FlowGroup> {
    let mut reads: DiGraph<(), ()> = DiGraph::new();
    let mut writers = vec![Vec::new(); model.variables.len()];
    for _ in &model.variables {
        reads.add_node(());
    }
    let node = |variable: VariableId| NodeIndex::new(variable.index());
    for (position, assignment) in model.assertion.iter().enumerate() {
        writers[assignment.target.index()].push(position);
        for expr in [&assignment.condition, &assignment.value] {
            expr.for_each_variable(&mut |read| {
                if model[read].kind == VariableKind::Flow {
                    reads.add_edge(node(assignment.target), node(read), ());
                }
            });
        }
    }
    // Kosaraju's algorithm does not recurse, and lists a component after those it points to.
    kosaraju_scc(&reads)
        .into_iter()
        .filter(|members| model.variables[members[0].index()].kind == VariableKind::Flow)
        .map(|mut members| {
            members.sort_unstable();
            FlowGroup {
                looped: members.len() > 1 || reads.contains_edge(members[0], members[0]),
                assignments: members.iter().flat_map(|member| writers[member.index()].iter().copied()).collect(),
                variables: members.iter().map(|member| VariableId::new(member.index())).collect(),
            }
        })
        .collect()
}
