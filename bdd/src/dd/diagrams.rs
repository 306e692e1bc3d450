//! One oxidd manager, with the run's budget and its garbage collection.

use std::cell::Cell;

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, Manager, ManagerRef};
use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use super::{Bit, Kernel, LEAF_LEVEL, Level, Node, bit_of, current};
use crate::Count;

/// A node, its share of the unique table, and room for that table to grow.
const BYTES_PER_NODE: u64 = 32;
/// The capacity only reserves address space.
const MOST_NODES: u64 = 1 << 28;
const FIRST_COLLECTION: usize = 1 << 20;

/// A Boolean function. Equal functions are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bdd(pub(super) BDDFunction);

/// The store of all diagrams of one analysis.
pub struct Diagrams {
    pub(super) manager: BDDManagerRef,
    budget: Budget,
    bits: Bit,
    empty: Bdd,
    full: Bdd,
    next_collection: Cell<usize>,
    node_limit: Cell<Option<usize>>,
    overgrown: Cell<bool>,
    work: Cell<u64>,
    progress: Cell<u64>,
}

impl Bdd {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.0.node_count()
    }

    /// The first level that it tests.
    pub fn top(&self) -> Level {
        self.0.with_manager_shared(|manager, edge| manager.get_node(edge).level())
    }
}

impl Diagrams {
    /// Runs `body` with a fresh store for states of `bits` bits. Recursion is as deep as the bits are many.
    pub fn run<T>(bits: Bit, budget: &Budget, body: impl FnOnce(&Diagrams) -> Result<T>) -> Result<T> {
        let capacity = budget.memory().map_or(MOST_NODES, |bytes| (bytes / BYTES_PER_NODE).clamp(1 << 18, MOST_NODES));
        // The cache is cleared at start-up, which must not dominate a small model.
        let cache = (u64::from(bits).pow(2) * 64).clamp(1 << 10, 1 << 20).min(capacity / 8);
        let manager = oxidd::bdd::new_manager(capacity as usize, cache as usize, 1);
        manager.with_manager_exclusive(|manager| manager.add_vars(current(bits)));
        // While the manager is held, this thread allocates nodes without taking a lock.
        manager.with_manager_shared(|held| {
            body(&Diagrams {
                manager: manager.clone(),
                budget: budget.clone(),
                bits,
                empty: Bdd(BDDFunction::f(held)),
                full: Bdd(BDDFunction::t(held)),
                next_collection: Cell::new(FIRST_COLLECTION),
                node_limit: Cell::new(None),
                overgrown: Cell::new(false),
                work: Cell::new(0),
                progress: Cell::new(0),
            })
        })
    }

    /// The budget of the run.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The length of a state.
    pub fn bits(&self) -> Bit {
        self.bits
    }

    /// Makes operations fail once more nodes than this are alive: a poor variable order ends early.
    pub fn limit_nodes(&self, limit: Option<usize>) {
        self.node_limit.set(limit);
        self.next_collection.set(limit.map_or(self.next_collection.get(), |limit| (2 * limit).min(FIRST_COLLECTION)));
    }

    /// Lets operations run again, under the same limit, after one has outgrown it.
    pub fn recover(&self) {
        self.overgrown.set(false);
        self.limit_nodes(self.node_limit.get());
    }

    /// Whether an operation failed because of [`Diagrams::limit_nodes`].
    pub fn is_overgrown(&self) -> bool {
        self.overgrown.get()
    }

    /// How many operations and node constructions have run: a measure of time that is the same in every run.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// How far encoding has come, in Boolean operations: a measure that hardly hangs on the order.
    pub fn progress(&self) -> u64 {
        self.progress.get()
    }

    /// Notes that the model is encoded. From here on, operations say nothing of how much is left.
    pub fn finish_encoding(&self) {
        self.progress.set(u64::MAX);
    }

    /// Counts one unit of work, and now and then enforces the limits.
    #[inline]
    pub(super) fn tick(&self, interval: u64) -> Result<()> {
        self.work.set(self.work.get() + 1);
        if self.work.get() & (interval - 1) == 0 { self.enforce_limits() } else { Ok(()) }
    }

    #[cold]
    fn enforce_limits(&self) -> Result<()> {
        self.manager.with_manager_shared(|manager| {
            if manager.approx_num_inner_nodes() > self.next_collection.get() {
                manager.gc();
                let alive = manager.num_inner_nodes();
                let least = self.node_limit.get().map_or(FIRST_COLLECTION, |limit| (2 * limit).min(FIRST_COLLECTION));
                self.next_collection.set(least.max(2 * alive));
                self.overgrown.set(self.node_limit.get().is_some_and(|limit| alive > limit));
            }
        });
        if self.overgrown.get() { Err(self.budget.out_of_memory()) } else { self.budget.check() }
    }

    fn checked(&self, result: AllocResult<BDDFunction>) -> Result<Bdd> {
        let result = result.map_err(|_| self.budget.out_of_memory())?;
        self.progress.set(self.progress.get().saturating_add(1));
        self.tick(4)?;
        Ok(Bdd(result))
    }

    /// The constant function.
    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.full.clone() } else { self.empty.clone() }
    }

    /// Whether `f` holds nowhere.
    pub fn is_empty(&self, f: &Bdd) -> bool {
        *f == self.empty
    }

    /// Whether `f` holds everywhere.
    pub fn is_full(&self, f: &Bdd) -> bool {
        *f == self.full
    }

    /// The function that holds where each level has its value. The levels must ascend.
    pub fn cube(&self, literals: impl DoubleEndedIterator<Item = (Level, bool)>) -> Result<Bdd> {
        self.custom(|kernel| {
            let mut cube = kernel.full();
            for (level, value) in literals.rev() {
                cube = kernel.make(level, if value { [kernel.empty(), cube] } else { [cube, kernel.empty()] })?;
            }
            Ok(kernel.bdd(cube))
        })
    }

    /// The set of one state.
    pub fn state(&self, bits: &[bool]) -> Result<Bdd> {
        self.cube(bits.iter().enumerate().map(|(bit, &value)| (current(bit as Bit), value)))
    }

    /// `not f`.
    pub fn not(&self, f: &Bdd) -> Result<Bdd> {
        self.checked(f.0.not())
    }

    /// `f and g`.
    pub fn and(&self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.checked(f.0.and(&g.0))
    }

    /// `f or g`.
    pub fn or(&self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.checked(f.0.or(&g.0))
    }

    /// `f and not g`.
    pub fn minus(&self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.checked(g.0.imp_strict(&f.0))
    }

    /// `f == g`.
    pub fn equiv(&self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.checked(f.0.equiv(&g.0))
    }

    /// `if f then g else h`.
    pub fn ite(&self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        self.checked(f.0.ite(&g.0, &h.0))
    }

    /// Whether `f and g` holds somewhere.
    pub fn meets(&self, f: &Bdd, g: &Bdd) -> Result<bool> {
        Ok(!self.is_empty(&self.and(f, g)?))
    }

    /// The disjunction of any number of functions.
    pub fn any(&self, operands: impl IntoIterator<Item = Bdd>) -> Result<Bdd> {
        self.fold(operands, false, Self::or)
    }

    /// The conjunction of any number of functions.
    pub fn all(&self, operands: impl IntoIterator<Item = Bdd>) -> Result<Bdd> {
        self.fold(operands, true, Self::and)
    }

    /// Combines neighbours in the order pairwise: a fold from one end can be quadratic.
    fn fold(
        &self,
        operands: impl IntoIterator<Item = Bdd>,
        neutral: bool,
        combine: fn(&Self, &Bdd, &Bdd) -> Result<Bdd>,
    ) -> Result<Bdd> {
        let neutral = self.constant(neutral);
        let mut operands: Vec<Bdd> = operands.into_iter().filter(|operand| *operand != neutral).collect();
        if operands.len() > 2 {
            operands.sort_by_cached_key(Bdd::top);
        }
        while operands.len() > 1 {
            let pairs = operands.chunks(2).map(|pair| combine(self, &pair[0], pair.get(1).unwrap_or(&neutral)));
            operands = pairs.collect::<Result<_>>()?;
        }
        Ok(operands.pop().unwrap_or(neutral))
    }

    /// `f and g`, with the levels of the positive cube `levels` quantified away.
    pub fn and_exists(&self, f: &Bdd, g: &Bdd, levels: &Bdd) -> Result<Bdd> {
        self.checked(f.0.apply_exists(BooleanOperator::And, &g.0, &levels.0))
    }

    /// Whether a set holds a state.
    pub fn contains(&self, set: &Bdd, state: &[bool]) -> bool {
        self.custom(|kernel| {
            let mut node = kernel.node(set);
            while kernel.level(node) != LEAF_LEVEL {
                let level = kernel.level(node);
                node = kernel.cofactors(node, level)[usize::from(state[bit_of(level) as usize])];
            }
            node == kernel.full()
        })
    }

    /// The least state of a set.
    pub fn pick(&self, set: &Bdd) -> Option<Vec<bool>> {
        self.custom(|kernel| {
            let mut state = vec![false; self.bits as usize];
            let mut node = kernel.node(set);
            while kernel.level(node) != LEAF_LEVEL {
                let level = kernel.level(node);
                let [low, high] = kernel.cofactors(node, level);
                state[bit_of(level) as usize] = low == kernel.empty();
                node = if low == kernel.empty() { high } else { low };
            }
            (node == kernel.full()).then_some(state)
        })
    }

    /// The number of states in a set.
    pub fn count(&self, set: &Bdd) -> Count {
        self.custom(|kernel| count_from(kernel, kernel.node(set), 0, self.bits, &mut FxHashMap::default()))
    }
}

/// The assignments to the bits `from..bits` that satisfy `node`.
fn count_from<'a, 'id>(
    kernel: &Kernel<'a, 'id>,
    node: Node<'a, 'id>,
    from: Bit,
    bits: Bit,
    memo: &mut FxHashMap<Node<'a, 'id>, Count>,
) -> Count {
    let level = kernel.level(node);
    if level == LEAF_LEVEL {
        return Count::from(node == kernel.full()) << (bits - from) as usize;
    }
    if !memo.contains_key(&node) {
        let [low, high] =
            kernel.cofactors(node, level).map(|child| count_from(kernel, child, bit_of(level) + 1, bits, memo));
        memo.insert(node, low + high);
    }
    &memo[&node] << (bit_of(level) - from) as usize
}
