//! Lists the sets of a ZBDD in order of cost, without touching the others.
//!
//! Each node knows the cost of its cheapest set. A queue holds the branches that were not taken,
//! by the cheapest set through each, so every entry taken from it yields one set (Lawler, 1972).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use saftool_frontend::{Budget, Result};

use crate::statics::kernel::{Diagram, Edge, Level};

/// The levels of the `limit` cheapest sets. A set costs the sum of its levels' costs, which are
/// finite and not negative.
pub fn cheapest(sets: &Diagram, costs: &[f64], limit: usize, budget: &Budget) -> Result<Vec<Vec<Level>>> {
    if limit == 0 || sets.root == Edge::ZERO {
        return Ok(Vec::new());
    }
    let least = |known: &[f64], edge: Edge| if edge == Edge::ZERO { f64::INFINITY } else { known[edge.index()] };
    let mut known = vec![0.0];
    for node in &sets.nodes[1..] {
        known.push(least(&known, node.low).min(costs[node.level as usize] + least(&known, node.high)));
    }
    // The members chosen above a branch, as a list that shares its tails; 0 ends it.
    let mut chosen: Vec<(Level, usize)> = vec![(0, 0)];
    // The bits of doubles that are not negative sort as their values do.
    let mut queue = BinaryHeap::from([Reverse((0, 0, sets.root, 0f64.to_bits()))]);
    let mut listed = Vec::new();
    while let Some(Reverse((_, mut members, mut edge, spent))) = queue.pop().filter(|_| listed.len() < limit) {
        budget.check()?;
        let mut spent = f64::from_bits(spent);
        while !edge.is_terminal() {
            let node = sets.node(edge);
            chosen.push((node.level, members));
            let mut ways =
                [(chosen.len() - 1, node.high, spent + costs[node.level as usize]), (members, node.low, spent)];
            let totals = ways.map(|(_, edge, spent)| spent + least(&known, edge));
            if totals[1] < totals[0] {
                ways.swap(0, 1);
            }
            if ways[1].1 != Edge::ZERO {
                queue.push(Reverse((totals[0].max(totals[1]).to_bits(), ways[1].0, ways[1].1, ways[1].2.to_bits())));
            }
            (members, edge, spent) = ways[0];
        }
        let links = std::iter::successors(Some(members), |&link| Some(chosen[link].1));
        listed.push(links.take_while(|&link| link != 0).map(|link| chosen[link].0).collect());
    }
    Ok(listed)
}
