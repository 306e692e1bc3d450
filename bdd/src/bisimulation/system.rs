//! What bisimulation and listing read: relations with actions, and the kind of every state.

use saftool_markov::LabelId;

use crate::dd::{Bit, Forest, Relation, Relations, Tree};
use crate::reach::Gate;

saftool_frontend::index_type!(
    /// An entry of [`System::actions`].
    ActionId
);

/// What a step shows of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    /// Nothing: the adversary may take it.
    Internal,
    /// Its weight in the state's one random choice.
    Draw,
    /// Its rate.
    Rate,
    /// That it has the open rate with this number.
    OpenRate(u32),
    /// Its label.
    Label(LabelId),
}

/// One relation with its action.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The relation.
    pub relation: Relation,
    /// The action.
    pub action: ActionId,
    /// The rate or expectation; 0 where the action has none.
    pub weight: f64,
}

/// Which steps a state may take, as a set of flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mode(pub u8);

impl Mode {
    /// A label may tie with the state's internal steps, so none of them is inert and its weights keep their scale.
    pub const CONTESTED: Mode = Mode(1 << Gate::ALL.len());

    /// The flag of a gate.
    pub const fn of(gate: Gate) -> Mode {
        Mode(1 << gate as u8)
    }

    /// Whether it has any flag of `other`.
    pub fn has(self, other: Mode) -> bool {
        self.0 & other.0 != 0
    }

    /// The flags of both.
    pub fn with(self, other: Mode) -> Mode {
        Mode(self.0 | other.0)
    }
}

/// What no step may change unseen: the first partition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class {
    /// Whether the hazard counts.
    pub hazard: bool,
    /// The enabled labels whose clocks restart, in ascending order.
    pub enabled: Vec<LabelId>,
}

/// All that is known of a state apart from its steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kind {
    /// Which steps it may take.
    pub mode: Mode,
    /// Its block in the first partition.
    pub class: Class,
}

impl Kind {
    /// Whether runs end here, in the hazard.
    pub fn is_final(&self) -> bool {
        self.class.hazard && self.mode == Mode::default()
    }
}

/// A transition system, detached from the store that it was built in.
pub struct System {
    /// The length of a state.
    pub bits: Bit,
    /// The initial state.
    pub initial: Vec<bool>,
    /// The relations of `steps`.
    pub relations: Relations,
    /// Sorted by the first bit of their relations. Those that a state may take lead to states of the system.
    pub steps: Vec<Step>,
    /// Each action, with the flag that a state needs to take it.
    pub actions: Vec<(Action, Mode)>,
    /// The nodes of `states`.
    pub forest: Forest,
    /// For each state, its position in `kinds`; 0 for a bit vector that is no state.
    pub states: Tree,
    /// The kinds; the first is unused.
    pub kinds: Vec<Kind>,
}

impl System {
    /// Drops the empty steps and puts the rest in order.
    pub fn sort_steps(&mut self) {
        self.steps.retain(|step| step.relation != Relation::EMPTY);
        self.steps.sort_by_key(|step| self.relations.top(step.relation));
    }

    /// The first bit of the step at `position`; past every bit if there is no such step.
    pub fn first_bit(&self, position: usize) -> Bit {
        self.relations.top(self.steps.get(position).map_or(Relation::EMPTY, |step| step.relation))
    }
}
