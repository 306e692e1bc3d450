//! Events, their attributes, and the transitions that they label.

use smallvec::SmallVec;

use super::expression::Reads;
use super::synchronize::{Guarded, Part, Synchronization};
use super::{Entity, Env, Flattener, Lazy};
use crate::Diagnostic;
use crate::altarica::hierarchy::{NodeId, Setting};
use crate::altarica::names::Name;
use crate::altarica::report::{Checked, Reported, all};
use crate::altarica::syntax::{self, Body, Instruction, Path};
use crate::model::{Dynamics, Event, EventId, Policy, Transition, Type, VariableKind};

/// An event, which may be hidden.
pub(super) struct Declared {
    node: NodeId,
    pub name: String,
    /// Whether `hide` names it.
    hidden: bool,
    /// Its transitions: the plain ones, and once they are expanded those of its synchronisations.
    pub transitions: SmallVec<[Guarded; 1]>,
    /// Those that are still to be expanded.
    pub synchronizations: Vec<Synchronization>,
    pub expansion: Lazy<()>,
}

impl Declared {
    pub fn new(node: NodeId, name: String) -> Declared {
        Declared {
            node,
            name,
            hidden: false,
            transitions: SmallVec::new(),
            synchronizations: Vec::new(),
            expansion: Lazy::Pending,
        }
    }
}

impl Flattener<'_, '_> {
    /// Checks the transitions and assertions of a body, for one object.
    pub(super) fn behaviour(&mut self, body: &Body, env: Env) {
        for transition in &body.transitions {
            let _ = self.transition(transition, env);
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

    fn transition(&mut self, transition: &syntax::Transition, env: Env) -> Checked<()> {
        let (event, span) = (self.event(&transition.event, env), transition.span);
        if let [syntax::Part::Guarded(guard, action)] = &transition.parts[..] {
            let plain = Guarded { span, ..self.guarded(guard, action, env)? };
            self.events[event?].transitions.push(plain);
        } else {
            let parts = all(transition.parts.iter().map(|part| self.part(part, env)))?;
            self.events[event?].synchronizations.push(Synchronization { parts, span });
        }
        self.report.count_elements(1, span)
    }

    fn guarded(&mut self, guard: &syntax::Expr, action: &Instruction, env: Env) -> Checked<Guarded> {
        let typed = self.expression_of(guard, env, Type::Boolean);
        let action = self.assignments(action, env, Some(VariableKind::State))?;
        Ok(Guarded { guard: typed?.expr, action, span: guard.span })
    }

    fn part(&mut self, part: &syntax::Part, env: Env) -> Checked<Part> {
        Ok(match part {
            syntax::Part::Guarded(guard, action) => Part::Own(self.guarded(guard, action, env)?),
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
            let labelled =
                |Guarded { guard, action, span }| Transition { event: EventId::new(id), guard, action, span };
            transitions.extend(declared.transitions.drain(..).map(labelled));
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
        let weight = self.number(&typed, span)?;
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
