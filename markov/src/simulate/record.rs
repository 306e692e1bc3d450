//! Follows runs as they go, and adds what they show to a [`Tally`].

use std::ops::ControlFlow;

use saftool_frontend::Budget;

use super::dates::{Calendar, Ticks};
use super::problem::{Cause, Problem};
use super::program::Program;
use super::state::State;
use super::tally::Tally;

/// The events between two looks at the budget.
const EVENTS_PER_CHECK: u64 = 1 << 12;

/// What is measured, the same for all threads.
#[derive(Clone, Copy)]
pub(super) struct Protocol<'a> {
    /// Its probes are the hazard and then the observed expressions.
    pub program: &'a Program,
    pub calendar: Calendar,
    /// The bounds in ascending order, each with its position in the question.
    pub bounds: &'a [(Ticks, usize)],
    pub transient: bool,
    pub budget: &'a Budget,
}

pub(super) struct Record<'a> {
    protocol: Protocol<'a>,
    pub tally: Tally,
    /// The first module and two of its rules that were enabled at once before the hazard.
    pub overlap: Option<[usize; 3]>,
    /// The events of all runs so far.
    pub events: u64,
    stop_at_hazard: bool,
    /// The bounds that this run has not passed.
    open: &'a [(Ticks, usize)],
    in_hazard: bool,
    occurrences: u64,
    time_in_hazard: Ticks,
    /// For each observed expression, its value and its integral over time.
    observed: Vec<(f64, f64)>,
}

impl<'a> Record<'a> {
    pub fn new(protocol: Protocol<'a>, tally: Tally) -> Record<'a> {
        Record {
            protocol,
            tally,
            overlap: None,
            events: 0,
            stop_at_hazard: false,
            open: &[],
            in_hazard: false,
            occurrences: 0,
            time_in_hazard: 0,
            observed: vec![(0.0, 0.0); protocol.program.probes.len() - 1],
        }
    }

    pub fn begin_run(&mut self, stop_at_hazard: bool) {
        self.tally.runs += 1;
        (self.stop_at_hazard, self.open) = (stop_at_hazard, self.protocol.bounds);
        (self.in_hazard, self.occurrences, self.time_in_hazard) = (false, 0, 0);
        self.observed.fill((0.0, 0.0));
    }

    pub fn has_hit(&self) -> bool {
        self.occurrences > 0
    }

    #[inline(always)]
    pub fn count_event(&mut self) -> Result<(), Problem> {
        self.events += 1;
        if self.events.is_multiple_of(EVENTS_PER_CHECK) {
            self.protocol.budget.check().map_err(Cause::Budget)?;
        }
        Ok(())
    }

    pub fn note_overlap(&mut self, overlap: [usize; 3]) {
        if !self.has_hit() {
            self.overlap = Some(self.overlap.map_or(overlap, |known| known.min(overlap)));
        }
    }

    /// The run is in a state that lasts no time.
    #[inline(always)]
    pub fn pass(&mut self, state: &mut State) -> Result<ControlFlow<()>, Problem> {
        if self.protocol.transient && state.probes_stale {
            self.read_hazard(state)
        } else {
            Ok(ControlFlow::Continue(()))
        }
    }

    /// The run is in a stable state.
    #[inline(always)]
    pub fn enter(&mut self, state: &mut State) -> Result<ControlFlow<()>, Problem> {
        if !std::mem::take(&mut state.probes_stale) {
            return Ok(ControlFlow::Continue(()));
        }
        let next = self.read_hazard(state)?;
        if next.is_continue() {
            for (observed, probe) in self.observed.iter_mut().zip(&self.protocol.program.probes[1..]) {
                observed.0 = probe.real(&state.values)?;
            }
        }
        Ok(next)
    }

    fn read_hazard(&mut self, state: &State) -> Result<ControlFlow<()>, Problem> {
        let holds = self.protocol.program.probes[0].evaluate(&state.values)? != 0;
        if holds && !self.in_hazard {
            if !self.has_hit() {
                self.open.iter().for_each(|&(_, position)| self.tally.hits[position] += 1);
            }
            self.occurrences += 1;
        }
        self.in_hazard = holds;
        Ok(if holds && self.stop_at_hazard { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// The run stays in its stable state from one date until an event at another. It is over once
    /// no bound is left; an event exactly on a bound comes before it.
    #[inline(always)]
    pub fn stay(&mut self, mut from: Ticks, until: Ticks) -> ControlFlow<()> {
        while let [(bound, position), later @ ..] = self.open {
            if until <= *bound {
                self.spend(until - from);
                return ControlFlow::Continue(());
            }
            self.spend(bound - from);
            self.close(*bound, *position);
            (from, self.open) = (*bound, later);
        }
        ControlFlow::Break(())
    }

    #[inline(always)]
    fn spend(&mut self, ticks: Ticks) {
        self.time_in_hazard += if self.in_hazard { ticks } else { 0 };
        if !self.observed.is_empty() {
            self.integrate(ticks);
        }
    }

    // Kept out of line so that the slow conversion of the ticks is not hoisted into every event.
    #[inline(never)]
    fn integrate(&mut self, ticks: Ticks) {
        let time = self.protocol.calendar.time(ticks);
        self.observed.iter_mut().for_each(|(value, integral)| *integral += *value * time);
    }

    fn close(&mut self, bound: Ticks, position: usize) {
        let Some(measures) = &mut self.tally.measures else { return };
        let (measures, calendar) = (&mut measures[position], self.protocol.calendar);
        measures.in_hazard += u64::from(self.in_hazard);
        measures.time_in_hazard.add(calendar.time(self.time_in_hazard));
        measures.occurrences.add(self.occurrences as f64);
        for (sums, &(value, integral)) in measures.observed.iter_mut().zip(&self.observed) {
            sums.at_bound.add(value);
            sums.over_time.add(if bound == 0 { value } else { integral / calendar.time(bound) });
        }
    }
}
