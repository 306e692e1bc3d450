//! What can go wrong in a state, and how it is told.

use saftool_frontend::model::{Fault, Model, TransitionId, VariableId, VariableKind};
use saftool_frontend::{Diagnostic, Error, Span};

use super::program::Write;
use super::term::{Word, decode};

/// The most events that a message about a cycle lists.
const LISTED_EVENTS: usize = 12;

/// Boxed, so that the results of the inner loop fit in registers.
#[derive(Clone, Debug)]
pub(super) struct Problem(pub Box<Cause>);

#[derive(Clone, Debug)]
pub(super) enum Cause {
    Fault {
        fault: Fault,
        span: Span,
        target: Option<VariableId>,
    },
    Outside {
        target: VariableId,
        word: Word,
        span: Span,
    },
    Conflict {
        target: VariableId,
        words: [Word; 2],
        span: Span,
    },
    NoRule {
        module: usize,
    },
    Distribution {
        module: usize,
        rule: usize,
        flaw: Diagnostic,
    },
    /// This transition, and every other that could fire now, has the expectation 0.
    Weightless(TransitionId),
    /// These transitions fire for ever; `certain` unless the search for a way out was given up.
    Cycle {
        transitions: Vec<TransitionId>,
        certain: bool,
    },
    /// The budget ran out.
    Budget(Error),
}

impl From<Cause> for Problem {
    #[cold]
    fn from(cause: Cause) -> Problem {
        Problem(Box::new(cause))
    }
}

impl Problem {
    #[cold]
    pub fn fault(fault: Fault, span: Span, target: Option<VariableId>) -> Problem {
        Cause::Fault { fault, span, target }.into()
    }

    #[cold]
    pub fn outside(write: &Write, word: Word) -> Problem {
        Cause::Outside { target: write.target, word, span: write.span }.into()
    }

    #[cold]
    pub fn conflict(write: &Write, first: Word, second: Word) -> Problem {
        Cause::Conflict { target: write.target, words: [first, second], span: write.span }.into()
    }

    /// The refusal. `context` says how the state was reached.
    pub fn explain(self, model: &Model, context: Option<String>) -> Error {
        let show = |target: VariableId, word| model.show(decode(word, model[target].ty));
        let undecided = matches!(*self.0, Cause::Cycle { certain: false, .. });
        let mut diagnostic = match *self.0 {
            Cause::Budget(error) => return error,
            Cause::Fault { fault, span, target: None } => Diagnostic::error(fault.to_string()).at(span),
            Cause::Fault { fault, span, target: Some(target) } => {
                Diagnostic::error(format!("{fault} in the assignment to `{}`", model[target].name)).at(span)
            }
            Cause::Outside { target, word, span } => {
                let (name, value) = (&model[target].name, show(target, word));
                let range = model[target].range.as_ref();
                let place = range.map_or("domain".into(), |range| format!("range {}..{}", range.start(), range.end()));
                Diagnostic::error(format!("`{name}` is given the value {value}, outside its {place}")).at(span)
            }
            Cause::Conflict { target, words, span } => {
                let (name, [first, second]) = (&model[target].name, words.map(|word| show(target, word)));
                let message = match model[target].kind {
                    VariableKind::State => format!("`{name}` is given two values at once: {first} and {second}"),
                    VariableKind::Flow => format!("the flow `{name}` is inconsistent: both {first} and {second}"),
                };
                Diagnostic::error(message).label(span, format!("this makes it {second}"))
            }
            Cause::NoRule { module } => {
                let module = &model.modules()[module];
                let diagnostic = Diagnostic::error(format!("no rule of module `{}` is enabled", module.name));
                diagnostic.at(module.span).hint("add a rule for this state")
            }
            Cause::Distribution { module, rule, flaw } => flaw.at(model.modules()[module].rules[rule].span),
            Cause::Weightless(transition) => {
                let event = &model[model[transition].event];
                let message = format!("only events of expectation 0 can fire, such as `{}`", event.name);
                Diagnostic::error(message).at(event.span).hint("give one of them a positive expectation")
            }
            Cause::Cycle { transitions, certain } => cycle(model, &transitions, certain),
        };
        diagnostic.notes.extend(context);
        if undecided { Error::limit(diagnostic) } else { diagnostic.into() }
    }
}

fn cycle(model: &Model, transitions: &[TransitionId], certain: bool) -> Diagnostic {
    let mut names: Vec<String> = transitions.iter().map(|&id| format!("`{}`", model[model[id].event].name)).collect();
    names.sort_unstable();
    names.dedup();
    if names.len() > LISTED_EVENTS {
        let rest = names.split_off(LISTED_EVENTS).len();
        names.push(format!("and {rest} more"));
    }
    let what = if certain {
        "a cycle of instantaneous events never ends".into()
    } else {
        format!("the limit of {} events at one instant was hit", super::cycle::step_limit(model))
    };
    let diagnostic = Diagnostic::error(format!("{what}: {}", names.join(", ")));
    let marked = transitions.iter().take(4).fold(diagnostic, |diagnostic, &id| diagnostic.at(model[id].span));
    marked.hint("give one of these events a delay, or a guard that ends the cycle")
}
