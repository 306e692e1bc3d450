//! Counts the sets of a ZBDD by their size.

use std::ops::Range;

use saftool_frontend::{Budget, Result};

use crate::Count;
use crate::statics::kernel::{Diagram, Edge};

/// How many sets have each size, from 0 to the greatest.
pub fn by_order(sets: &Diagram, budget: &Budget) -> Result<Vec<Count>> {
    if let Some(counts) = tally(sets, |sum: &u64, term| sum.checked_add(*term), budget)? {
        return Ok(counts.into_iter().map(Count::from).collect());
    }
    Ok(tally(sets, |sum: &Count, term| Some(sum + term), budget)?.unwrap_or_default())
}

/// The counts, or `None` if a sum overflows.
fn tally<T: Clone + From<u8>>(
    sets: &Diagram,
    add: impl Fn(&T, &T) -> Option<T>,
    budget: &Budget,
) -> Result<Option<Vec<T>>> {
    // For each node, the sizes that its sets have, and where their counts start.
    let mut rows: Vec<(Range<usize>, usize)> = vec![(0..1, 0)];
    let mut counts = vec![T::from(1)];
    for (index, node) in sets.nodes.iter().enumerate().skip(1) {
        if index % 4096 == 0 {
            budget.check()?;
        }
        let (high, high_start) = rows[node.high.index()].clone();
        let high = (high.start + 1..high.end + 1, high_start);
        let low = (node.low != Edge::ZERO).then(|| rows[node.low.index()].clone());
        let sizes = low.iter().fold(high.0.clone(), |all, low| all.start.min(low.0.start)..all.end.max(low.0.end));
        let start = counts.len();
        counts.resize(start + sizes.len(), T::from(0));
        for (child, child_start) in low.into_iter().chain([high]) {
            for (offset, size) in child.enumerate() {
                let place = start + size - sizes.start;
                let Some(sum) = add(&counts[place], &counts[child_start + offset]) else { return Ok(None) };
                counts[place] = sum;
            }
        }
        rows.push((sizes, start));
    }
    if sets.root == Edge::ZERO {
        return Ok(Some(Vec::new()));
    }
    let (sizes, start) = rows[sets.root.index()].clone();
    Ok(Some(std::iter::repeat_n(T::from(0), sizes.start).chain(counts.drain(start..start + sizes.len())).collect()))
}
