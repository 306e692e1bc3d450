//! A quotient as a Graphviz picture.

use saftool_frontend::altarica::show_delay;

use crate::Title;
use crate::graph::{Graph, Mark};
use crate::quotient::Chain;
use crate::text::put;

/// Draws a chain. Hazard states are red and have two rings; instantaneous steps are dashed.
pub fn write(chain: &Chain, title: &Title) -> String {
    let graph = Graph::of(chain);
    let label = |position: usize| {
        let delay = if let Chain::Interactive(imc) = chain { imc.labels[position].delay.as_ref() } else { None };
        escaped(graph.labels[position]) + &delay.map_or(String::new(), |delay| format!("\\n{}", show_delay(delay)))
    };
    let mut text = String::new();
    put!(text, "digraph \"{}\" {{\n  rankdir = LR;\n  node [shape = circle];", escaped(&title.model));
    put!(text, "  start [shape = none, label = \"\", width = 0];\n  start -> {};", graph.initial.0);
    for state in &graph.hazards {
        let look = "shape = doublecircle, style = filled, fillcolor = \"#f4a6a6\"";
        put!(text, "  {} [{look}, xlabel = \"{}\"];", state.0, escaped(&title.hazard));
    }
    (chain.states()..graph.states).for_each(|fork| put!(text, "  {fork} [shape = point];"));
    for &(source, mark, target) in &graph.arrows {
        let attributes = match mark {
            Mark::Internal => "style = dashed".into(),
            Mark::Tick => "style = solid".into(),
            Mark::Rate(rate) => format!("label = \"rate {}\"", rounded(rate)),
            Mark::Probability(share) => format!("label = \"{}\", style = dashed", rounded(share)),
            Mark::Label(id) => format!("label = \"{}\"", label(id.index())),
            Mark::Waiting(id) => format!("label = \"{} waits\", style = dotted", escaped(graph.labels[id.index()])),
        };
        put!(text, "  {} -> {} [{attributes}];", source.0, target.0);
    }
    text + "}\n"
}

/// Twelve digits, which hide the rounding of a sum.
fn rounded(value: f64) -> String {
    format!("{:?}", format!("{value:.11e}").parse().unwrap_or(value))
}

/// Graphviz reads both backslash escapes and HTML entities in a string.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}

#[cfg(test)]
mod tests {
    use saftool_frontend::Span;
    use saftool_frontend::model::{Delay, Policy, Rate};
    use saftool_markov::{Imc, Label, LabelId, StateId};

    use super::*;

    #[test]
    fn hazards_are_marked_and_names_stay_text() {
        let mut imc = Imc::new(StateId(0), vec![false, true]);
        imc.rates.push(StateId(0), StateId(1), Rate(0.1));
        imc.rates.push(StateId(0), StateId(1), Rate(0.2));
        imc.steps.push(StateId(0), StateId(0), LabelId(0));
        let (name, delay) = ("a\"];\\N &lt;".into(), Some(Delay::Dirac(2.5)));
        imc.labels.push(Label { name, delay, policy: Policy::Restart, expectation: None, span: Span::NONE });
        let text = write(&Chain::Interactive(Box::new(imc)), &Title { hazard: "down".into(), ..Title::default() });
        assert!(
            text.contains("  1 [shape = doublecircle, style = filled, fillcolor = \"#f4a6a6\", xlabel = \"down\"];")
        );
        assert!(text.contains("  0 -> 1 [label = \"rate 0.3\"];"), "{text}");
        assert!(text.contains(r#"  0 -> 0 [label = "a\"];\\N &amp;lt;\nDirac(2.5)"];"#), "{text}");
    }
}
