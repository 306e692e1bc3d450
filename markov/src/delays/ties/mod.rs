//! Refuses a chain in which phases would get a tie wrong.
//!
//! Two Erlang clocks race, and each wins half the time however many phases they have. That is
//! wrong where the delays that they stand for end in the same instant, unless they share a clock
//! or their order makes no difference. The search follows the exact distances between clocks,
//! finds every such instant up to the bound, and compares the tie with each way in which the race can end.
//!
//! A fit smooths the vertical step of a curve, which then races in the same way.

mod clocks;
mod outcome;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use saftool_frontend::{Budget, Diagnostic, Error, Result};

use super::dates::{Calendar, Ticks};
use super::labels::{LabelSet, fixed_labels, internal_successors, jumping_labels, lets_time_pass};
use super::twins::Twins;
use crate::{Imc, LabelId};
use clocks::{Node, Rules};
use outcome::Outcomes;

/// The most combinations of a state and distances that are looked at.
const MAX_NODES: usize = 1_000_000;

/// Checks the ties of the vertical steps of curves, with one another and with fixed delays.
pub fn check_jumps(imc: &Imc, bound: f64, budget: &Budget) -> Result<()> {
    let curves = jumping_labels(imc);
    let groups: Vec<_> = curves.iter().chain(fixed_labels(imc).iter()).map(|label| vec![label]).collect();
    if curves.is_empty() || groups.len() < 2 {
        return Ok(());
    }
    budget.begin("ties");
    check(imc, &groups, &Twins::default(), bound, budget)
}

/// Checks the labels of `groups`. To them, any other label fires at a random time.
pub fn check(imc: &Imc, groups: &[Vec<LabelId>], twins: &Twins, bound: f64, budget: &Budget) -> Result<()> {
    let tracked: LabelSet = groups.iter().flatten().copied().collect();
    let undecided = || {
        let message = format!("cannot tell whether {} ever fall due together", names(imc, &tracked));
        Error::limit(Diagnostic::error(message).hint("round their delays to fewer digits, or use `saftool simulate`"))
    };
    let (calendar, ends) = Calendar::of_labels(imc, &tracked, &[]).ok_or_else(undecided)?;
    let rules = Rules::new(imc, ends, groups);
    let mut outcomes = Outcomes::new(&rules, budget);
    // A tie on the bound counts, however the division rounds.
    let horizon = (bound / calendar.time(1) * (1.0 + 1e-12)) as Ticks;
    let mut search = Search::default();
    search.reach(rules.start());
    while let Some(node) = search.next() {
        budget.check()?;
        if search.reached.len() > MAX_NODES {
            return Err(undecided());
        }
        let (successors, on_time) = successors(&rules, twins, &node);
        successors.into_iter().for_each(|successor| search.reach(successor));
        for node in on_time.into_iter().filter(|node| node.earliest <= horizon) {
            let racers = rules.racers(&node);
            if racers.len() > 1 && !outcomes.agree(&node.timeless())? {
                return Err(refusal(&rules, &rules.due(&node).map(|clock| clock.label).collect()));
            }
            racers.into_iter().chain(rules.survivors(&node)).for_each(|next| search.reach(next));
        }
    }
    Ok(())
}

/// A search that visits a node again when it finds an earlier way to it.
#[derive(Default)]
struct Search {
    /// For each node without its times: the node with the earliest so far, and whether it is queued.
    reached: FxHashMap<Node, (Node, bool)>,
    queue: VecDeque<Node>,
}

impl Search {
    fn reach(&mut self, node: Node) {
        match self.reached.entry(node.timeless()) {
            Entry::Vacant(entry) => {
                self.queue.push_back(entry.key().clone());
                entry.insert((node, true));
            }
            Entry::Occupied(mut entry) => {
                let (known, queued) = entry.get_mut();
                if known.hasten(&node) && !std::mem::replace(queued, true) {
                    self.queue.push_back(entry.key().clone());
                }
            }
        }
    }

    fn next(&mut self) -> Option<Node> {
        let (node, queued) = self.reached.get_mut(&self.queue.pop_front()?)?;
        *queued = false;
        Some(node.clone())
    }
}

/// Where a node leads by one step, and where by waiting until some clock is due.
fn successors(rules: &Rules, twins: &Twins, node: &Node) -> (Vec<Node>, Vec<Node>) {
    let (imc, state) = (rules.imc, node.state);
    let mut successors: Vec<Node> = internal_successors(imc, state).map(|to| rules.enter(node, to, None)).collect();
    successors.extend(rules.armed_steps(node).map(|(target, label)| rules.enter(node, target, Some(label))));
    let lasts = successors.is_empty() && lets_time_pass(imc, state);
    let others = imc.steps.row(state).filter(|&(_, label)| !rules.tracks(label) || lasts && rules.is_curve(label));
    let others = others.map(|(target, label)| (target, Some(twins.cleared_by(label))));
    if !lasts {
        // Of the other labels, only dated ones have steps here.
        successors.extend(others.map(|(target, fired)| rules.enter(node, target, fired)));
        return (successors, Vec::new());
    }
    if rules.due(node).next().is_some() {
        return (successors, vec![rules.seal(node)]);
    }
    let later = rules.wait(node, None);
    let steps = imc.rates.row(state).map(|(target, _)| (target, None)).chain(others);
    successors.extend(steps.map(|(target, fired)| rules.enter(&later, target, fired)));
    (successors, rules.families(node).into_iter().map(|family| rules.wait(node, Some(family))).collect())
}

fn refusal(rules: &Rules, due: &LabelSet) -> Error {
    let imc = rules.imc;
    let (note, hint) = if due.iter().any(|label| rules.is_curve(label)) {
        (
            "phases would let them race: they smooth the vertical step of a curve",
            "write the step as a random choice that is followed by a Dirac delay, or use `saftool simulate`",
        )
    } else {
        (
            "phases would let them race: only equal delays that start together can share a clock",
            "leave out `--phases` if it is given, make one of the delays slightly longer, or use `saftool simulate`",
        )
    };
    let message = format!("{} can fall due together, and their order matters", names(imc, due));
    let places = due.iter().map(|label| imc.labels[label.index()].span);
    places.fold(Diagnostic::error(message), Diagnostic::at).note(note).hint(hint).into()
}

fn names(imc: &Imc, labels: &LabelSet) -> String {
    let mut names: Vec<String> = labels.iter().map(|label| format!("`{}`", imc.labels[label.index()].name)).collect();
    names.sort_unstable();
    names.dedup();
    match names.pop() {
        Some(last) if names.is_empty() => format!("the transitions of {last}"),
        last => format!("{} and {}", names.join(", "), last.unwrap_or_default()),
    }
}
