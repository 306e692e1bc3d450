//! The bits of a symbolic state that say which failure modes have occurred.

use rustc_hash::FxHashMap;
use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;
use saftool_frontend::model::Value;

use super::history::History;
use crate::dd::{self, Bdd, Diagrams, Level, Tree, current};
use crate::encode::Layout;
use crate::statics::circuit::LeafId;
use crate::statics::forest::{Forest, Input, Module};
use crate::statics::kernel::{Diagram, Edge, Functions};

/// The flags of a [`History`] in one layout.
pub struct Flags<'a> {
    pub diagrams: &'a Diagrams,
    /// The level of each flag that can change, in ascending order.
    levels: Vec<(Level, ModeId)>,
    /// The modes that have occurred in every state.
    certain: Vec<ModeId>,
}

impl<'a> Flags<'a> {
    pub fn new(diagrams: &'a Diagrams, layout: &Layout, history: &History) -> Self {
        let (mut levels, mut certain) = (Vec::new(), Vec::new());
        for &(mode, flag) in &history.flags {
            if history.model[flag].default == Value::Boolean(true) {
                certain.push(mode);
            } else {
                levels.extend(layout.field(flag).bits.clone().map(|bit| (current(bit), mode)));
            }
        }
        levels.sort_unstable();
        Flags { diagrams, levels, certain }
    }

    /// The states in which the flags of the `chosen` modes have this value, if they can change.
    pub fn all(&self, chosen: impl Fn(ModeId) -> bool, value: bool) -> Result<Bdd> {
        self.diagrams.cube(self.levels.iter().filter(|flag| chosen(flag.1)).map(|flag| (flag.0, value)))
    }

    /// Which sets of failure modes have occurred in some of `states`, and the mode of each leaf.
    pub fn occurred(&self, states: &Bdd) -> Result<(Forest, Vec<Option<ModeId>>)> {
        let diagrams = self.diagrams;
        let first = self.certain.len() as Level;
        let places: FxHashMap<Level, Level> = self.levels.iter().map(|flag| flag.0).zip(first..).collect();
        let others: Vec<Level> =
            (0..diagrams.bits()).map(current).filter(|level| !places.contains_key(level)).collect();
        let others = diagrams.cube(others.into_iter().map(|level| (level, true)))?;
        let mut flat = dd::Forest::default();
        let root = flat.freeze(diagrams, &diagrams.and_exists(states, &diagrams.constant(true), &others)?);
        let (mut functions, mut made) = (Functions::new(Vec::new(), diagrams.budget()), Vec::new());
        let edge =
            |made: &[Edge], tree: Tree| tree.value().map_or_else(|| made[tree.index()], |leaf| Edge::at(leaf as usize));
        for (level, [low, high]) in flat.nodes() {
            made.push(functions.decide(places[level], edge(&made, *low), edge(&made, *high)));
        }
        let root = (0..first).rfold(edge(&made, root), |below, level| functions.decide(level, Edge::ZERO, below));
        let modes: Vec<_> =
            self.certain.iter().copied().chain(self.levels.iter().map(|flag| flag.1)).map(Some).collect();
        let inputs = (0..modes.len()).map(|leaf| Input::Leaf(LeafId::new(leaf))).collect();
        let module = Module { function: Diagram::extract(functions.store(), root), inputs, monotone: false };
        Ok((Forest { modules: vec![module] }, modes))
    }
}
