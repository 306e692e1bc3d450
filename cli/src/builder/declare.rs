//! The builder: it records declarations, and the mistakes among them.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering};

use saftool_frontend::Diagnostic;

use super::event::{Delay, Event, Participant, Update};
use super::expr::{Expr, Flow, Parameter, State, phrase};
use super::phrase::{MemberId, Phrase};
use super::value::Value;

/// Words that mean something else in an expression or a path.
const RESERVED: [&str; 11] = ["and", "or", "not", "if", "then", "else", "case", "true", "false", "main", "owner"];

pub(super) const FOREIGN: &str = "a variable, parameter or event of another builder is used";

/// The place in the user's Rust source that made something.
pub(super) type Caller = &'static Location<'static>;

/// A model in the making. Each declaration goes into the [`component`](Builder::component) that is open.
///
/// Names are letters, digits and `_`, and differ within a component. Results show them as paths
/// such as `Line1.Pump.failure`.
#[derive(Debug)]
pub struct Builder {
    pub(super) id: u64,
    /// The first is the model's own block.
    pub(super) members: Vec<Member>,
    open: usize,
    names: HashMap<(usize, String), Caller>,
    pub(super) domains: BTreeMap<&'static str, Vec<String>>,
    pub(super) mistakes: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(super) struct Member {
    pub name: String,
    /// The block that it is declared in.
    pub owner: usize,
    pub caller: Caller,
    pub kind: Kind,
}

#[derive(Debug)]
pub(super) enum Kind {
    Block(Block),
    /// A state variable, a parameter or an observer.
    Declaration(Phrase),
    Flow {
        declaration: Phrase,
        definition: Option<Caller>,
    },
    Event {
        attributes: Vec<Phrase>,
        hidden: bool,
    },
}

#[derive(Debug, Default)]
pub(super) struct Block {
    pub comments: Vec<String>,
    pub members: Vec<usize>,
    pub transitions: Vec<(Phrase, Caller)>,
    pub assertions: Vec<(Phrase, Caller)>,
}

/// A mistake in the call at `caller`.
pub(super) fn mistake(message: impl Into<String>, caller: Caller) -> Diagnostic {
    Diagnostic::error(message).note(format!("built at {caller}"))
}

impl Builder {
    /// An empty model.
    #[track_caller]
    pub fn new(name: &str) -> Builder {
        static BUILDERS: AtomicU64 = AtomicU64::new(0);
        let top =
            Member { name: name.into(), owner: 0, caller: Location::caller(), kind: Kind::Block(Block::default()) };
        let mut builder = Builder {
            id: BUILDERS.fetch_add(1, Ordering::Relaxed),
            members: vec![top],
            open: 0,
            names: HashMap::new(),
            domains: BTreeMap::new(),
            mistakes: Vec::new(),
        };
        builder.check_name(name);
        builder
    }

    /// Declares a component, has `describe` fill it, and passes on what that returns: the handles
    /// through which the component is wired.
    #[track_caller]
    pub fn component<R>(&mut self, name: &str, describe: impl FnOnce(&mut Builder) -> R) -> R {
        let outer = self.open;
        self.open = self.declare(name, Kind::Block(Block::default())).index;
        let interface = describe(self);
        self.open = outer;
        interface
    }

    /// Puts a comment above the open component in the model's text.
    pub fn comment(&mut self, text: &str) {
        self.edit_block(self.open, |block| block.comments.extend(text.split(['\n', '\r']).map(String::from)));
    }

    /// Declares a state variable.
    #[track_caller]
    pub fn state<T: Value>(&mut self, name: &str, initial: T) -> State<T> {
        let declaration = self.typed::<T>("", name).then_text(" (init = ").then(phrase::<T>(initial)).then_text(");");
        State(self.declare(name, Kind::Declaration(declaration)), PhantomData)
    }

    /// Declares a flow variable, to be [defined](Builder::define) later. It has the value `reset`
    /// where a loop of flows leaves it open.
    #[track_caller]
    pub fn flow<T: Value>(&mut self, name: &str, reset: T) -> Flow<T> {
        self.flow_with(name, phrase::<T>(reset))
    }

    /// Declares a flow variable and defines it. In a loop of flows its reset value is `false`, 0 or
    /// the first of its domain.
    #[track_caller]
    pub fn derived<T: Value>(&mut self, name: &str, value: impl Into<Expr<T>>) -> Flow<T> {
        let no_value = || Phrase::mistake(format!("the domain `{}` has no values", T::TYPE));
        let flow = self.flow_with(name, T::any().map_or_else(no_value, T::literal));
        self.define(flow, value);
        flow
    }

    /// Says what a flow equals in every state. Each flow is defined exactly once.
    #[track_caller]
    pub fn define<T: Value>(&mut self, flow: Flow<T>, value: impl Into<Expr<T>>) {
        let caller = Location::caller();
        if let Some(Member { name, kind: Kind::Flow { definition, .. }, .. }) = self.own(flow.0)
            && let Some(first) = definition.replace(caller)
        {
            let twice = mistake(format!("the flow `{name}` is defined twice"), caller);
            self.mistakes.push(twice.note(format!("first defined at {first}")));
        }
        let assertion = phrase::<T>(flow).then_text(" := ").then(phrase(value)).then_text(";");
        self.edit_block(self.open, |block| block.assertions.push((assertion, caller)));
    }

    /// Declares a parameter. Its value may mention other parameters.
    #[track_caller]
    pub fn parameter<T: Value>(&mut self, name: &str, value: impl Into<Expr<T>>) -> Parameter<T> {
        let declaration = self.typed::<T>("parameter ", name).then_text(" = ").then(phrase(value)).then_text(";");
        Parameter(self.declare(name, Kind::Declaration(declaration)), PhantomData)
    }

    /// Names an expression. The observer `hazard`, or else the only Boolean one, is the default hazard.
    #[track_caller]
    pub fn observer<T: Value>(&mut self, name: &str, value: impl Into<Expr<T>>) {
        let declaration = self.typed::<T>("observer ", name).then_text(" = ").then(phrase(value)).then_text(";");
        self.declare(name, Kind::Declaration(declaration));
    }

    /// Declares an event.
    #[track_caller]
    pub fn event(&mut self, name: &str, delay: Delay) -> Event {
        Event(self.declare(name, Kind::Event { attributes: delay.attributes(), hidden: false }))
    }

    /// Lets the event happen only as part of a synchronisation.
    #[track_caller]
    pub fn hide(&mut self, event: Event) {
        if let Some(Member { kind: Kind::Event { hidden, .. }, .. }) = self.own(event.0) {
            *hidden = true;
        }
    }

    /// Lets the event make these updates where the guard holds. An event may have several transitions.
    #[track_caller]
    pub fn transition(
        &mut self,
        event: Event,
        guard: impl Into<Expr<bool>>,
        updates: impl IntoIterator<Item = Update>,
    ) {
        self.synchronise(event, [Participant::guarded(guard, updates)]);
    }

    /// Lets the event fire the transitions of other events at once. If all of them are optional
    /// and there are several, at least one must be enabled.
    ///
    /// ```
    /// use saftool::builder::{Builder, Delay};
    ///
    /// let mut plant = Builder::new("Plant");
    /// let failures = ["A", "B"].map(|name| {
    ///     plant.component(name, |unit| {
    ///         let (up, failure) = (unit.state("up", true), unit.event("failure", Delay::exponential(1e-4)));
    ///         unit.transition(failure, up, [up.set(false)]);
    ///         failure
    ///     })
    /// });
    /// let flood = plant.event("flood", Delay::exponential(1e-6));
    /// plant.synchronise(flood, failures.map(|failure| failure.optional()));
    /// assert!(plant.text()?.contains("flood: ?A.failure & ?B.failure;"));
    /// # Ok::<(), saftool::Error>(())
    /// ```
    #[track_caller]
    pub fn synchronise(&mut self, event: Event, participants: impl IntoIterator<Item = Participant>) {
        let caller = Location::caller();
        let Some(&mut Member { owner, .. }) = self.own(event.0) else { return };
        let mut participants: Vec<Participant> = participants.into_iter().collect();
        participants.sort_by_key(|participant| participant.local);
        let end = if participants.last().is_some_and(|last| last.local) { "" } else { ";" };
        let parts = Phrase::list(participants.into_iter().map(|participant| participant.phrase), " & ");
        let parts = parts.unwrap_or_else(|| Phrase::mistake("a synchronisation has no participants".into()));
        let transition = Phrase::member(event.0).then_text(": ").then(parts).then_text(end);
        self.edit_block(owner, |block| block.transitions.push((transition, caller)));
    }

    #[track_caller]
    fn flow_with<T: Value>(&mut self, name: &str, reset: Phrase) -> Flow<T> {
        let declaration = self.typed::<T>("", name).then_text(" (reset = ").then(reset).then_text(");");
        Flow(self.declare(name, Kind::Flow { declaration, definition: None }), PhantomData)
    }

    /// The start of a declaration of type `T`. A domain is recorded at its first use.
    #[track_caller]
    fn typed<T: Value>(&mut self, keyword: &str, name: &str) -> Phrase {
        self.use_type::<T>();
        Phrase::text(format!("{keyword}{} {name}", T::TYPE))
    }

    #[track_caller]
    fn use_type<T: Value>(&mut self) {
        let Some(symbols) = T::symbols() else { return };
        match self.domains.get(T::TYPE) {
            Some(known) if *known == symbols => {}
            Some(_) => self.mistakes.push(mistake(format!("two domains are named `{}`", T::TYPE), Location::caller())),
            None => {
                for name in symbols.iter().map(String::as_str).chain([T::TYPE]) {
                    self.check_name(name);
                }
                self.domains.insert(T::TYPE, symbols);
            }
        }
    }

    #[track_caller]
    fn declare(&mut self, name: &str, kind: Kind) -> MemberId {
        let (index, caller) = (self.members.len(), Location::caller());
        self.check_name(name);
        if let Some(first) = self.names.insert((self.open, name.into()), caller) {
            let twice = mistake(format!("`{name}` is declared twice in `{}`", self.members[self.open].name), caller);
            self.mistakes.push(twice.note(format!("first declared at {first}")));
        }
        self.members.push(Member { name: name.into(), owner: self.open, caller, kind });
        self.edit_block(self.open, |block| block.members.push(index));
        MemberId { builder: self.id, index }
    }

    #[track_caller]
    fn check_name(&mut self, name: &str) {
        let is_identifier = name.starts_with(|c: char| !c.is_ascii_digit())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_identifier || RESERVED.contains(&name) {
            let hint = format!(
                "a name is letters, digits and `_`, starts with no digit, and is none of: {}",
                RESERVED.join(", ")
            );
            self.mistakes.push(mistake(format!("{name:?} cannot be a name"), Location::caller()).hint(hint));
        }
    }

    /// The member, unless another builder declared it.
    #[track_caller]
    fn own(&mut self, id: MemberId) -> Option<&mut Member> {
        if id.builder != self.id {
            self.mistakes.push(mistake(FOREIGN, Location::caller()));
            return None;
        }
        self.members.get_mut(id.index)
    }

    fn edit_block(&mut self, index: usize, edit: impl FnOnce(&mut Block)) {
        if let Kind::Block(block) = &mut self.members[index].kind {
            edit(block);
        }
    }
}
