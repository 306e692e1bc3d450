//! Successors and predecessors under a conjunction of module relations.
//!
//! The conjunction is never built. Small neighbours are clustered, the clusters are conjoined
//! with the set one by one, and each bit is quantified away after the last that mentions it
//! (Burch, Clarke and Long 1991).

use rustc_hash::FxHashMap;
use saftool_frontend::Result;

use super::module::Encoded;
use crate::dd::{Bdd, Bit, Diagrams, Kernel, LEAF_LEVEL, Level, Node, bit_of, current, next};
use crate::encode::Encoder;

/// Relations are conjoined while the result has at most this many nodes.
const CLUSTER_NODES: usize = 1000;

struct Cluster {
    relation: Bdd,
    /// The cube of the current levels that no later cluster reads.
    last_read: Bdd,
    /// The cube of the next levels that it writes.
    written: Bdd,
}

/// The step of all modules together.
pub struct Conjunction(Vec<Cluster>);

impl Conjunction {
    pub fn new(encoder: &Encoder, modules: &[Encoded]) -> Result<Self> {
        let diagrams = encoder.diagrams;
        let mut groups: Vec<(Bdd, Vec<Bit>)> = Vec::new();
        let mut last_reader = vec![0; diagrams.bits() as usize];
        for module in modules {
            let relation = module.relation(encoder)?;
            let joined = match groups.last() {
                Some((last, _)) if last.size().max(relation.size()) <= CLUSTER_NODES => {
                    Some(diagrams.and(last, &relation)?)
                }
                _ => None,
            };
            match (joined.filter(|joined| joined.size() <= CLUSTER_NODES), groups.last_mut()) {
                (Some(joined), Some((last, written))) => {
                    *last = joined;
                    written.extend(&module.written);
                }
                _ => groups.push((relation, module.written.clone())),
            }
            module.read.iter().for_each(|&bit| last_reader[bit as usize] = groups.len() - 1);
        }
        let mut last_read = vec![Vec::new(); groups.len()];
        (0..).zip(last_reader).for_each(|(bit, group)| last_read[group].push(bit));
        let cluster = |((relation, written), last_read)| {
            Ok(Cluster {
                relation,
                last_read: cube(diagrams, last_read, current)?,
                written: cube(diagrams, written, next)?,
            })
        };
        groups.into_iter().zip(last_read).map(cluster).collect::<Result<_>>().map(Conjunction)
    }

    pub fn image(&self, diagrams: &Diagrams, set: &Bdd) -> Result<Bdd> {
        let step = |set, cluster: &Cluster| diagrams.and_exists(&set, &cluster.relation, &cluster.last_read);
        moved(diagrams, &self.0.iter().try_fold(set.clone(), step)?, current)
    }

    pub fn preimage(&self, diagrams: &Diagrams, set: &Bdd) -> Result<Bdd> {
        let step = |set, cluster: &Cluster| diagrams.and_exists(&set, &cluster.relation, &cluster.written);
        self.0.iter().try_fold(moved(diagrams, set, next)?, step)
    }
}

/// The positive cube of some bits' current or next levels.
pub fn cube(diagrams: &Diagrams, mut bits: Vec<Bit>, level: fn(Bit) -> Level) -> Result<Bdd> {
    bits.sort_unstable();
    diagrams.cube(bits.into_iter().map(|bit| (level(bit), true)))
}

/// A function of only current or only next levels, moved to the levels that `level` gives.
fn moved(diagrams: &Diagrams, f: &Bdd, level: fn(Bit) -> Level) -> Result<Bdd> {
    diagrams.custom(|kernel| Ok(kernel.bdd(move_node(kernel, kernel.node(f), level, &mut FxHashMap::default())?)))
}

fn move_node<'a, 'id>(
    kernel: &Kernel<'a, 'id>,
    node: Node<'a, 'id>,
    level: fn(Bit) -> Level,
    memo: &mut FxHashMap<Node<'a, 'id>, Node<'a, 'id>>,
) -> Result<Node<'a, 'id>> {
    let old = kernel.level(node);
    if old == LEAF_LEVEL {
        return Ok(node);
    }
    if let Some(&known) = memo.get(&node) {
        return Ok(known);
    }
    let [low, high] = kernel.cofactors(node, old);
    let children = [move_node(kernel, low, level, memo)?, move_node(kernel, high, level, memo)?];
    let result = kernel.make(level(bit_of(old)), children)?;
    memo.insert(node, result);
    Ok(result)
}
