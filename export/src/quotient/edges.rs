//! A chain as one list of edges, and the checks on the way back.

use saftool_frontend::model::{Probability, Rate};
use saftool_frontend::{Diagnostic, Result, Span};
use saftool_markov::{Imc, Label, LabelId, Mdp, Rows, StateId};

use super::Chain;
use super::cursor::Element;

/// How far from 1 the probabilities of an action may sum: rounding, and no more.
const ROUNDING: f64 = 1e-9;

/// What an edge carries. Numbers are positive, and held as bits so that they sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Rate(u64),
    Choice,
    Weight(u64),
    Step(LabelId),
    Waiting(LabelId),
    Probability(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub(super) source: StateId,
    /// Which action of its source a probability belongs to; 0 for any other edge.
    pub(super) action: u32,
    pub(super) kind: Kind,
    pub(super) target: StateId,
}

/// All that the root element and the labels say.
pub(super) struct Shape {
    pub(super) synchronous: bool,
    pub(super) untimed: bool,
    pub(super) states: usize,
    pub(super) initial: StateId,
    pub(super) labels: Vec<Label>,
}

/// All that the rest of the file says, each edge with its place.
#[derive(Default)]
pub(super) struct Body {
    pub(super) hazard: Vec<bool>,
    pub(super) edges: Vec<(Edge, Span)>,
}

impl Kind {
    /// The name of its element, and its attributes.
    pub(super) fn spelling(self) -> (&'static str, String) {
        let number = |bits| format!(" value=\"{:?}\"", f64::from_bits(bits));
        let label = |label: LabelId| format!(" label=\"{}\"", label.0);
        match self {
            Kind::Rate(bits) => ("rate", number(bits)),
            Kind::Choice => ("choice", String::new()),
            Kind::Weight(bits) => ("weight", number(bits)),
            Kind::Step(id) => ("step", label(id)),
            Kind::Waiting(id) => ("waiting", label(id)),
            Kind::Probability(bits) => ("probability", number(bits)),
        }
    }

    /// The kind of an element, and the attribute that it takes.
    pub(super) fn read(element: &Element, shape: &Shape) -> Result<(Kind, &'static str)> {
        let wanted: &[&str] = match shape {
            Shape { synchronous: true, .. } => &["probability"],
            Shape { untimed: true, .. } => &["choice", "step", "waiting"],
            _ => &["rate", "choice", "weight", "step", "waiting"],
        };
        let positive = |value: f64| (value > 0.0 && value.is_finite()).then(|| value.to_bits());
        let number = || element.required("value", || "a finite number above 0".into(), positive);
        let label = || element.index("label", shape.labels.len()).map(LabelId);
        Ok(match &*element.name() {
            name if !wanted.contains(&name) => return Err(element.unexpected(wanted)),
            "rate" => (Kind::Rate(number()?), "value"),
            "weight" => (Kind::Weight(number()?), "value"),
            "probability" => (Kind::Probability(number()?), "value"),
            "step" => (Kind::Step(label()?), "label"),
            "waiting" => (Kind::Waiting(label()?), "label"),
            _ => (Kind::Choice, ""),
        })
    }
}

/// The numbers of a row, summed by target since a set cannot hold an edge twice.
fn summed(row: impl Iterator<Item = (StateId, f64)>, kind: fn(u64) -> Kind) -> Vec<(Kind, StateId)> {
    crate::rows::summed(row).into_iter().map(|(target, value)| (kind(value.to_bits()), target)).collect()
}

/// The edges of a chain, by source.
pub(super) fn of_imc(imc: &Imc) -> impl Iterator<Item = Edge> + '_ {
    imc.state_ids().flat_map(|source| {
        (summed(imc.rates.row(source).map(|(target, rate)| (target, rate.0)), Kind::Rate).into_iter())
            .chain(imc.choices.row(source).map(|(target, ())| (Kind::Choice, target)))
            .chain(summed(imc.weights.row(source), Kind::Weight))
            .chain(imc.steps.row(source).map(|(target, label)| (Kind::Step(label), target)))
            .chain(imc.waiting.row(source).map(move |(_, label)| (Kind::Waiting(label), source)))
            .map(move |(kind, target)| Edge { source, action: 0, kind, target })
    })
}

/// The edges of a decision process, by source and action.
pub(super) fn of_mdp(mdp: &Mdp) -> impl Iterator<Item = Edge> + '_ {
    (0..mdp.hazard.len()).map(StateId::new).flat_map(move |source| {
        crate::rows::actions(mdp, source).zip(0..).flat_map(move |(row, action)| {
            let edge = move |(kind, target)| Edge { source, action, kind, target };
            summed(row.into_iter(), Kind::Probability).into_iter().map(edge)
        })
    })
}

/// The chain with these edges, unless they break one of its rules.
pub(super) fn chain(shape: Shape, mut body: Body, root: Span) -> Result<Chain> {
    body.edges.sort_by_key(|(edge, _)| *edge);
    for edges in body.edges.chunk_by(|a, b| a.0.source == b.0.source) {
        check_state(&shape, body.hazard[edges[0].0.source.index()], edges)?;
    }
    if shape.synchronous {
        return process(shape.initial, body, root).map(Chain::Synchronous);
    }
    let mut imc = Imc { labels: shape.labels, ..Imc::new(shape.initial, body.hazard) };
    for (Edge { source, kind, target, .. }, _) in body.edges {
        match kind {
            Kind::Rate(bits) => imc.rates.push(source, target, Rate(f64::from_bits(bits))),
            Kind::Choice => imc.choices.push(source, target, ()),
            Kind::Weight(bits) | Kind::Probability(bits) => imc.weights.push(source, target, f64::from_bits(bits)),
            Kind::Step(label) => imc.steps.push(source, target, label),
            Kind::Waiting(label) => imc.waiting.push(source, target, label),
        }
    }
    Ok(Chain::Interactive(Box::new(imc)))
}

/// Checks the edges of one state, which are in order.
fn check_state(shape: &Shape, hazard: bool, edges: &[(Edge, Span)]) -> Result<()> {
    let instantaneous = edges.iter().any(|(edge, _)| matches!(edge.kind, Kind::Choice | Kind::Weight(_)));
    let has_step = |label| edges.binary_search_by_key(&Kind::Step(label), |(edge, _)| edge.kind).is_ok();
    let (mut total, mut previous) = (0.0, None);
    for &(Edge { source, kind, target, .. }, span) in edges {
        if let Kind::Rate(bits) | Kind::Weight(bits) = kind {
            total += f64::from_bits(bits);
        }
        let problem = match kind {
            Kind::Step(_) if !shape.untimed && previous == Some(kind) => "has two steps of one label",
            Kind::Waiting(_) if target != source => "has a waiting label that leads to another state",
            Kind::Waiting(label) if has_step(label) => "has both a step of a label and that label waiting",
            Kind::Step(_) | Kind::Waiting(_) => "",
            _ if hazard => "is a hazard state, which is never left",
            Kind::Rate(_) if instantaneous => "lasts no time, so it cannot have a rate",
            _ if !f64::is_finite(total) => "has numbers whose sum is too large",
            _ => "",
        };
        if !problem.is_empty() {
            return Err(Diagnostic::error(format!("state {} {problem}", source.0)).at(span).into());
        }
        previous = Some(kind);
    }
    Ok(())
}

fn process(initial: StateId, body: Body, root: Span) -> Result<Mdp> {
    let mut actions = body.edges.chunk_by(|a, b| (a.0.source, a.0.action) == (b.0.source, b.0.action)).peekable();
    let mut mdp = Mdp { initial, hazard: Vec::new(), actions: vec![0], distributions: Rows::default() };
    let mut count = 0;
    for (state, &hazard) in body.hazard.iter().enumerate() {
        while let Some(edges) = actions.next_if(|edges| edges[0].0.source.index() == state) {
            let share = |edge: &Edge| if let Kind::Probability(bits) = edge.kind { f64::from_bits(bits) } else { 0.0 };
            let total: f64 = edges.iter().map(|(edge, _)| share(edge)).sum();
            if (total - 1.0).abs() > ROUNDING {
                let message = format!("the probabilities of an action of state {state} sum to {total}, not to 1");
                return Err(Diagnostic::error(message).at(edges[0].1).into());
            }
            for (edge, _) in edges {
                mdp.distributions.push(StateId::new(count), edge.target, Probability(share(edge)));
            }
            count += 1;
        }
        if !hazard && mdp.actions.last() == Some(&count) {
            let error = Diagnostic::error(format!("state {state} has no action")).at(root);
            return Err(error.hint("a state that is never left has an action that leads back to it").into());
        }
        mdp.actions.push(count);
    }
    Ok(Mdp { hazard: body.hazard, ..mdp })
}
