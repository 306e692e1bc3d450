//! How the probability of a monotone function hangs on each of its leaves.
//!
//! One pass down each BDD gives the probability of reaching each node. From it follow, for all
//! variables at once, the derivative and the probability with the variable false (Dutuit and
//! Rauzy, 2001). Both are sums of terms that are not negative, so a small one keeps its digits.

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Result};

use crate::statics::chance::{Chance, Chances, Rounding};
use crate::statics::circuit::LeafId;
use crate::statics::forest::{Forest, Input};
use crate::statics::kernel::{Diagram, Edge};

/// A difference is taken directly if it is at least this share of its terms.
const SAFE_DIFFERENCE: f64 = 1e-4;

/// The probability of a function is `without + slope * p` where an input has the probability `p`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    pub without: f64,
    pub slope: f64,
}

/// The line of the whole function for each of its leaves.
pub fn lines(forest: &Forest, chance: &impl Fn(LeafId) -> Chance, budget: &Budget) -> Result<Vec<(LeafId, Line)>> {
    let chances = forest.chances(chance, Rounding::Nearest);
    let mut of_modules = vec![Line { without: 0.0, slope: 1.0 }; forest.modules.len()];
    let mut of_leaves = Vec::new();
    for (index, module) in forest.modules.iter().enumerate().rev() {
        let outer = of_modules[index];
        let inner = level_lines(&module.function, &module.values(chance, &chances), budget)?;
        for (&input, inner) in module.inputs.iter().zip(inner) {
            let line = Line { without: outer.without + outer.slope * inner.without, slope: outer.slope * inner.slope };
            match input {
                Input::Leaf(leaf) => of_leaves.push((leaf, line)),
                Input::Module(inner) => of_modules[inner] = line,
            }
        }
    }
    Ok(of_leaves)
}

fn level_lines(function: &Diagram, levels: &[Chance], budget: &Budget) -> Result<Vec<Line>> {
    let chances = Chances::new(function, levels, Rounding::Nearest);
    let mut gaps = Gaps { function, levels, chances: &chances, known: FxHashMap::default() };
    let mut lines = vec![Line::default(); levels.len()];
    let mut skipping = RangeSums(vec![0.0; 2 * levels.len()]);
    let level_of = |edge| (function.node(edge).level as usize).min(levels.len());
    let mut reach = vec![0.0; 2 * function.nodes.len()];
    reach[function.root.slot()] = 1.0;
    skipping.add(0, level_of(function.root), chances.of(function.root).yes);
    for (position, edge) in function.edges().into_iter().enumerate() {
        if position % 1024 == 0 {
            budget.check()?;
        }
        let (node, level, here) = (function.node(edge), level_of(edge), reach[edge.slot()]);
        lines[level].without += here * chances.of(node.low).yes;
        lines[level].slope += here * gaps.between(node.low, node.high);
        for (child, share) in [(node.low, levels[level].no), (node.high, levels[level].yes)] {
            reach[child.slot()] += here * share;
            skipping.add(level + 1, level_of(child), here * share * chances.of(child).yes);
        }
    }
    (0..).zip(&mut lines).for_each(|(level, line)| line.without += skipping.at(level));
    Ok(lines)
}

struct Gaps<'a> {
    function: &'a Diagram,
    levels: &'a [Chance],
    chances: &'a Chances,
    known: FxHashMap<(Edge, Edge), f64>,
}

impl Gaps<'_> {
    /// The probability that `large` holds and `small`, which implies it, does not.
    fn between(&mut self, small: Edge, large: Edge) -> f64 {
        if small == large {
            return 0.0;
        }
        let (a, b) = (self.chances.of(small), self.chances.of(large));
        let (minuend, subtrahend) = if b.yes <= a.no { (b.yes, a.yes) } else { (a.no, b.no) };
        if minuend - subtrahend >= SAFE_DIFFERENCE * minuend {
            return minuend - subtrahend;
        }
        if let Some(&known) = self.known.get(&(small, large)) {
            return known;
        }
        let (level, low, high) = self.function.split(small, large);
        let chance = self.levels[level];
        let gap = chance.no * self.between(low.0, low.1) + chance.yes * self.between(high.0, high.1);
        self.known.insert((small, large), gap);
        gap
    }
}

/// A segment tree: adds to a range of positions and reads one, with no subtraction.
struct RangeSums(Vec<f64>);

impl RangeSums {
    fn add(&mut self, start: usize, end: usize, value: f64) {
        let (mut start, mut end) = (start + self.0.len() / 2, end + self.0.len() / 2);
        while start < end {
            if start % 2 == 1 {
                self.0[start] += value;
            }
            if end % 2 == 1 {
                self.0[end - 1] += value;
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
    }

    fn at(&self, position: usize) -> f64 {
        let ancestors = std::iter::successors(Some(position + self.0.len() / 2), |&at| (at > 1).then_some(at / 2));
        ancestors.map(|at| self.0[at]).sum()
    }
}
