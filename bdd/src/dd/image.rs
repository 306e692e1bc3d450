//! Images of sets under relations, and their closure by saturation.
//!
//! The image conjoins, quantifies and renames in one recursion, and stops below the last bit that
//! the relation touches. Saturation (Ciardo, Lüttgen and Siminiceanu 2001) closes each node under
//! the relations that start at or below it before it fires any that start above. Priorities and
//! absorbing states would make every relation start at the top, so they travel down beside the
//! set as *gates* (after Zhao and Ciardo 2009).

use rustc_hash::FxHashMap;
use saftool_frontend::Result;

use super::{Bdd, Bit, Diagrams, Kernel, Node, Relation, Relations, bit_of, current};

/// How many gates a saturation has.
pub const GATES: usize = 3;

/// A relation that applies only to the states in one gate.
#[derive(Clone, Copy, Debug)]
pub struct Gated {
    /// The relation.
    pub relation: Relation,
    /// The position of its gate.
    pub gate: usize,
}

/// Which way an image goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// To successors.
    Forward,
    /// To predecessors.
    Backward,
}

impl Diagrams {
    /// The states one step from `set` under any of `relations`.
    pub fn image(
        &self,
        table: &Relations,
        relations: impl IntoIterator<Item = Relation>,
        set: &Bdd,
        direction: Direction,
    ) -> Result<Bdd> {
        let relations = relations.into_iter().map(|relation| Gated { relation, gate: 0 });
        self.custom(|kernel| {
            let image = Sweep::new(kernel, table, relations, direction).step(kernel.node(set), 0)?;
            Ok(kernel.bdd(image))
        })
    }

    /// The states that any number of steps reach from `set`.
    pub fn saturate(
        &self,
        table: &Relations,
        relations: impl IntoIterator<Item = Gated>,
        gates: [&Bdd; GATES],
        set: &Bdd,
    ) -> Result<Bdd> {
        self.custom(|kernel| {
            let mut sweep = Sweep::new(kernel, table, relations, Direction::Forward);
            let gates = std::array::from_fn(|gate| {
                let used = sweep.relations.iter().any(|gated| gated.gate == gate);
                if used { kernel.node(gates[gate]) } else { kernel.empty() }
            });
            Ok(kernel.bdd(sweep.saturate(kernel.node(set), gates, 0)?))
        })
    }
}

type Memo<'a, 'id, Key> = FxHashMap<Key, Node<'a, 'id>>;
type Gates<'a, 'id> = [Node<'a, 'id>; GATES];

struct Sweep<'s, 'a, 'id: 'a> {
    kernel: &'s Kernel<'a, 'id>,
    table: &'s Relations,
    /// Sorted by their first bit.
    relations: Vec<Gated>,
    direction: Direction,
    junctions: [Memo<'a, 'id, [Node<'a, 'id>; 2]>; 2],
    images: Memo<'a, 'id, (Node<'a, 'id>, Relation)>,
    steps: Memo<'a, 'id, (Node<'a, 'id>, u32)>,
    closures: Memo<'a, 'id, (Node<'a, 'id>, Gates<'a, 'id>, u32)>,
}

impl<'s, 'a, 'id> Sweep<'s, 'a, 'id> {
    fn new(
        kernel: &'s Kernel<'a, 'id>,
        table: &'s Relations,
        relations: impl IntoIterator<Item = Gated>,
        direction: Direction,
    ) -> Self {
        let mut relations: Vec<Gated> =
            relations.into_iter().filter(|gated| gated.relation != Relation::EMPTY).collect();
        relations.sort_by_key(|gated| table.top(gated.relation));
        let (junctions, images, steps, closures) = Default::default();
        Sweep { kernel, table, relations, direction, junctions, images, steps, closures }
    }

    /// The first bit of the relation at `first`, and the end of the run of those that share it.
    fn group(&self, first: usize) -> (Bit, usize) {
        let top = self.table.top(self.relations[first].relation);
        (top, first + self.relations[first..].partition_point(|gated| self.table.top(gated.relation) == top))
    }

    /// Union if `UNION`, otherwise intersection.
    fn junction<const UNION: bool>(&mut self, f: Node<'a, 'id>, g: Node<'a, 'id>) -> Result<Node<'a, 'id>> {
        let kernel = self.kernel;
        let (neutral, deciding) = if UNION { (kernel.empty(), kernel.full()) } else { (kernel.full(), kernel.empty()) };
        if f == g || g == neutral || f == deciding {
            return Ok(f);
        }
        if f == neutral || g == deciding {
            return Ok(g);
        }
        let key = [f.min(g), f.max(g)];
        if let Some(&known) = self.junctions[usize::from(UNION)].get(&key) {
            return Ok(known);
        }
        let level = kernel.level(f).min(kernel.level(g));
        let ([f0, f1], [g0, g1]) = (kernel.cofactors(f, level), kernel.cofactors(g, level));
        let result = kernel.make(level, [self.junction::<UNION>(f0, g0)?, self.junction::<UNION>(f1, g1)?])?;
        self.junctions[usize::from(UNION)].insert(key, result);
        Ok(result)
    }

    fn image(&mut self, set: Node<'a, 'id>, relation: Relation) -> Result<Node<'a, 'id>> {
        let kernel = self.kernel;
        if set == kernel.empty() || relation == Relation::EMPTY {
            return Ok(kernel.empty());
        }
        if relation == Relation::IDENTITY {
            return Ok(set);
        }
        if let Some(&known) = self.images.get(&(set, relation)) {
            return Ok(known);
        }
        let bit = bit_of(kernel.level(set)).min(self.table.top(relation));
        let (sources, branches) = (kernel.cofactors(set, current(bit)), self.table.branches(relation, bit));
        let mut children = [kernel.empty(); 2];
        for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let rest = if self.direction == Direction::Forward { branches[from][to] } else { branches[to][from] };
            let part = self.image(sources[from], rest)?;
            children[to] = self.junction::<true>(children[to], part)?;
        }
        let result = kernel.make(current(bit), children)?;
        self.images.insert((set, relation), result);
        Ok(result)
    }

    /// The union of the images under the relations from `first` on.
    fn step(&mut self, set: Node<'a, 'id>, first: usize) -> Result<Node<'a, 'id>> {
        let kernel = self.kernel;
        if set == kernel.empty() || first == self.relations.len() {
            return Ok(kernel.empty());
        }
        if let Some(&known) = self.steps.get(&(set, first as u32)) {
            return Ok(known);
        }
        let ((top, end), level) = (self.group(first), kernel.level(set));
        let result = if bit_of(level) < top {
            let [low, high] = kernel.cofactors(set, level);
            kernel.make(level, [self.step(low, first)?, self.step(high, first)?])?
        } else {
            let mut union = self.step(set, end)?;
            for position in first..end {
                let image = self.image(set, self.relations[position].relation)?;
                union = self.junction::<true>(union, image)?;
            }
            union
        };
        self.steps.insert((set, first as u32), result);
        Ok(result)
    }

    /// The closure under the relations from `first` on.
    fn saturate(&mut self, set: Node<'a, 'id>, gates: Gates<'a, 'id>, first: usize) -> Result<Node<'a, 'id>> {
        let kernel = self.kernel;
        let settled = set == kernel.empty() || set == kernel.full() || gates == [kernel.empty(); GATES];
        if settled || first == self.relations.len() {
            return Ok(set);
        }
        if let Some(&known) = self.closures.get(&(set, gates, first as u32)) {
            return Ok(known);
        }
        let (top, end) = self.group(first);
        let level = gates.iter().fold(kernel.level(set), |level, &gate| level.min(kernel.level(gate)));
        let result = if bit_of(level) < top {
            let [low, high] = [0, 1].map(|value| gates.map(|gate| kernel.cofactors(gate, level)[value]));
            let sets = kernel.cofactors(set, level);
            kernel.make(level, [self.saturate(sets[0], low, first)?, self.saturate(sets[1], high, first)?])?
        } else {
            self.saturate_group(set, gates, first, end)?
        };
        self.closures.insert((set, gates, first as u32), result);
        self.closures.insert((result, gates, first as u32), result);
        Ok(result)
    }

    fn saturate_group(
        &mut self,
        set: Node<'a, 'id>,
        gates: Gates<'a, 'id>,
        first: usize,
        end: usize,
    ) -> Result<Node<'a, 'id>> {
        let mut reached = self.saturate(set, gates, end)?;
        loop {
            let before = reached;
            for position in first..end {
                let Gated { relation, gate } = self.relations[position];
                let sources = self.junction::<false>(reached, gates[gate])?;
                let image = self.image(sources, relation)?;
                reached = self.junction::<true>(reached, image)?;
            }
            if reached == before {
                return Ok(reached);
            }
            reached = self.saturate(reached, gates, end)?;
        }
    }
}
