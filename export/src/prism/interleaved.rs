//! AltaRica and GTS as one PRISM module with a command, or a branch, for each transition.
//!
//! With only timed steps the result is a `ctmc`. Otherwise it is an `ma`, whose steps have these
//! priorities: draws of delays that may be zero, then ties, then bookkeeping, then time.

use rustc_hash::FxHashSet;
use saftool_frontend::model::{Event, Expr, Hazard, Policy, Timing, Transition, TransitionId, Value};
use saftool_frontend::{Budget, Result, altarica};
use saftool_markov::delays::{self, Mission};

use super::clocks::{Branch, Clock, Cohorts};
use super::coverage::{cohorts, values_with_ties};
use super::program::{Update, assemble, declaration, header};
use super::watchers::Watchers;
use super::{Kind, Program};
use crate::terms::{Dialect, Term, Terms};
use crate::text::{join, put};
use crate::{Explored, Title};

const PRISM: Dialect = Dialect::Prism;

/// How delays that need a clock are replaced.
#[derive(Clone, Copy, Debug)]
pub struct Fitting {
    /// The phases of each.
    pub phases: usize,
    /// The times over which they must be good.
    pub mission: Mission,
}

/// An instantaneous step.
struct Tie<'a> {
    name: String,
    event: &'a Event,
    guard: Term,
    update: Update,
}

/// The module, as it is put together.
struct Module<'a> {
    terms: Terms<'a>,
    declarations: String,
    /// Steps that come before all others: guards, with their outcomes.
    draws: Vec<(Term, String)>,
    ties: Vec<Tie<'a>>,
    /// Steps that only the export needs. They come just before time passes.
    chores: Vec<(Term, Update)>,
    timed: Vec<(String, Branch)>,
}

/// Writes a timed model whose transitions interleave.
pub fn interleaved(explored: Explored, title: &Title, fitting: &Fitting, budget: &Budget) -> Result<Program> {
    let groups = cohorts(explored.model, explored.hazard, fitting.mission, budget)?;
    let shared: FxHashSet<usize> = groups.iter().flatten().map(|transition| transition.index()).collect();
    let wider = values_with_ties(explored.model, &shared, budget)?;
    let explored = Explored { values: wider.as_deref().unwrap_or(explored.values), ..explored };
    let (draws, ties, chores, timed) = Default::default();
    let terms = Terms::new(explored, PRISM, &[], budget)?;
    let mut module = Module { terms, declarations: String::new(), draws, ties, chores, timed };
    for variable in module.terms.states() {
        put!(module.declarations, "{}", declaration(&mut module.terms, variable));
    }
    let model = explored.model;
    let names: Vec<String> =
        model.transitions().iter().map(|transition| module.terms.names.claim(&model[transition.event].name)).collect();
    let clocks = module.clocks(&names, &shared, fitting, budget)?;
    module.add_transitions(&names, &clocks, &shared, budget)?;
    groups.iter().for_each(|group| module.add_cohorts(group, &names, &clocks));
    module.finish(explored.hazard, title)
}

impl<'a> Module<'a> {
    fn finish(mut self, hazard: &Hazard, title: &Title) -> Result<Program> {
        let mut label = self.terms.condition(&hazard.expr)?;
        let kind = if self.ties.is_empty() { Kind::Ctmc } else { Kind::Ma };
        let mut commands = String::new();
        if kind == Kind::Ctmc {
            // Storm warns of a named timed command, so the names are comments.
            for (name, (guard, rate, update)) in &self.timed {
                put!(commands, "  [] {} -> {rate} : {update}; // {name}", guard.bare());
            }
        } else {
            let noticed = self.notice(&label, hazard.transient);
            let stable = self.write_instantaneous(&mut commands)?;
            self.write_timed(&stable, &mut commands);
            label = PRISM.all((!hazard.transient).then_some(stable).into_iter().chain([label, noticed]));
        }
        let name = self.terms.names.fresh(&self.terms.model.name);
        let text = format!("\nmodule {name}\n{}\n{commands}endmodule\n", self.declarations);
        Ok(assemble(&self.terms, kind, header(kind, title), &text, &label))
    }

    fn add_transitions(
        &mut self,
        names: &[String],
        clocks: &[Option<Clock>],
        shared: &FxHashSet<usize>,
        budget: &Budget,
    ) -> Result<()> {
        let model = self.terms.model;
        let restarts = |position: usize| model[model.transitions()[position].event].policy == Policy::Restart;
        let watchers = Watchers::new(model, |position| clocks[position].is_some() && restarts(position), budget)?;
        for (position, (transition, name)) in model.transitions().iter().zip(names).enumerate() {
            budget.check()?;
            let (event, clock) = (&model[transition.event], &clocks[position]);
            let mut update = Update::of_action(&mut self.terms, &transition.action)?;
            update.0.extend(clock.iter().map(|clock| (clock.variable.clone(), Term::integer(0))));
            update.0.extend(
                watchers.woken(position).into_iter().filter_map(|other| clocks[other].as_ref().map(Clock::cleared)),
            );
            let due = match (clock, event.timing()) {
                (Some(clock), _) => {
                    self.draws.extend(clock.draw());
                    if !shared.contains(&position) {
                        self.timed.extend(clock.branches(&update).map(|branch| (name.clone(), branch)));
                    }
                    clock.due()
                }
                (None, Timing::Exponential(rate)) => {
                    if rate.0 > 0.0 {
                        let rate = self.as_written(event.delay_arguments.first(), rate.0)?;
                        let guard = self.terms.condition(&transition.guard)?;
                        self.timed.push((name.clone(), (guard, rate, update.clone())));
                    }
                    None
                }
                (None, _) => Some(self.terms.condition(&transition.guard)?),
            };
            self.ties.extend(due.map(|guard| Tie { name: name.clone(), event, guard, update }));
        }
        Ok(())
    }

    fn add_cohorts(&mut self, group: &[TransitionId], names: &[String], clocks: &[Option<Clock>]) {
        let members: Vec<&Clock> = group.iter().filter_map(|member| clocks[member.index()].as_ref()).collect();
        let cohorts = Cohorts::new(&mut self.terms, &members);
        cohorts.variables.iter().for_each(|variable| put!(self.declarations, "  {variable} : bool init false;"));
        self.chores.push((self.terms.define("regroup", cohorts.stale), cohorts.regroup));
        self.timed.extend(group.iter().map(|member| names[member.index()].clone()).zip(cohorts.ticks));
    }

    /// Declares the clock of each transition that needs one.
    fn clocks(
        &mut self,
        names: &[String],
        shared: &FxHashSet<usize>,
        fitting: &Fitting,
        budget: &Budget,
    ) -> Result<Vec<Option<Clock>>> {
        let model = self.terms.model;
        let mut laws: Vec<(_, delays::PhaseType)> = Vec::new();
        let clock = |(position, transition): (usize, &Transition)| {
            let Timing::Clocked(delay) = model[transition.event].timing() else { return Ok(None) };
            let fitted = laws.iter().position(|(other, _)| *other == delay).unwrap_or(laws.len());
            if fitted == laws.len() {
                laws.push((delay, delays::fit(delay, fitting.phases, fitting.mission, budget)?));
            }
            let guard = self.terms.condition(&transition.guard)?;
            let guard = self.terms.define(&format!("{}_enabled", names[position]), guard);
            let variable = self.terms.names.fresh(&format!("{}_clock", names[position]));
            let clock = Clock::new(variable, guard, laws[fitted].1.clone(), shared.contains(&position));
            put!(self.declarations, "  {} : [0..{}] init 0;", clock.variable, clock.top().max(1));
            Ok(Some(clock))
        };
        model.transitions().iter().enumerate().map(clock).collect()
    }

    /// A number in terms of the model's parameters, if it is written that way.
    fn as_written(&mut self, definition: Option<&Expr>, value: f64) -> Result<Term> {
        let model = self.terms.model;
        match definition {
            Some(expr) if expr.constant(model).and_then(Value::as_real) == Some(value) => self.terms.number(expr),
            Some(expr) if altarica::number(model, expr) == Some(value) => self.terms.cancelling(expr, value),
            _ => Ok(Term::real(value)),
        }
    }

    /// Adds an instantaneous step on the way into the hazard, and gives the variable that it sets.
    /// Storm fails unless some instantaneous state can lead there.
    fn notice(&mut self, hazard: &Term, transient: bool) -> Term {
        let noticed = Term::word(self.terms.names.fresh("noticed"));
        put!(
            self.declarations,
            "  {noticed} : bool init false; // Storm needs an instantaneous step before the hazard."
        );
        let (guard, update) =
            (PRISM.all([hazard.clone(), PRISM.not(&noticed)]), Update::of(&noticed, PRISM.boolean(true)));
        if transient {
            self.draws.push((guard, update.to_string()))
        } else {
            self.chores.push((guard, update))
        }
        noticed
    }

    /// Writes the draws and the ties, and gives the condition under which there is none.
    fn write_instantaneous(&mut self, text: &mut String) -> Result<Term> {
        for (guard, outcomes) in &self.draws {
            put!(*text, "  [] {} -> {outcomes};", guard.bare());
        }
        let drawing = PRISM.any(self.draws.iter().map(|(guard, _)| guard.clone()));
        let drawn = self.terms.define("drawn", PRISM.not(&drawing));
        let mut ties = std::mem::take(&mut self.ties);
        ties.iter_mut().for_each(|tie| tie.guard = self.terms.shared(tie.guard.clone()));
        for Tie { name, guard, update, .. } in ties.iter().filter(|tie| tie.event.expectation.is_none()) {
            put!(*text, "  [{name}] {} -> {update};", PRISM.all([drawn.clone(), guard.clone()]).bare());
        }
        let weighing = |test: fn(f64) -> bool| ties.iter().filter(move |tie| tie.event.expectation.is_some_and(test));
        let weighted = self.write_lottery(&drawn, weighing(|weight| weight > 0.0), text)?;
        // A weight of zero loses against any other, and still fires alone.
        self.write_lottery(&PRISM.all([drawn.clone(), PRISM.not(&weighted)]), weighing(|weight| weight == 0.0), text)?;
        let calm = PRISM.not(&PRISM.any(ties.into_iter().map(|tie| tie.guard)));
        Ok(self.terms.define("stable", PRISM.all([drawn, calm])))
    }

    /// Writes one random choice among the enabled ties, and gives the condition that there is one.
    fn write_lottery<'t>(
        &mut self,
        allowed: &Term,
        ties: impl Iterator<Item = &'t Tie<'t>>,
        text: &mut String,
    ) -> Result<Term> {
        let (mut branches, mut weights) = (Vec::new(), Vec::new());
        for tie in ties {
            let weight = match tie.event.expectation.filter(|&weight| weight > 0.0) {
                Some(weight) => self.as_written(tie.event.expectation_definition.as_ref(), weight)?,
                None => Term::integer(1),
            };
            weights.push(PRISM.either(&tie.guard, weight.clone(), Term::integer(0)));
            branches.push((tie, weight));
        }
        let some = PRISM.any(branches.iter().map(|(tie, _)| tie.guard.clone()));
        if !PRISM.is(&some, false) {
            let total = self.terms.define("total_weight", Term::sum(&weights));
            let shares =
                branches.iter().map(|(tie, weight)| (&*tie.name, &tie.guard, weight.with("/", &total), &tie.update));
            write_merged("[]", &PRISM.all([allowed.clone(), some.clone()]), shares, text);
        }
        Ok(some)
    }

    fn write_timed(&mut self, stable: &Term, text: &mut String) {
        for (needed, update) in &self.chores {
            put!(*text, "  [] {} -> {update};", PRISM.all([stable.clone(), needed.clone()]).bare());
        }
        self.timed.iter_mut().for_each(|(_, (guard, ..))| *guard = self.terms.shared(guard.clone()));
        let some = PRISM.any(self.timed.iter().map(|(_, (guard, ..))| guard.clone()));
        if !PRISM.is(&some, false) {
            put!(*text, "  // All rates are in one command: of two with the same successor, Storm would drop one.");
            let done = self.chores.iter().map(|(needed, _)| PRISM.not(needed));
            let rates = self.timed.iter().map(|(name, (guard, rate, update))| (&**name, guard, rate.clone(), update));
            write_merged("<>", &PRISM.all([stable.clone()].into_iter().chain(done).chain([some])), rates, text);
        }
    }
}

/// Writes one command with a branch for each name, guard, number and update.
fn write_merged<'t>(
    mark: &str,
    guard: &Term,
    branches: impl Iterator<Item = (&'t str, &'t Term, Term, &'t Update)>,
    text: &mut String,
) {
    let line = |(name, guard, number, update)| {
        format!("// {name}\n      {} : {update}", PRISM.either(guard, number, Term::integer(0)))
    };
    put!(*text, "  {mark} {} ->\n      {};", guard.bare(), join(branches.map(line), "\n    + "));
}
