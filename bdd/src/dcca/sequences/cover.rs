//! Shows that no minimal sequence is left, without going through the harmless combinations of failures.
//!
//! For one set of failure modes, a monitor follows the sequences found that have all of them, while
//! every other mode fires unseen. If no run with that set reaches the hazard before the monitor has
//! matched a sequence, the hazard states with that set in their history are explained.

use std::collections::{BTreeMap, BTreeSet};

use saftool_frontend::Result;
use saftool_frontend::failure_modes::ModeId;

use super::Labelled;
use crate::dd::Bdd;

/// A larger monitor is given up, which leaves the work to the search.
const MOST_MONITOR_STATES: usize = 256;

/// What is still missing of each sequence, but for those of which more is missing than of another.
type Monitor<'a> = BTreeSet<&'a [ModeId]>;

/// Removes hazard states that only runs containing one of `found` reach, and says whether none is left.
pub fn explain(model: &dyn Labelled, found: &[Vec<ModeId>], unexplained: &mut Bdd) -> Result<bool> {
    let diagrams = model.flags().diagrams;
    let sets: BTreeSet<BTreeSet<ModeId>> = found.iter().map(|sequence| sequence.iter().copied().collect()).collect();
    let mut sets: Vec<_> = sets
        .into_iter()
        .map(|set| Ok((model.flags().all(|mode| set.contains(&mode), true)?, set)))
        .collect::<Result<_>>()?;
    // Sets that are still to be found cannot be explained, and neither can all runs.
    if !diagrams.is_empty(&sets.iter().try_fold(unexplained.clone(), |rest, set| diagrams.minus(&rest, &set.0))?) {
        return Ok(false);
    }
    loop {
        let mut open = Vec::new();
        let before = sets.len();
        for (occurred, set) in sets {
            let ends = diagrams.and(unexplained, &occurred)?;
            let has_set = |sequence: &&[ModeId]| set.iter().all(|mode| sequence.contains(mode));
            if diagrams.is_empty(&ends)
                || is_covered(model, found.iter().map(Vec::as_slice).filter(has_set).collect(), &ends)?
            {
                *unexplained = diagrams.minus(unexplained, &occurred)?;
            } else {
                open.push((occurred, set));
            }
        }
        if open.is_empty() || open.len() == before {
            return Ok(diagrams.is_empty(unexplained));
        }
        sets = open;
    }
}

/// Whether it is shown that every run into `ends` contains one of the sequences.
fn is_covered(model: &dyn Labelled, sequences: Monitor, ends: &Bdd) -> Result<bool> {
    let diagrams = model.flags().diagrams;
    let watched: BTreeSet<ModeId> = sequences.iter().copied().flatten().copied().collect();
    let mut reached: BTreeMap<Monitor, Bdd> = BTreeMap::new();
    let mut pending = BTreeMap::from([(sequences, model.initial().clone())]);
    while let Some((monitor, entered)) = pending.pop_first() {
        let known = reached.remove(&monitor).unwrap_or_else(|| diagrams.constant(false));
        let idle = |mode: ModeId| monitor.iter().all(|missing| missing.first() != Some(&mode));
        let fresh = diagrams.minus(&model.close(&entered, &idle)?, &known)?;
        if diagrams.meets(&fresh, ends)? || reached.len() > MOST_MONITOR_STATES {
            return Ok(false);
        }
        for &mode in watched.iter().filter(|&&mode| !idle(mode)) {
            let Some(next) = advance(&monitor, mode) else { continue };
            let after = model.fail(&fresh, mode)?;
            if !diagrams.is_empty(&after) {
                let waiting = pending.entry(next).or_insert_with(|| diagrams.constant(false));
                *waiting = diagrams.or(waiting, &after)?;
            }
        }
        reached.insert(monitor, diagrams.or(&known, &fresh)?);
    }
    Ok(true)
}

/// The monitor after a mode, or `None` if that completes a sequence.
fn advance<'a>(monitor: &Monitor<'a>, mode: ModeId) -> Option<Monitor<'a>> {
    let next: Monitor = monitor.iter().map(|missing| missing.strip_prefix(&[mode]).unwrap_or(missing)).collect();
    let contains = |long: &[ModeId], short: &[ModeId]| {
        let mut rest = long.iter();
        short.len() < long.len() && short.iter().all(|mode| rest.any(|other| other == mode))
    };
    let needed = next.iter().copied().filter(|long| !next.iter().any(|short| contains(long, short)));
    (!next.contains(&[][..])).then(|| needed.collect())
}
