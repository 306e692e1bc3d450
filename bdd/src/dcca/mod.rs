//! Deductive cause-consequence analysis: minimal critical sets, sequences and importance.
//!
//! A set of failure modes is critical if some run with no other failure mode reaches the hazard
//! (Ortmeier, Reif and Schellhorn, 2005). One BDD over the failure modes says which sets are. A
//! static model gives it directly, any other by one symbolic search. Its minimal solutions go into
//! a ZBDD, from which counts and lists are read without going through all sets.

mod cheapest;
mod family;
mod figures;
mod findings;
mod flags;
mod history;
mod importance;
mod interleaved;
mod law;
mod replay;
mod sequences;
mod stepped;
mod tally;
#[cfg(test)]
mod tests;
mod tree;

pub use findings::{CriticalSet, Figures, Findings, Importance, Request, Sequences, Step};
pub use law::{Law, law};
use saftool_frontend::failure_modes::{FailureMode, ModeId};
use saftool_frontend::model::{Hazard, Model, Probability};
use saftool_frontend::{Budget, Diagnostic, Result, Stage};

use crate::reach::{Runs, Scope, with_space};
use crate::statics::chance::Chance;
use crate::statics::forest::Forest;
use crate::statics::kernel::{ANY_ORDER, Level};
use crate::synchronous::with_steps;
use family::Family;
use flags::Flags;
use history::History;
use interleaved::Interleaved;
use replay::{Move, Replay};
use sequences::Labelled;
use stepped::Noting;

/// The cost of a mode that never occurs: more than that of any set that can.
const IMPOSSIBLE: f64 = 1e12;

const SEARCH: &str = "symbolic reachability with a flag for each failure mode";

/// Finds the minimal sets of `modes` that can cause the hazard.
pub fn critical_sets(
    model: &Model,
    hazard: &Hazard,
    modes: &[FailureMode],
    request: &Request,
    budget: &Budget,
) -> Result<Findings> {
    let max_order = request.max_order.filter(|&order| order < modes.len()).map_or(ANY_ORDER, |order| order as u32);
    let analysis = Analysis { model, hazard, modes, request, max_order, budget };
    match analysis.of_static_model()? {
        Some(findings) => Ok(findings),
        None if model.is_synchronous() => analysis.of_synchronous_model(),
        None => analysis.of_interleaved_model(),
    }
}

/// The question.
struct Analysis<'a> {
    model: &'a Model,
    hazard: &'a Hazard,
    modes: &'a [FailureMode],
    request: &'a Request,
    max_order: u32,
    budget: &'a Budget,
}

impl Analysis<'_> {
    fn of_static_model(&self) -> Result<Option<Findings>> {
        let timer = self.budget.begin("fault tree");
        let Some(tree) = tree::analyse(self.model, self.hazard, self.modes, self.max_order, self.budget)? else {
            return Ok(None);
        };
        let stages = vec![Stage { variables: Some(tree.modes.len()), ..timer.finish() }];
        let mut findings = Findings { method: "static model: BDD of the hazard", stages, ..Findings::default() };
        let family = self.minimise(tree.forest, tree.modes, &mut findings)?;
        self.trace(&mut findings, |set| Ok(tree.runs.shortest(&family, set)))?;
        if let Some(limit) = self.request.sequences {
            let sets = self.list(&family, None, limit.saturating_add(1))?.into_iter().map(|set| set.modes);
            findings.sequences = Some(tree::permutations(sets.collect(), limit, self.budget)?);
        }
        Ok(Some(findings))
    }

    fn of_interleaved_model(&self) -> Result<Findings> {
        let history = History::new(self.model, self.hazard, self.modes);
        let within = history.within(self.max_order);
        // A run that goes on past the hazard has no fewer failures than its start, so it adds nothing minimal.
        let scope = Scope {
            hazard: Some(self.hazard),
            may_pass_hazard: true,
            runs: Runs::Qualitative,
            within: within.as_ref(),
            labels: &[],
        };
        with_space(&history.model, scope, self.budget, |space, stage| {
            let mut findings = Findings { method: SEARCH, stages: vec![stage], ..Findings::default() };
            let runs = Interleaved::new(space, &history)?;
            let (forest, leaves) = runs.flags().occurred(&space.diagrams.and(&space.reachable, &space.hazard)?)?;
            self.minimise(forest, leaves, &mut findings)?;
            self.trace(&mut findings, |set| runs.shortest(set))?;
            self.order(&mut findings, &history, || Ok(runs))?;
            Ok(findings)
        })
    }

    fn of_synchronous_model(&self) -> Result<Findings> {
        let mut history = History::new(self.model, self.hazard, self.modes);
        if self.request.sequences.is_some() {
            history.add_notes();
        }
        let within = history.within(self.max_order);
        with_steps(&history.model, Some(self.hazard), within.as_ref(), self.budget, |steps, stage| {
            let warnings = steps.overlaps()?;
            let mut findings = Findings { method: SEARCH, stages: vec![stage], warnings, ..Findings::default() };
            let flags = Flags::new(steps.diagrams, steps.encoder.layout, &history);
            let (forest, leaves) = flags.occurred(&steps.diagrams.and(&steps.reachable, &steps.hazard)?)?;
            self.minimise(forest, leaves, &mut findings)?;
            self.trace(&mut findings, |set| stepped::shortest(steps, &history, &flags, set))?;
            self.order(&mut findings, &history, || Noting::new(steps, &history, &flags))?;
            Ok(findings)
        })
    }

    /// Finds the minimal sequences of a dynamic model, if they are asked for.
    fn order<L: Labelled>(
        &self,
        findings: &mut Findings,
        history: &History,
        runs: impl FnOnce() -> Result<L>,
    ) -> Result<()> {
        if let Some(limit) = self.request.sequences {
            let timer = self.budget.begin("sequences");
            let modes: Vec<ModeId> = history.flags.iter().map(|flag| flag.0).collect();
            // A sequence may repeat a mode, so a limit that no set reaches can still hold one back.
            let max_length = self.request.max_order.unwrap_or(usize::MAX);
            findings.sequences = Some(sequences::search(&runs()?, &modes, max_length, limit)?);
            findings.stages.push(timer.finish());
        }
        Ok(())
    }

    /// Finds the counts, the sets and the figures, given the function that the critical sets solve.
    fn minimise(&self, forest: Forest, leaves: Vec<Option<ModeId>>, findings: &mut Findings) -> Result<Family> {
        let (request, budget) = (self.request, self.budget);
        let timer = budget.begin("minimal sets");
        let family = Family::new(&forest, leaves, self.max_order, budget)?;
        findings.by_order = tally::by_order(&family.sets, budget)?;
        findings.stages.push(timer.finish());
        let chances = figures::chances(self.model, self.modes, &family, &request.bounds, budget)?;
        if !chances.is_empty() {
            let timer = budget.begin("probability");
            let union = figures::union((self.max_order == ANY_ORDER).then_some(forest), &family, budget)?;
            let at_bound = |chances: &Vec<_>| figures::figures(&union, &family, chances, request.importance, budget);
            findings.figures = chances.iter().map(at_bound).collect::<Result<_>>()?;
            findings.stages.push(timer.finish());
        }
        budget.begin("list");
        findings.sets = self.list(&family, chances.first().map(Vec::as_slice), request.limit)?;
        Ok(family)
    }

    /// The most probable sets if there are chances, and otherwise the smallest.
    fn list(&self, family: &Family, chances: Option<&[Option<Chance>]>, limit: usize) -> Result<Vec<CriticalSet>> {
        let chance = |mode: ModeId| chances.map(|chances| chances[mode.index()].map_or(0.0, |chance| chance.yes));
        let cost = |level| family.mode(level).and_then(chance).map_or(1.0, |chance| chance.ln().abs().min(IMPOSSIBLE));
        let costs: Vec<f64> = (0..family.leaves.len() as Level).map(cost).collect();
        let set = |levels: Vec<Level>| {
            let mut modes: Vec<ModeId> = levels.into_iter().filter_map(|level| family.mode(level)).collect();
            modes.sort_unstable();
            // Sorted factors give equal sets equal products.
            let mut factors: Vec<f64> = modes.iter().filter_map(|&mode| chance(mode)).collect();
            factors.sort_by(f64::total_cmp);
            CriticalSet { modes, probability: chances.map(|_| Probability(factors.iter().product())), trace: None }
        };
        let mut sets: Vec<_> =
            cheapest::cheapest(&family.sets, &costs, limit, self.budget)?.into_iter().map(set).collect();
        let rank = |set: &CriticalSet| (std::cmp::Reverse(set.probability.map(|p| p.0.to_bits())), set.modes.len());
        sets.sort_by(|a, b| (rank(a), &a.modes).cmp(&(rank(b), &b.modes)));
        Ok(sets)
    }

    /// Gives each listed set the steps of its run, if that is asked for.
    fn trace(
        &self,
        findings: &mut Findings,
        mut run: impl FnMut(&[ModeId]) -> Result<Option<Vec<Move>>>,
    ) -> Result<()> {
        if self.request.traces {
            let timer = self.budget.begin("traces");
            let mut replay = Replay::new(self.model, self.hazard);
            for set in &mut findings.sets {
                self.budget.check()?;
                let run = run(&set.modes)?.ok_or_else(|| Diagnostic::error("no run was found for a critical set"))?;
                set.trace = Some(replay.steps(run));
            }
            findings.stages.push(timer.finish());
        }
        Ok(())
    }
}
