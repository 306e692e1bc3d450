//! Events, their attributes, and the transitions that they label.

use super::expression::Reads;
use super::synchronize::{Guarded, Part, Rule};
use super::{Entity, Env, Flattener, Lazy};
use crate::Diagnostic;
use crate::altarica::hierarchy::{NodeId, Setting};
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, Reported, all};
use crate::altarica::syntax::{self, Body, Path};
use crate::model::{Dynamics, Event, EventId, Policy, Transition, Type, VariableKind};

/// An event, which may be hidden.
pub(super) struct Declared {
    node: NodeId,
    pub name: String,
    /// Whether `hide` names it.
    hidden: bool,
    /// Its transitions as written.
    pub rules: Vec<Rule>,
    /// Its transitions with their synchronisations expanded.
    pub expanded: Option<Lazy<Vec<Guarded>>>,
}

impl Declared {
    pub fn new(node: NodeId, name: String) -> Declared {
        Declared { node, name, hidden: false, rules: Vec::new(), expanded: None }
    }
}

impl Flattener<'_> {
    /// Checks the transitions and assertions of a body, for one object.
    pub(super) fn behaviour(&mut self, body: &Body, env: Env) {
        for transition in &body.transitions {
            let event = self.event(&transition.event, env);
            let parts = all(transition.parts.iter().map(|part| self.part(part, env)));
            if let (Ok(event), Ok(parts)) = (event, parts) {
                let rules = &mut self.events[event].rules;
                rules.reserve_exact(usize::from(rules.is_empty()));
                rules.push(Rule { parts, span: transition.span });
            }
        }
        for instruction in &body.assertion {
            if let Ok(assignments) = self.assignments(instruction, env, Some(VariableKind::Flow)) {
                self.model.assertion.extend(assignments);
            }
        }
        for path in &body.hidden {
            if let Ok(event) = self.event(path, env) {
                self.events[event].hidden = true;
            }
        }
    }

    fn part(&mut self, part: &syntax::Part, env: Env) -> Checked<Part> {
        Ok(match part {
            syntax::Part::Guarded(guard, action) => {
                let span = guard.span;
                let guard = self.expression_of(guard, env, Type::Boolean);
                let action = self.assignments(action, env, Some(VariableKind::State))?;
                Part::Own(Guarded { guard: guard?.expr, action, span })
            }
            syntax::Part::Mandatory(path) => {
                Part::Event { event: self.event(path, env)?, optional: false, span: path.span }
            }
            syntax::Part::Optional(path) => {
                Part::Event { event: self.event(path, env)?, optional: true, span: path.span }
            }
        })
    }

    fn event(&mut self, path: &Path, env: Env) -> Checked<usize> {
        self.report.count_nodes(1, path.span)?;
        let node =
            self.find(&path.parts, env).map_err(|missing| self.report_missing(missing, &path.parts, path.span, env))?;
        match self.entities[node.index()] {
            Entity::Event(event) => Ok(event as usize),
            _ => {
                let (name, noun) = (self.library.names.join(&path.parts), self.tree[node].kind.noun());
                self.fail(path.span, Diagnostic::error(format!("`{name}` is {noun}, not an event")))
            }
        }
    }

    /// Enters the events that are not hidden in the model, with their transitions.
    pub(super) fn events_and_transitions(&mut self) -> Checked<()> {
        let mut visible = Vec::with_capacity(self.events.len());
        for declared in 0..self.events.len() {
            if let Ok(Some(event)) = self.visible_event(declared) {
                self.model.events.push(event);
                visible.push(declared);
            }
        }
        // A transition that was dropped for an error would be missed by those that synchronise it.
        if self.report.has_errors() {
            return Err(Reported);
        }
        visible.iter().try_for_each(|&event| self.expand_event(event, self.tree[self.events[event].node].span))?;
        let mut transitions = Vec::with_capacity(visible.len());
        for (id, declared) in visible.into_iter().enumerate() {
            let declared = &mut self.events[declared];
            self.model.events[id].name = std::mem::take(&mut declared.name);
            if let Some(Lazy::Done(Ok(expanded))) = declared.expanded.take() {
                let event = EventId::new(id);
                transitions.extend(expanded.into_iter().map(|Guarded { guard, action, span }| Transition {
                    event,
                    guard,
                    action,
                    span,
                }));
            }
        }
        self.model.dynamics = Dynamics::Interleaved(transitions);
        Ok(())
    }

    /// The event with its attributes and as yet no name, unless it is hidden.
    fn visible_event(&mut self, declared: usize) -> Checked<Option<Event>> {
        let node = &self.tree[self.events[declared].node];
        let hidden = match node.setting(Name::HIDDEN) {
            Some(setting) => self.constant(setting.value, setting.into(), Type::Boolean)?.1.is_true(),
            None => false,
        };
        let mut event = Event::new(String::new(), None, node.span);
        let subject = (!hidden && !self.events[declared].hidden).then_some(declared);
        if let Some(setting) = node.setting(Name::DELAY)
            && let Some((delay, arguments)) = self.event_delay(setting, subject)?
        {
            (event.delay, event.delay_arguments) = (Some(delay), arguments);
        }
        if let Some(setting) = node.setting(Name::EXPECTATION) {
            self.expectation(setting, subject, &mut event)?;
        }
        if let Some(setting) = node.setting(Name::POLICY) {
            event.policy = self.policy(setting.value)?;
        }
        Ok(subject.map(|_| event))
    }

    /// `subject` is the event, or `None` if it is hidden and the value does not matter.
    fn expectation(&mut self, setting: Setting, subject: Option<usize>, event: &mut Event) -> Checked<()> {
        let span = setting.value.span;
        let typed = self.expression_of(setting.value, setting.into(), Type::Real)?;
        let Some(subject) = subject else { return Ok(()) };
        if typed.reads == Reads::Variables {
            return self.depends_on_state("expectation", subject, &typed, span);
        }
        let weight = self.evaluate(&typed, span)?.as_real().ok_or(Reported)?;
        if weight < 0.0 {
            let error = Diagnostic::error(format!(
                "the expectation of `{}` is negative: {weight:?}",
                self.events[subject].name
            ));
            return self.fail(span, self.with_parameters(error, std::slice::from_ref(&typed.expr)));
        }
        (event.expectation, event.expectation_definition) = (Some(weight), Some(typed.expr));
        Ok(())
    }

    fn policy(&mut self, value: &syntax::Expr) -> Checked<Policy> {
        let word = match &value.kind {
            syntax::ExprKind::Path(parts) if parts.len() == 1 => &self.library.names[parts[0]],
            syntax::ExprKind::Symbol(name) => &self.library.names[*name],
            _ => "",
        };
        match word {
            _ if word.eq_ignore_ascii_case("restart") => Ok(Policy::Restart),
            _ if word.eq_ignore_ascii_case("memory") => Ok(Policy::Memory),
            _ => self.fail(value.span, Diagnostic::error("a policy is `restart` or `memory`")),
        }
    }
}
