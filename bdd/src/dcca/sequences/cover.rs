//! Shows that no minimal sequence is left, without going through the harmless combinations of failures.
//!
//! A monitor follows the sequences found for one set of failure modes, while all other modes fire
//! unseen. A hazard state, with its history, is explained if no run gets there before the monitor
//! has matched a sequence. Once every one is explained, no run can give a new minimal sequence.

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
    let mut groups: BTreeMap<BTreeSet<ModeId>, Monitor> = BTreeMap::new();
    for sequence in found {
        groups.entry(sequence.iter().copied().collect()).or_default().insert(sequence);
    }
    let occurred = |set: &BTreeSet<ModeId>| model.flags().all(|mode| set.contains(&mode), true);
    // No monitor is worth running while some set has no sequence yet.
    if !diagrams
        .is_empty(&groups.keys().try_fold(unexplained.clone(), |rest, set| diagrams.minus(&rest, &occurred(set)?))?)
    {
        return Ok(false);
    }
    for (set, sequences) in groups {
        if diagrams.meets(unexplained, &occurred(&set)?)? {
            *unexplained = diagrams.and(unexplained, &unmatched(model, sequences)?)?;
        }
    }
    Ok(diagrams.is_empty(unexplained))
}

/// At least the states of all runs that contain none of the sequences.
fn unmatched(model: &dyn Labelled, sequences: Monitor) -> Result<Bdd> {
    let diagrams = model.flags().diagrams;
    let watched: BTreeSet<ModeId> = sequences.iter().copied().flatten().copied().collect();
    let mut reached: BTreeMap<Monitor, Bdd> = BTreeMap::new();
    let mut pending = BTreeMap::from([(sequences, model.initial().clone())]);
    while let Some((monitor, entered)) = pending.pop_first() {
        let known = reached.remove(&monitor).unwrap_or_else(|| diagrams.constant(false));
        let idle = |mode: ModeId| monitor.iter().all(|missing| missing.first() != Some(&mode));
        let fresh = diagrams.minus(&model.close(&entered, &idle)?, &known)?;
        if reached.len() > MOST_MONITOR_STATES {
            return Ok(diagrams.constant(true));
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
    diagrams.any(reached.into_values())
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
