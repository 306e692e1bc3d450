//! Expands synchronisations (section 10.4.2 of the specification).
//!
//! A synchronisation has one transition for each way to pick a transition of each of its events.
//! The guard is that of all mandatory parts. With none, it is that of any optional part, or `true`
//! if there is only one. An optional part acts where its guard holds.

use super::{Flattener, Lazy};
use crate::altarica::report::Checked;
use crate::model::{Assignment, Expr};
use crate::{Diagnostic, Span};

/// A transition without its event.
#[derive(Clone)]
pub(super) struct Guarded {
    pub guard: Expr,
    pub action: Vec<Assignment>,
    pub span: Span,
}

/// A transition of several parts, or of another event's.
pub(super) struct Synchronization {
    pub parts: Vec<Part>,
    pub span: Span,
}

pub(super) enum Part {
    Own(Guarded),
    Event { event: usize, optional: bool, span: Span },
}

impl Flattener<'_, '_> {
    /// Expands the transitions of an event that is needed at `span`.
    pub(super) fn expand_event(&mut self, event: usize, span: Span) -> Checked<()> {
        let declared = &mut self.events[event];
        match declared.expansion {
            Lazy::Done(done) => return done,
            Lazy::Started => {
                let error = Diagnostic::error(format!("`{}` is synchronised with itself", declared.name));
                return self.fail(span, error);
            }
            Lazy::Pending => declared.expansion = Lazy::Started,
        }
        let rules = std::mem::take(&mut declared.synchronizations);
        let mut transitions = Vec::new();
        let outcome =
            self.deeper(span, |this| rules.iter().try_for_each(|rule| this.expand_rule(rule, &mut transitions)));
        self.events[event].transitions.extend(transitions);
        self.events[event].expansion = Lazy::Done(outcome);
        outcome
    }

    fn expand_rule(&mut self, rule: &Synchronization, transitions: &mut Vec<Guarded>) -> Checked<()> {
        for part in &rule.parts {
            if let Part::Event { event, span, .. } = *part {
                self.expand_event(event, span)?;
            }
        }
        let mut choices: Vec<(&[Guarded], bool)> = Vec::with_capacity(rule.parts.len());
        for part in &rule.parts {
            choices.push(match *part {
                Part::Own(ref own) => (std::slice::from_ref(own), false),
                Part::Event { event, optional, span } => {
                    let declared = &self.events[event];
                    if declared.transitions.is_empty() {
                        let message =
                            format!("`{}` labels no transition, so this synchronisation never fires", declared.name);
                        self.report.warning(span, || Diagnostic::warning(message));
                    }
                    (&declared.transitions, optional)
                }
            });
        }
        let combinations = choices.iter().fold(1, |count: usize, (options, _)| count.saturating_mul(options.len()));
        self.report.count_elements(combinations.saturating_mul(choices.len()), rule.span)?;
        for combination in 0..combinations {
            let transition = synchronized(&pick(&choices, combination), rule.span);
            let sizes = transition.action.iter().map(|one| one.condition.size() as usize + one.value.size() as usize);
            self.report.count_nodes(transition.guard.size() as usize + sizes.sum::<usize>(), rule.span)?;
            transitions.push(transition);
        }
        Ok(())
    }
}

/// The combination with this number, in which the last part varies fastest.
fn pick<'g>(choices: &[(&'g [Guarded], bool)], mut combination: usize) -> Vec<(&'g Guarded, bool)> {
    let mut picked = Vec::with_capacity(choices.len());
    for &(options, optional) in choices.iter().rev() {
        picked.push((&options[combination % options.len()], optional));
        combination /= options.len();
    }
    picked.reverse();
    picked
}

/// The transition in which these, each with whether it is optional, fire together.
fn synchronized(parts: &[(&Guarded, bool)], span: Span) -> Guarded {
    let guards = |wanted: bool| {
        parts.iter().filter(move |(_, optional)| *optional == wanted).map(|(part, _)| part.guard.clone())
    };
    let all_optional = parts.iter().all(|(_, optional)| *optional);
    let guard = if all_optional && parts.len() > 1 { Expr::any(guards(true)) } else { Expr::all(guards(false)) };
    let mut action = Vec::new();
    for &(part, optional) in parts {
        action.extend(part.action.iter().cloned().map(|assignment| match optional {
            true => Assignment { condition: Expr::all([part.guard.clone(), assignment.condition]), ..assignment },
            false => assignment,
        }));
    }
    Guarded { guard, action, span }
}
