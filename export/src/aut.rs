//! The Aldebaran format of CADP and mCRL2: a header, and one line for each transition.

use rustc_hash::FxHashMap;
use saftool_bdd::lts::Lts;
use saftool_frontend::{Budget, Diagnostic, Result, SourceId, Span};
use saftool_markov::{LabelId, StateId};

use crate::graph::{Graph, Mark};
use crate::names::{Names, Syntax};
use crate::quotient::Chain;
use crate::text::{join, put};

/// The memory that minimising takes for a state, even one that no transition mentions.
const BYTES_PER_STATE: u64 = 32;

/// Whether CADP takes a label for a rate or a probability.
fn is_stochastic(label: &str) -> bool {
    let last = label.rsplit(';').next().unwrap_or(label).trim_start();
    last.starts_with("rate ") || last.starts_with("prob ")
}

/// The text of a chain, and what it loses. Rates and probabilities are labels, as in CADP, and a
/// hazard state has a self-loop `hazard`.
pub fn write(chain: &Chain) -> (String, Vec<Diagnostic>) {
    let graph = Graph::of(chain);
    let plain = matches!(chain, Chain::Plain(_));
    let mut names = Names::new(Syntax::Aut, if plain { &[] } else { &["hazard"] }, graph.labels.iter().copied());
    // Two transitions of one event are one action here.
    let mut actions = FxHashMap::default();
    for &label in &graph.labels {
        actions.entry(label).or_insert_with(|| match !plain && is_stochastic(label) {
            true => names.claim_as(label, &label.replace(' ', "_")),
            false => names.claim(label),
        });
    }
    let arrows = graph.arrows.iter().filter_map(|&(source, mark, target)| {
        let label = match mark {
            Mark::Internal => "i".into(),
            Mark::Rate(rate) => format!("\"rate {rate:?}\""),
            Mark::Probability(share) => format!("\"prob {share:?}\""),
            Mark::Tick => "\"step\"".into(),
            Mark::Label(label) => format!("\"{}\"", actions[graph.labels[label.index()]]),
            Mark::Waiting(_) => return None,
        };
        Some((source, label, target))
    });
    let (mut lines, mut count) = (String::new(), 0);
    for (source, label, target) in arrows.chain(graph.hazards.iter().map(|&state| (state, "\"hazard\"".into(), state)))
    {
        put!(lines, "({}, {label}, {})", source.0, target.0);
        count += 1;
    }
    (format!("des ({}, {count}, {})\n{lines}", graph.initial.0, graph.states), losses(chain, &names))
}

fn losses(chain: &Chain, names: &Names) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if matches!(chain, Chain::Interactive(imc) if imc.labels.iter().any(|label| label.delay.is_some())) {
        let warning = Diagnostic::warning("an `.aut` file has the names of the labels, but not their delays");
        warnings.push(warning.hint("write quotient XML to keep them"));
    }
    if !names.renamed().is_empty() {
        let list = join(names.renamed().iter().map(|(label, name)| format!("`{name}` as `{label}`")), ", ");
        warnings.push(
            Diagnostic::warning("some names would mean something else in an `.aut` file")
                .note(format!("it has {list}")),
        );
    }
    warnings
}

/// Reads a file, and gives the warnings too. Both `i` and `tau` are the internal action.
pub fn read(text: &str, source: SourceId, budget: &Budget) -> Result<(Lts, Vec<Diagnostic>)> {
    let with_span = |line: &'_ str| {
        let start = (line.as_ptr() as usize - text.as_ptr() as usize) as u32;
        Span { source, start, end: start + line.len() as u32 }
    };
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| (line, with_span(line)));
    let (first, header) = lines.next().unwrap_or(("", Span::NONE));
    let [initial, transitions, states] = read_header(first).ok_or_else(|| {
        Diagnostic::error("expected `des (INITIAL, TRANSITIONS, STATES)`, with numbers below 2^32").at(header)
    })?;
    let state = |text: &str, span| match text.trim().parse() {
        Ok(state) if state < states => Ok(StateId(state)),
        _ => Err(Diagnostic::error(format!("`{}` is not one of the {states} states", text.trim()))
            .at(span)
            .note("states are numbered from 0")),
    };
    budget.reserve(u64::from(states) * BYTES_PER_STATE)?;
    let initial = state(&initial.to_string(), header)?;
    let mut lts = Lts { initial, states: states as usize, actions: Vec::new(), edges: Vec::new() };
    let (mut numbers, mut stochastic) = (FxHashMap::default(), None);
    for (line, span) in lines {
        budget.check()?;
        let (from, label, to) =
            split(line).ok_or_else(|| Diagnostic::error("expected `(FROM, LABEL, TO)`").at(span))?;
        let action = (label != "i" && label != "tau").then(|| {
            *numbers.entry(label).or_insert_with(|| {
                stochastic = stochastic.or(is_stochastic(label).then_some(span));
                lts.actions.push(label.into());
                LabelId::new(lts.actions.len() - 1)
            })
        });
        lts.edges.push((state(from, span)?, action, state(to, span)?));
    }
    if lts.edges.len() != transitions as usize {
        let message = format!("the header announces {transitions} transitions, but the file has {}", lts.edges.len());
        return Err(Diagnostic::error(message).at(header).hint("the file may have been cut short").into());
    }
    let warning = stochastic.map(|span| {
        Diagnostic::warning("rates and probabilities are read as plain labels, so they are never added up")
            .at(span)
            .hint("use quotient XML for a Markov model")
    });
    Ok((lts, warning.into_iter().collect()))
}

fn read_header(line: &str) -> Option<[u32; 3]> {
    let inside = line.strip_prefix("des")?.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    inside.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A label may hold commas, so it runs from the first to the last.
fn split(line: &str) -> Option<(&str, &str, &str)> {
    let (from, rest) = line.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (label, to) = rest.rsplit_once(',')?;
    let label = match label.trim() {
        quoted if quoted.starts_with('"') => quoted[1..].strip_suffix('"').filter(|label| !is_two_lines(label))?,
        bare => Some(bare).filter(|bare| !bare.is_empty() && !is_two_lines(bare))?,
    };
    Some((from, label, to))
}

/// Whether a label is really the end of one transition and the start of another.
fn is_two_lines(label: &str) -> bool {
    let ends_transition =
        |before: &str| before.rsplit_once(',').is_some_and(|(_, to)| to.trim().parse::<u32>().is_ok());
    label.split_once(')').is_some_and(|(before, after)| {
        !before.contains('(') && ends_transition(before) && after.trim_start().starts_with('(')
    })
}

#[cfg(test)]
mod tests {
    use saftool_frontend::Sources;
    use saftool_frontend::model::{Policy, Rate};
    use saftool_markov::{Imc, Label};

    use super::*;

    fn parse(text: &str) -> Result<(Lts, Vec<Diagnostic>)> {
        read(text, Sources::default().add("t.aut", text), &Budget::default())
    }

    #[test]
    fn labels_keep_their_commas_and_come_back() {
        let (lts, _) =
            parse("des(1,4,3)\n\n (0,\"put(1, 2)\",1)\n(1, tau, 2)\n(2, \"i\", 0)\n(2, größe <&>, 2)\n").unwrap();
        assert_eq!(lts.actions, ["put(1, 2)", "größe <&>"]);
        assert_eq!(lts.edges.iter().filter(|edge| edge.1.is_none()).count(), 2);
        let (text, warnings) = write(&Chain::Plain(lts.clone()));
        assert_eq!(parse(&text).unwrap(), (lts, warnings));
    }

    #[test]
    fn a_damaged_file_is_refused() {
        for (text, message) in [
            ("des (0, 1)", "expected `des"),
            ("des (0, 0, 99999999999)", "expected `des"),
            ("des (0, 0, 0)", "not one of the 0 states"),
            ("des (0, 2, 2)\n(0, a, 1)", "announces 2 transitions"),
            ("des (0, 1, 2)\n(0, a, 2)", "`2` is not one of the 2 states"),
            ("des (0, 1, 2)\n(0, \"a, 1)", "expected `(FROM"),
            ("des (0, 1, 2)\n(0, a, 1) (1, b, 0)", "expected `(FROM"),
        ] {
            let found = &parse(text).unwrap_err().diagnostics[0].message;
            assert!(found.contains(message), "{text}: {found}");
        }
    }

    #[test]
    fn an_event_never_passes_for_a_rate_the_hazard_or_the_internal_action() {
        let mut imc = Imc::new(StateId(0), vec![false, true]);
        imc.rates.push(StateId(0), StateId(1), Rate(0.5));
        for (position, name) in ["i", "hazard", "rate 2"].into_iter().enumerate() {
            imc.steps.push(StateId(0), StateId(1), LabelId::new(position));
            let name = name.into();
            imc.labels.push(Label { name, delay: None, policy: Policy::Restart, expectation: None, span: Span::NONE });
        }
        let (text, warnings) = write(&Chain::Interactive(Box::new(imc)));
        let (lts, remarks) = parse(&text).unwrap();
        assert_eq!(lts.actions, ["rate 0.5", "i_2", "hazard_2", "rate_2", "hazard"]);
        assert_eq!((warnings.len(), remarks.len()), (1, 1));
    }
}
