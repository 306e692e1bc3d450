//! Runs of a model whose transitions fire one at a time.
//!
//! Exponential transitions share one clock, as in Gillespie's direct method. Every other delayed
//! transition has its own, on an agenda. Invariant: an enabled transition is in exactly one of
//! `rates`, `agenda` and `ready`, and a disabled one in none.

use rand::Rng;
use rand_distr::Exp1;
use saftool_frontend::model::{Event, Policy, Timing, TransitionId};
use saftool_frontend::{Diagnostic, Error, Result};

use super::cycle::{CycleSearch, PATIENCE, Step};
use super::dates::{Calendar, Law, NEVER, Ticks};
use super::problem::{Cause, Problem};
use super::program::Program;
use super::queues::{Agenda, Rates, Ready};
use super::record::Record;
use super::state::{Change, State, evaluate_action};
use super::{Engine, Random};

/// How many of a run's last events a message lists.
const TRAIL: usize = 16;

enum Wait {
    Instantaneous,
    Exponential { leaf: usize, rate: f64 },
    Clocked { law: Law, policy: Policy, may_be_due: bool },
}

/// What all runs share.
pub(super) struct Plan<'a> {
    program: &'a Program,
    calendar: Calendar,
    waits: Vec<Wait>,
    /// Expectations, scaled so that the greatest is 1.
    weights: Vec<f64>,
    /// The transition of each leaf of [`Rates`].
    exponentials: Vec<usize>,
    initial: State,
    initially_enabled: Vec<bool>,
    initial_rates: Rates,
    /// The transitions enabled at first that are not exponential.
    initial_others: Vec<usize>,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program, calendar: Calendar) -> Result<Plan<'a>> {
        let model = &program.model;
        let events = || model.transitions().iter().map(|transition| &model[transition.event]);
        let mut exponentials = Vec::new();
        let waits = events().enumerate().map(|(unit, event)| wait(event, calendar, unit, &mut exponentials));
        let waits = waits.collect::<Result<Vec<_>>>()?;
        let greatest = events().map(|event| event.expectation.unwrap_or(1.0)).fold(f64::MIN_POSITIVE, f64::max);
        let weights = events().map(|event| event.expectation.unwrap_or(1.0) / greatest).collect();

        let (mut initial, mut initially_enabled) = (State::unsettled(program), vec![false; waits.len()]);
        let settled = initial.settle(program, |unit, values| {
            initially_enabled[unit] = program.guards[unit].evaluate(values)? != 0;
            Ok(())
        });
        settled.map_err(|problem| problem.explain(model, Some("in the initial state".into())))?;
        let (mut initial_rates, mut initial_others) = (Rates::new(exponentials.len()), Vec::new());
        for (unit, wait) in waits.iter().enumerate().filter(|&(unit, _)| initially_enabled[unit]) {
            match *wait {
                Wait::Exponential { leaf, rate } => initial_rates.set(leaf, rate),
                _ => initial_others.push(unit),
            }
        }
        Ok(Plan {
            program,
            calendar,
            waits,
            weights,
            exponentials,
            initial,
            initially_enabled,
            initial_rates,
            initial_others,
        })
    }

    pub fn engine(&self) -> Interleaved<'_> {
        let units = self.waits.len();
        let clocks = Clocks {
            plan: self,
            now: 0,
            enabled: self.initially_enabled.clone(),
            rates: self.initial_rates.clone(),
            next_exponential: None,
            agenda: Agenda::new(units),
            ready: Ready::new(units),
            remaining: vec![None; units],
            remembered: false,
            started: 0,
        };
        let search = CycleSearch::default();
        Interleaved { state: self.initial.clone(), clocks, changes: Vec::new(), search, trail: [0; TRAIL], fired: 0 }
    }
}

fn wait(event: &Event, calendar: Calendar, unit: usize, exponentials: &mut Vec<usize>) -> Result<Wait> {
    Ok(match event.timing() {
        Timing::Instantaneous => Wait::Instantaneous,
        Timing::Exponential(rate) => {
            exponentials.push(unit);
            Wait::Exponential { leaf: exponentials.len() - 1, rate: rate.0 }
        }
        Timing::Clocked(delay) => {
            let law = Law::new(delay, calendar).ok_or_else(|| {
                let message = format!("the delay of `{}` has digits below 1e-35 of the bound", event.name);
                Error::limit(Diagnostic::error(message).at(event.span).hint("round the delay, or shorten `--bound`"))
            })?;
            let may_be_due = matches!(&law, Law::Curve(points) if points.iter().any(|x| x.1 == 0 && x.2.0 > 0.0));
            Wait::Clocked { law, policy: event.policy, may_be_due }
        }
    })
}

/// When each transition will fire.
struct Clocks<'a> {
    plan: &'a Plan<'a>,
    now: Ticks,
    enabled: Vec<bool>,
    rates: Rates,
    /// The date of the next exponential event, unless the rates have changed since it was drawn.
    next_exponential: Option<Ticks>,
    agenda: Agenda,
    ready: Ready,
    /// What is left on the `memory` clocks of disabled transitions.
    remaining: Vec<Option<Ticks>>,
    /// Whether `remaining` has been written in this run.
    remembered: bool,
    /// How many clocks were started that were due at once, or could have been.
    started: u64,
}

impl Clocks<'_> {
    fn restart(&mut self, random: &mut Random) {
        (self.now, self.next_exponential) = (0, None);
        self.enabled.copy_from_slice(&self.plan.initially_enabled);
        self.rates.restore(&self.plan.initial_rates);
        self.agenda.clear();
        self.ready.clear();
        if std::mem::take(&mut self.remembered) {
            self.remaining.fill(None);
        }
        self.plan.initial_others.iter().for_each(|&unit| self.enable(unit, random));
    }

    #[inline(always)]
    fn enable(&mut self, unit: usize, random: &mut Random) {
        match &self.plan.waits[unit] {
            Wait::Instantaneous => self.ready.insert(unit),
            &Wait::Exponential { leaf, rate } => self.set_rate(leaf, rate),
            Wait::Clocked { law, policy, may_be_due } => {
                let kept = if *policy == Policy::Memory { self.remaining[unit].take() } else { None };
                let delay = kept.unwrap_or_else(|| law.draw(self.plan.calendar, random));
                self.started += u64::from(*may_be_due || delay == 0);
                if delay == 0 { self.ready.insert(unit) } else { self.agenda.insert(unit, self.now + delay) }
            }
        }
    }

    #[inline(always)]
    fn disable(&mut self, unit: usize) {
        match self.plan.waits[unit] {
            Wait::Instantaneous => drop(self.ready.remove(unit)),
            Wait::Exponential { leaf, .. } => self.set_rate(leaf, 0.0),
            Wait::Clocked { policy, .. } => {
                let date = if self.ready.remove(unit) { Some(self.now) } else { self.agenda.remove(unit) };
                if policy == Policy::Memory {
                    // A transition that has just fired is in neither place, and keeps nothing.
                    self.remaining[unit] = date.map(|date| date - self.now);
                    self.remembered = true;
                }
            }
        }
    }

    #[inline(always)]
    fn set_rate(&mut self, leaf: usize, rate: f64) {
        self.rates.set(leaf, rate);
        self.next_exponential = None;
    }

    /// The date of the next event, seen from a stable state.
    #[inline(always)]
    fn next_date(&mut self, random: &mut Random) -> Ticks {
        let exponential = *self.next_exponential.get_or_insert_with(|| match self.rates.total() {
            0.0 => NEVER,
            total => self.now + self.plan.calendar.roughly(random.sample::<f64, _>(Exp1) / total),
        });
        exponential.min(self.agenda.first_date())
    }

    /// Moves to `date`. Gives the transition that fires there, unless it must come from `ready`.
    #[inline(always)]
    fn advance(&mut self, date: Ticks, random: &mut Random) -> Option<usize> {
        self.now = date;
        let Some(first) = self.agenda.pop_at(date) else {
            self.next_exponential = None;
            return Some(self.plan.exponentials[self.rates.pick(random)]);
        };
        let is_dirac = || matches!(self.plan.waits[first], Wait::Clocked { law: Law::Fixed(_), .. });
        if self.agenda.first_date() > date && (self.plan.weights[first] > 0.0 || !is_dirac()) {
            return Some(first);
        }
        self.ready.insert(first);
        while let Some(unit) = self.agenda.pop_at(date) {
            self.ready.insert(unit);
        }
        None
    }
}

/// One thread's simulator.
pub(super) struct Interleaved<'a> {
    state: State,
    clocks: Clocks<'a>,
    changes: Vec<Change>,
    search: CycleSearch,
    trail: [u32; TRAIL],
    fired: u64,
}

impl Interleaved<'_> {
    /// Fires a transition that has been taken from its queue.
    #[inline(always)]
    fn fire(&mut self, unit: usize, random: &mut Random) -> Result<(), Problem> {
        let (plan, clocks) = (self.clocks.plan, &mut self.clocks);
        let program = plan.program;
        self.trail[self.fired as usize % TRAIL] = unit as u32;
        self.fired += 1;
        self.changes.clear();
        evaluate_action(program, &program.actions[unit], &self.state.values, &mut self.changes)?;
        self.changes.iter().for_each(|&change| self.state.set(program, change));
        self.state.settle(program, |unit, values| {
            let enabled = program.guards[unit].evaluate(values)? != 0;
            if std::mem::replace(&mut clocks.enabled[unit], enabled) != enabled {
                if enabled { clocks.enable(unit, random) } else { clocks.disable(unit) }
            }
            Ok(())
        })?;
        if clocks.enabled[unit] && !matches!(plan.waits[unit], Wait::Exponential { .. }) {
            clocks.enable(unit, random);
        }
        Ok(())
    }

    fn watch_for_cycle(&mut self, count: u64, chosen: usize) -> Result<(), Problem> {
        let (clocks, values) = (&self.clocks, &self.state.values.words);
        let (ready, weights) = (clocks.ready.units(), &clocks.plan.weights);
        let step = Step { count, values, ready, weights, chosen, clocks_started: clocks.started };
        self.search.note(&clocks.plan.program.model, step)
    }
}

impl Engine for Interleaved<'_> {
    fn run(&mut self, record: &mut Record, random: &mut Random) -> Result<(), Problem> {
        let plan = self.clocks.plan;
        self.state.restore(&plan.initial);
        self.clocks.restart(random);
        self.fired = 0;
        let mut at_this_date = 0;
        loop {
            let unit = if let Some(unit) = self.clocks.ready.pick(&plan.weights, random) {
                if record.pass(&mut self.state)?.is_break() {
                    return Ok(());
                }
                if plan.weights[unit] == 0.0 {
                    return Err(Cause::Weightless(TransitionId::new(unit)).into());
                }
                if at_this_date >= PATIENCE {
                    self.watch_for_cycle(at_this_date, unit)?;
                }
                at_this_date += 1;
                self.clocks.ready.remove(unit);
                unit
            } else {
                let date = self.clocks.next_date(random);
                if record.enter(&mut self.state)?.is_break() || record.stay(self.clocks.now, date).is_break() {
                    return Ok(());
                }
                at_this_date = 0;
                let Some(unit) = self.clocks.advance(date, random) else { continue };
                unit
            };
            record.count_event()?;
            self.fire(unit, random)?;
        }
    }

    fn whereabouts(&self) -> String {
        let (plan, fired) = (self.clocks.plan, self.fired);
        let model = &plan.program.model;
        let first = fired.saturating_sub(TRAIL as u64);
        let event = |at: u64| model[model[TransitionId(self.trail[at as usize % TRAIL])].event].name.as_str();
        let events = (first..fired).map(event).collect::<Vec<_>>().join(", ");
        let time = plan.calendar.time(self.clocks.now);
        let time: f64 = format!("{time:.5e}").parse().unwrap_or(time);
        match (first, fired) {
            (_, 0) => "in the initial state".into(),
            (0, _) => format!("at time {time}, after: {events}"),
            _ => format!("at time {time}, after {fired} events, of which the last are: {events}"),
        }
    }
}
