//! Orders for the inputs of a module. Each is the order in which a depth-first walk meets them;
//! the heuristics differ in which wire of a gate they follow first. None wins on every tree.

use super::part::Part;

/// The most words that the sets of inputs under all gates may take.
const MOST_WORDS: usize = 1 << 22;
/// The wires of a wider gate are ranked only once.
const WIDEST_RERANKED: usize = 64;

/// Which wire of a gate a walk follows first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    /// The one that the model lists first.
    Written,
    /// The one with the fewest inputs that have no level yet.
    FewestNew,
    /// The one with the largest formula.
    Heaviest,
    /// The one with the most readers, and among those the smallest formula.
    MostShared,
}

impl Heuristic {
    pub const ALL: [Heuristic; 4] = [Self::Written, Self::FewestNew, Self::Heaviest, Self::MostShared];
}

/// The inputs of the part, from the top level down.
pub fn order(part: &Part, heuristic: Heuristic) -> Vec<usize> {
    let inputs = part.inputs.len();
    if part.gates.len() == 1 {
        // Any order suits one gate. With the deepest module last, its sets need not be copied.
        let mut order: Vec<usize> = (0..inputs).collect();
        order.sort_by_key(|&input| part.inputs[input]);
        return order;
    }
    let size = inputs + part.gates.len();
    let (mut weights, mut readers) = (vec![1.0; inputs], vec![0.0; size]);
    for gate in &part.gates {
        weights.push(gate.wires.iter().map(|wire| weights[wire.source]).sum());
        gate.wires.iter().for_each(|wire| readers[wire.source] += 1.0);
    }
    let affordable = heuristic == Heuristic::FewestNew && size * inputs.div_ceil(64) <= MOST_WORDS;
    let supports = affordable.then(|| Supports::new(part));
    let mut walk = Walk { part, heuristic, weights, readers, supports, seen: vec![false; size], order: Vec::new() };
    walk.visit(size - 1);
    walk.order
}

/// Sets of inputs as bits.
struct Supports {
    /// Those under each input and each gate.
    under: Vec<Vec<u64>>,
    placed: Vec<u64>,
}

impl Supports {
    fn new(part: &Part) -> Supports {
        let placed = vec![0; part.inputs.len().div_ceil(64)];
        let mut under = vec![placed.clone(); part.inputs.len()];
        under.iter_mut().enumerate().for_each(|(input, bits)| bits[input / 64] = 1 << (input % 64));
        for gate in &part.gates {
            let word = |word: usize| gate.wires.iter().fold(0, |bits, wire| bits | under[wire.source][word]);
            under.push((0..placed.len()).map(word).collect());
        }
        Supports { under, placed }
    }

    fn unplaced(&self, source: usize) -> f64 {
        self.under[source]
            .iter()
            .zip(&self.placed)
            .map(|(under, placed)| f64::from((under & !placed).count_ones()))
            .sum()
    }
}

struct Walk<'a> {
    part: &'a Part,
    heuristic: Heuristic,
    /// The inputs under each source, counted as in a tree.
    weights: Vec<f64>,
    readers: Vec<f64>,
    supports: Option<Supports>,
    seen: Vec<bool>,
    order: Vec<usize>,
}

impl Walk<'_> {
    fn visit(&mut self, source: usize) {
        if std::mem::replace(&mut self.seen[source], true) {
            return;
        }
        let Some(gate) = source.checked_sub(self.part.inputs.len()) else {
            self.supports.iter_mut().for_each(|supports| supports.placed[source / 64] |= 1 << (source % 64));
            return self.order.push(source);
        };
        let mut sources: Vec<(usize, usize)> =
            self.part.gates[gate].wires.iter().map(|wire| wire.source).zip(0..).collect();
        for next in 0..sources.len() {
            if next == 0 || self.supports.is_some() && sources.len() <= WIDEST_RERANKED {
                sources[next..].sort_by_cached_key(|&(source, written)| (self.rank(source), written));
            }
            self.visit(sources[next].0);
        }
    }

    /// The least goes first. The bits of doubles that are not negative sort as their values do.
    fn rank(&self, source: usize) -> (u64, u64) {
        let (weight, readers) = (self.weights[source].to_bits(), self.readers[source].to_bits());
        match self.heuristic {
            Heuristic::Written => (0, 0),
            Heuristic::FewestNew => {
                (self.supports.as_ref().map_or(weight, |sets| sets.unplaced(source).to_bits()), !readers)
            }
            Heuristic::Heaviest => (!weight, !readers),
            Heuristic::MostShared => (!readers, weight),
        }
    }
}
