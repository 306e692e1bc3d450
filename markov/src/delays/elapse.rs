//! The time constraint of a group of labels: an automaton that runs their phase-type clocks.
//!
//! This is the `elapse` operator of Hermanns and Katoen (2000), as Böde et al. use it in
//! "Compositional Performability Evaluation for STATEMATE" (2006), extended to the two clock
//! policies and to delays that may be zero. It is built as far as a weave explores it.
//!
//! Labels of one fixed length that start in the same instant form a *cohort*: they move through
//! the phases together and fall due together. Invariant: a cohort's leader is its first member.

use rustc_hash::FxHashMap;
use saftool_frontend::model::{Policy, Rate};
use smallvec::SmallVec;

use super::PhaseType;
use super::labels::{LabelSet, length_of};
use crate::Numbering;
use crate::{Imc, LabelId};

saftool_frontend::index_type!(
    /// A state of the automaton: what every clock of the group shows.
    Reading
);
saftool_frontend::index_type!(
    /// Which labels of the group are enabled.
    Guards
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Clock {
    /// It has not run yet.
    Fresh,
    /// The phase after the last is the one that never ends.
    Running {
        phase: u32,
        leader: u32,
    },
    Due,
}

type Clocks = SmallVec<[Clock; 2]>;

struct Member<'a> {
    label: LabelId,
    law: &'a PhaseType,
    policy: Policy,
    length: Option<f64>,
    /// Whether no other member can share its cohort.
    solitary: bool,
}

/// An exponential step of the automaton.
#[derive(Clone, Copy, Debug)]
pub struct Tick {
    /// How fast.
    pub rate: Rate,
    /// What the clocks show afterwards.
    pub reading: Reading,
    /// The label that has fallen due, if it is the only one.
    pub alone: Option<LabelId>,
}

/// What the clocks do while time passes.
#[derive(Clone, Debug)]
pub struct Passage {
    /// What they show once some time has passed with no tick.
    pub aged: Reading,
    /// The ticks.
    pub ticks: SmallVec<[Tick; 2]>,
}

/// The automaton.
pub struct Elapse<'a> {
    members: Vec<Member<'a>>,
    positions: Vec<Option<usize>>,
    readings: Numbering<Clocks>,
    guards: Numbering<LabelSet>,
    entered: FxHashMap<(Reading, Guards), Reading>,
    passages: FxHashMap<(Reading, Guards), Passage>,
}

impl<'a> Elapse<'a> {
    /// The reading in which no clock has run.
    pub const START: Reading = Reading(0);

    /// The time constraint of these labels of `imc`, each with its distribution.
    pub fn new(imc: &Imc, group: &[(LabelId, &'a PhaseType)]) -> Self {
        let lengths: Vec<_> = group.iter().map(|(label, _)| length_of(&imc.labels[label.index()])).collect();
        let member = |(&(label, law), &length): (&(LabelId, &'a PhaseType), &Option<f64>)| {
            let solitary = length.is_none() || lengths.iter().filter(|&&other| other == length).count() == 1;
            Member { label, law, policy: imc.labels[label.index()].policy, length, solitary }
        };
        let members: Vec<Member> = group.iter().zip(&lengths).map(member).collect();
        let mut positions = vec![None; imc.labels.len()];
        members.iter().enumerate().for_each(|(position, member)| positions[member.label.index()] = Some(position));
        let mut readings = Numbering::default();
        readings.number(Clocks::from_elem(Clock::Fresh, members.len()));
        let (guards, entered, passages) = Default::default();
        Elapse { members, positions, readings, guards, entered, passages }
    }

    /// Whether the label belongs to the group.
    pub fn owns(&self, label: LabelId) -> bool {
        self.positions[label.index()].is_some()
    }

    /// What the group sees of a state in which these labels are enabled.
    pub fn guards(&mut self, enabled: impl Iterator<Item = LabelId>) -> Guards {
        let own = enabled.filter(|&label| self.owns(label)).collect();
        Guards(self.guards.number(own))
    }

    /// The reading after entering a state: a disabled `restart` clock is cleared.
    pub fn enter(&mut self, reading: Reading, guards: Guards) -> Reading {
        if let Some(&known) = self.entered.get(&(reading, guards)) {
            return known;
        }
        let mut clocks = self.readings[reading.0].clone();
        for (clock, member) in clocks.iter_mut().zip(&self.members) {
            if member.policy == Policy::Restart && !self.guards[guards.0].contains(member.label) {
                *clock = Clock::Fresh;
            }
        }
        let entered = self.reading(clocks);
        self.entered.insert((reading, guards), entered);
        entered
    }

    /// Whether an enabled label must fire now.
    pub fn is_due(&self, reading: Reading, label: LabelId) -> bool {
        self.positions[label.index()].is_some_and(|position| match self.readings[reading.0][position] {
            Clock::Fresh => self.members[position].law.at_once.0 == 1.0,
            clock => clock == Clock::Due,
        })
    }

    /// If it is still open whether an enabled label takes no time: the two outcomes and their chances.
    pub fn draw(&mut self, reading: Reading, label: LabelId) -> Option<[(Reading, f64); 2]> {
        let position = self.positions[label.index()]?;
        let chance = self.members[position].law.at_once.0;
        (0.0 < chance && chance < 1.0 && self.readings[reading.0][position] == Clock::Fresh).then(|| {
            let waits = Clock::Running { phase: 0, leader: position as u32 };
            [(self.with(reading, position, Clock::Due), chance), (self.with(reading, position, waits), 1.0 - chance)]
        })
    }

    /// The reading after a label has fired; one of another group changes nothing.
    pub fn fire(&mut self, reading: Reading, label: LabelId) -> Reading {
        self.positions[label.index()].map_or(reading, |position| self.with(reading, position, Clock::Fresh))
    }

    /// What happens in a stable state in which nothing is due.
    pub fn pass(&mut self, reading: Reading, guards: Guards) -> Passage {
        if let Some(known) = self.passages.get(&(reading, guards)) {
            return known.clone();
        }
        let mut aged = self.readings[reading.0].clone();
        let mut ticks = SmallVec::new();
        let cohorts = self.running_cohorts(&aged, guards);
        for (phase, cohort) in &cohorts {
            // Paused members keep their old leader's number, so the running ones take an unused one.
            let leader = self.members.len() as u32 + cohort[0] as u32;
            cohort.iter().for_each(|&position| aged[position] = Clock::Running { phase: *phase, leader });
        }
        for (phase, cohort) in &cohorts {
            let Some(rates) = self.members[cohort[0]].law.phases.get(*phase as usize) else { continue };
            let next = Clock::Running { phase: phase + 1, leader: self.members.len() as u32 + cohort[0] as u32 };
            for (rate, clock) in [(rates.advance, next), (rates.fire, Clock::Due)] {
                if rate.0 > 0.0 {
                    let mut clocks = aged.clone();
                    cohort.iter().for_each(|&position| clocks[position] = clock);
                    let alone = (clock == Clock::Due && cohort.len() == 1).then(|| self.members[cohort[0]].label);
                    ticks.push(Tick { rate, reading: self.reading(clocks), alone });
                }
            }
        }
        let passage = Passage { aged: self.reading(aged), ticks };
        self.passages.insert((reading, guards), passage.clone());
        passage
    }

    /// The enabled members by cohort, each cohort with its phase.
    fn running_cohorts(&self, clocks: &Clocks, guards: Guards) -> Vec<(u32, Vec<usize>)> {
        let mut cohorts: Vec<(u32, Vec<usize>)> = Vec::new();
        for (position, member) in self.members.iter().enumerate() {
            let phase = match clocks[position] {
                _ if !self.guards[guards.0].contains(member.label) => continue,
                Clock::Due => continue,
                Clock::Fresh => 0,
                Clock::Running { phase, .. } => phase,
            };
            let joins = |first: usize| {
                !member.solitary && clocks[first] == clocks[position] && self.members[first].length == member.length
            };
            match cohorts.iter_mut().find(|(_, cohort)| joins(cohort[0])) {
                Some((_, cohort)) => cohort.push(position),
                None => cohorts.push((phase, vec![position])),
            }
        }
        cohorts
    }

    fn with(&mut self, reading: Reading, position: usize, clock: Clock) -> Reading {
        let mut clocks = self.readings[reading.0].clone();
        clocks[position] = clock;
        self.reading(clocks)
    }

    /// Numbers the clocks, after bringing them into the one form that equal readings share.
    fn reading(&mut self, clocks: Clocks) -> Reading {
        let canonical = clocks.iter().zip(&self.members).map(|(&clock, member)| match clock {
            Clock::Running { phase: 0, .. } if member.solitary && member.law.at_once.0 == 0.0 => Clock::Fresh,
            Clock::Running { phase, .. } => {
                Clock::Running { phase, leader: clocks.iter().take_while(|&&other| other != clock).count() as u32 }
            }
            _ => clock,
        });
        let canonical = canonical.collect();
        Reading(self.readings.number(canonical))
    }
}
