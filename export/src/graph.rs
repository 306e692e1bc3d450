//! Any chain as states and marked arrows, which is all that Aldebaran and Graphviz know.
//!
//! An arrow has one target, so a distribution that is one option among several starts from a
//! state of its own, a *fork*.

use saftool_markov::{Imc, LabelId, Mdp, StateId};

use crate::quotient::Chain;
use crate::rows::{Row, actions, lottery, rates};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Internal,
    Rate(f64),
    Probability(f64),
    /// One step of a synchronous model.
    Tick,
    Label(LabelId),
    /// A label that is enabled and cannot fire.
    Waiting(LabelId),
}

pub(crate) struct Graph<'a> {
    pub(crate) initial: StateId,
    /// The chain's states, and then the forks.
    pub(crate) states: usize,
    pub(crate) hazards: Vec<StateId>,
    pub(crate) labels: Vec<&'a str>,
    pub(crate) arrows: Vec<(StateId, Mark, StateId)>,
}

impl<'a> Graph<'a> {
    pub(crate) fn of(chain: &'a Chain) -> Graph<'a> {
        let (initial, hazard, labels): (_, &[bool], Vec<&str>) = match chain {
            Chain::Interactive(imc) => {
                (imc.initial, &imc.hazard, imc.labels.iter().map(|label| &*label.name).collect())
            }
            Chain::Synchronous(mdp) => (mdp.initial, &mdp.hazard, Vec::new()),
            Chain::Plain(lts) => (lts.initial, &[], lts.actions.iter().map(String::as_str).collect()),
        };
        let hazards = (0..hazard.len()).filter(|&state| hazard[state]).map(StateId::new).collect();
        let mut graph = Graph { initial, states: chain.states(), hazards, labels, arrows: Vec::new() };
        match chain {
            Chain::Interactive(imc) => imc.state_ids().for_each(|state| graph.add_interactive(imc, state)),
            Chain::Synchronous(mdp) => {
                (0..mdp.hazard.len()).for_each(|state| graph.add_actions(mdp, StateId::new(state)))
            }
            Chain::Plain(lts) => graph.arrows.extend(
                lts.edges
                    .iter()
                    .map(|&(source, label, target)| (source, label.map_or(Mark::Internal, Mark::Label), target)),
            ),
        }
        graph
    }

    fn add_interactive(&mut self, imc: &Imc, state: StateId) {
        self.add_row(state, Mark::Rate, rates(imc, state));
        self.arrows.extend(imc.choices.row(state).map(|(target, ())| (state, Mark::Internal, target)));
        match lottery(imc, state) {
            row if row.is_empty() || imc.choices.range(state).is_empty() => self.add_row(state, Mark::Probability, row),
            row => self.add_option(state, Mark::Internal, row),
        }
        self.arrows.extend(imc.steps.row(state).map(|(target, label)| (state, Mark::Label(label), target)));
        self.arrows.extend(imc.waiting.row(state).map(|(_, label)| (state, Mark::Waiting(label), state)));
    }

    fn add_actions(&mut self, mdp: &Mdp, state: StateId) {
        actions(mdp, state).for_each(|row| self.add_option(state, Mark::Tick, row));
    }

    fn add_row(&mut self, source: StateId, mark: fn(f64) -> Mark, row: Row) {
        self.arrows.extend(row.into_iter().map(|(target, value)| (source, mark(value), target)));
    }

    fn add_option(&mut self, source: StateId, mark: Mark, row: Row) {
        if let (Some(&only), 1) = (row.keys().next(), row.len()) {
            return self.arrows.push((source, mark, only));
        }
        let fork = StateId::new(self.states);
        self.states += 1;
        self.arrows.push((source, mark, fork));
        self.add_row(fork, Mark::Probability, row);
    }
}
