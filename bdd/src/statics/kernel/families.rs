//! ZBDDs: families of sets, and the minimal solutions of a function (Rauzy, "New algorithms for
//! fault trees analysis", 1993). A node's high edge is never `ZERO`.

use rustc_hash::FxHashMap;
use saftool_frontend::Budget;

use super::store::Key;
use super::{ANY_ORDER, Diagram, Edge, Level, Node, Outcome, Store};

/// What tells the operators apart in the store's memory.
enum Operation {
    Union,
    Difference,
    Without,
    Minimal,
    Append,
    /// Followed by one number for each order.
    Trim,
}

/// Families of sets over one order of variables.
pub struct Families {
    store: Store,
}

/// A function whose minimal solutions are sought.
pub struct Search<'a> {
    pub function: &'a Diagram,
    /// For each level of the function, its level in the family, and whether it adds to the order.
    pub levels: &'a [(Level, bool)],
    /// Whether the function is known never to fall when a variable rises.
    pub monotone: bool,
}

/// The solutions found so far: of each edge without a limit on the order, and with one.
struct Solved(Vec<Option<Edge>>, FxHashMap<(Edge, u32), Edge>);

impl Families {
    pub fn new(budget: &Budget) -> Families {
        Families { store: Store::new(budget) }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// The sets of `low`, and those of `high` with the variable at `level` added.
    pub fn decide(&mut self, level: Level, low: Edge, high: Edge) -> Edge {
        if high == Edge::ZERO { low } else { self.store.intern(Node { level, low, high }) }
    }

    /// The minimal sets of variables, of at most `order`, that alone make the function true.
    pub fn minimal_solutions(&mut self, search: &Search, order: u32) -> Outcome {
        let mut solved = Solved(vec![None; 2 * search.function.nodes.len()], FxHashMap::default());
        let order = if order as usize >= search.levels.len() { ANY_ORDER } else { order };
        self.solve(search, search.function.root, order, &mut solved)
    }

    fn solve(&mut self, search: &Search, f: Edge, order: u32, solved: &mut Solved) -> Outcome {
        if f.is_terminal() {
            return Ok(f);
        }
        if let Some(known) = if order == ANY_ORDER { solved.0[f.slot()] } else { solved.1.get(&(f, order)).copied() } {
            return Ok(known);
        }
        let node = search.function.node(f);
        let (level, counts) = search.levels[node.level as usize];
        let low = self.solve(search, node.low, order, solved)?;
        let left = if order == ANY_ORDER { Some(order) } else { order.checked_sub(counts.into()) };
        let high = match left.filter(|_| low != Edge::ONE) {
            Some(left) => self.solve(search, node.high, left, solved)?,
            None => Edge::ZERO,
        };
        // If monotone, a minimal solution of the high side that solves the low side is minimal there too.
        let high = if search.monotone { self.difference(high, low)? } else { self.without(high, low)? };
        let result = self.decide(level, low, high);
        if order == ANY_ORDER {
            solved.0[f.slot()] = Some(result);
        } else {
            solved.1.insert((f, order), result);
        }
        Ok(result)
    }

    pub fn union(&mut self, f: Edge, g: Edge) -> Outcome {
        let (g, f) = (f.min(g), f.max(g));
        if g == Edge::ZERO || f == g {
            return Ok(f);
        }
        self.remembered((f, g, Operation::Union as u32), |this| {
            let level = this.store.node(f).level.min(this.store.node(g).level);
            let (f, g) = (this.split(f, level), this.split(g, level));
            let (low, high) = (this.union(f.0, g.0)?, this.union(f.1, g.1)?);
            Ok(this.decide(level, low, high))
        })
    }

    /// The sets of `f` that are not in `g`, where no set of `g` contains another.
    fn difference(&mut self, f: Edge, g: Edge) -> Outcome {
        let (node, g) = (self.store.node(f), self.within_reach(f, g));
        if f == g || g == Edge::ZERO {
            return Ok(if f == g { Edge::ZERO } else { f });
        }
        self.remembered((f, g, Operation::Difference as u32), |this| {
            let g = this.split(g, node.level);
            let (low, high) = (this.difference(node.low, g.0)?, this.difference(node.high, g.1)?);
            Ok(if (low, high) == (node.low, node.high) { f } else { this.decide(node.level, low, high) })
        })
    }

    /// The sets of `f` that contain no set of `g`, where no set of `g` contains another.
    fn without(&mut self, f: Edge, g: Edge) -> Outcome {
        let (node, g) = (self.store.node(f), self.within_reach(f, g));
        if f == g || g.is_terminal() {
            return Ok(if g == Edge::ZERO { f } else { Edge::ZERO });
        }
        self.remembered((f, g, Operation::Without as u32), |this| {
            let g = this.split(g, node.level);
            let (low, high) = (this.without(node.low, g.0)?, this.without(node.high, g.1)?);
            let high = this.without(high, g.0)?;
            Ok(if (low, high) == (node.low, node.high) { f } else { this.decide(node.level, low, high) })
        })
    }

    /// The sets of `f` that contain no other.
    pub fn minimal(&mut self, f: Edge) -> Outcome {
        if f.is_terminal() {
            return Ok(f);
        }
        self.remembered((f, f, Operation::Minimal as u32), |this| {
            let node = this.store.node(f);
            let (low, high) = (this.minimal(node.low)?, this.minimal(node.high)?);
            let high = this.without(high, low)?;
            Ok(this.decide(node.level, low, high))
        })
    }

    /// The sets of `f` with at most `order` members.
    pub fn trim(&mut self, f: Edge, order: u32) -> Outcome {
        if f.is_terminal() || order >= ANY_ORDER - Operation::Trim as u32 {
            return Ok(f);
        }
        self.remembered((f, f, Operation::Trim as u32 + order), |this| {
            let node = this.store.node(f);
            let low = this.trim(node.low, order)?;
            let high = if order == 0 { Edge::ZERO } else { this.trim(node.high, order - 1)? };
            Ok(this.decide(node.level, low, high))
        })
    }

    /// Makes each node of a family anew, from its level and its children made anew.
    pub fn rebuild(&mut self, root: Edge, make: impl Fn(&mut Families, Node) -> Outcome) -> Outcome {
        let old = Diagram::extract(&self.store, root);
        let mut made = vec![Edge::ZERO];
        let image = |made: &[Edge], edge: Edge| if edge.is_terminal() { edge } else { made[edge.index()] };
        for node in &old.nodes[1..] {
            let node = Node { level: node.level, low: image(&made, node.low), high: image(&made, node.high) };
            made.push(make(self, node)?);
        }
        Ok(image(&made, old.root))
    }

    /// As [`Families::decide`], with each set of `module` in place of one variable. None of those
    /// sets is empty, and their variables lie above `low` and `high`.
    pub fn graft(&mut self, module: Edge, low: Edge, high: Edge) -> Outcome {
        if module == Edge::ZERO || high == Edge::ZERO {
            return Ok(low);
        }
        if low == Edge::ZERO {
            return self.append(module, high);
        }
        let node = self.store.node(module);
        let (low, high) = (self.graft(node.low, low, high)?, self.append(node.high, high)?);
        Ok(self.decide(node.level, low, high))
    }

    /// Each set of `f` joined with each set of `g`, which lies below it and is not `ZERO`.
    fn append(&mut self, f: Edge, g: Edge) -> Outcome {
        if f.is_terminal() || g == Edge::ONE {
            return Ok(if f == Edge::ONE { g } else { f });
        }
        self.remembered((f, g, Operation::Append as u32), |this| {
            let node = this.store.node(f);
            let (low, high) = (this.append(node.low, g)?, this.append(node.high, g)?);
            Ok(this.decide(node.level, low, high))
        })
    }

    /// The sets of `g`, where none contains another, that have no variable above those of `f`.
    fn within_reach(&self, f: Edge, mut g: Edge) -> Edge {
        if f.is_terminal() {
            return if g == Edge::ONE { f } else { Edge::ZERO };
        }
        while self.store.node(g).level < self.store.node(f).level {
            g = self.store.node(g).low;
        }
        g
    }

    /// The sets without and with the variable at `level`, above which `f` has none.
    fn split(&self, f: Edge, level: Level) -> (Edge, Edge) {
        let node = self.store.node(f);
        if node.level == level { (node.low, node.high) } else { (f, Edge::ZERO) }
    }

    fn remembered(&mut self, key: Key, compute: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if let Some(known) = self.store.recall(key) {
            return Ok(known);
        }
        let result = compute(self)?;
        self.store.remember(key, result)
    }
}
