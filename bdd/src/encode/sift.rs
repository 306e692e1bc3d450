//! A better variable order for a diagram that has been built, by sifting (Rudell 1993).
//!
//! The diagram is copied into one layer for each variable, with no layer skipped. Swapping two
//! neighbours then rebuilds only the lower one, and leaves no garbage.

use rustc_hash::FxHashMap;
use saftool_frontend::model::VariableId;
use saftool_frontend::{Budget, Result};
use smallvec::SmallVec;

use super::Layout;
use crate::dd::{Forest, Tree, current};

/// The most bits of one variable: a node has a child for each code.
const WIDEST_FIELD: usize = 8;
/// The most edges that one sifting rebuilds: a fraction of a second.
const MOST_WORK: usize = 1 << 24;
/// A variable stops moving once the diagram has grown by this factor.
const MOST_GROWTH: f64 = 1.25;
const PASSES: usize = 2;

struct Layer {
    variable: VariableId,
    /// The children of each node.
    arity: usize,
    /// For each node in turn, its children in the next layer. The last layer's are values.
    edges: Vec<u32>,
}

/// A diagram whose variables can be moved.
pub struct Layers {
    layers: Vec<Layer>,
    size: usize,
    work: usize,
}

impl Layers {
    /// The copy of `tree`, a function of the state. `None` if a variable is too wide, or the copy too large to sift.
    pub fn new(forest: &Forest, tree: Tree, layout: &Layout) -> Option<Layers> {
        let (mut layers, mut nodes, mut size) = (Vec::new(), vec![tree], 0);
        for &variable in layout.order() {
            let bits = layout.field(variable).bits.clone();
            if bits.len() > WIDEST_FIELD || size + (nodes.len() << bits.len()) > MOST_WORK / 8 {
                return None;
            }
            let arity = 1 << bits.len();
            let children = bits.fold(nodes, |trees, bit| {
                trees.into_iter().flat_map(|tree| forest.cofactors(tree, current(bit))).collect()
            });
            let (edges, distinct) = number(children.into_iter());
            size += edges.len();
            layers.push(Layer { variable, arity, edges });
            nodes = distinct;
        }
        Some(Layers { layers, size, work: 0 })
    }

    /// The number of edges.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The variables from the top down.
    pub fn order(&self) -> Vec<VariableId> {
        self.layers.iter().map(|layer| layer.variable).collect()
    }

    /// Moves each variable, those with the largest layers first, to where the diagram is smallest.
    pub fn sift(&mut self, budget: &Budget) -> Result<()> {
        for _ in 0..PASSES {
            let mut variables: Vec<_> = self.layers.iter().map(|layer| (layer.edges.len(), layer.variable)).collect();
            variables.sort_unstable();
            for (_, variable) in variables.into_iter().rev() {
                budget.check()?;
                if let Some(position) = self.layers.iter().position(|layer| layer.variable == variable) {
                    self.place(position);
                }
            }
        }
        Ok(())
    }

    fn place(&mut self, mut position: usize) {
        let (start, mut best) = (position, (self.size, position));
        for end in [0, self.layers.len() - 1] {
            position = self.shift(position, start);
            while position != end && self.work < MOST_WORK && self.size as f64 <= best.0 as f64 * MOST_GROWTH {
                position = self.shift(position, if end < position { position - 1 } else { position + 1 });
                if self.size < best.0 {
                    best = (self.size, position);
                }
            }
        }
        self.shift(position, best.1);
    }

    fn shift(&mut self, from: usize, to: usize) -> usize {
        (to..from).rev().chain(from..to).for_each(|upper| self.swap(upper));
        to
    }

    /// Swaps a layer with the one below. The upper nodes keep their numbers.
    fn swap(&mut self, position: usize) {
        let (upper, lower) = (&self.layers[position], &self.layers[position + 1]);
        let transposed = upper.edges.chunks(upper.arity).flat_map(|children| {
            (0..lower.arity).map(move |code| {
                children
                    .iter()
                    .map(|&child| lower.edges[child as usize * lower.arity + code])
                    .collect::<SmallVec<[u32; 4]>>()
            })
        });
        let (edges, below) = number(transposed);
        let raised = Layer { variable: lower.variable, arity: lower.arity, edges };
        let lowered =
            Layer { variable: upper.variable, arity: upper.arity, edges: below.into_iter().flatten().collect() };
        self.work += raised.edges.len() * upper.arity;
        self.size = self.size + raised.edges.len() + lowered.edges.len() - upper.edges.len() - lower.edges.len();
        (self.layers[position], self.layers[position + 1]) = (raised, lowered);
    }
}

/// The number of each item among the distinct ones, and those in order.
fn number<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> (Vec<u32>, Vec<T>) {
    let (mut numbers, mut distinct) = (FxHashMap::default(), Vec::new());
    let number = |item| {
        *numbers.entry(item).or_insert_with_key(|item: &T| {
            distinct.push(item.clone());
            distinct.len() as u32 - 1
        })
    };
    (items.map(number).collect(), distinct)
}
