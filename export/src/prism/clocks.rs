//! Phase-type delays as PRISM variables: the automaton of `delays::elapse`, written as commands.
//!
//! A `restart` clock is cleared late: not when its guard falls, but by whichever step may raise
//! the guard again. Nothing reads it in between, and no command needs to foresee the next state.

use saftool_frontend::model::Rate;
use saftool_markov::delays::{Phase, PhaseType};

use super::program::Update;
use crate::terms::{Dialect, Term, Terms};

const PRISM: Dialect = Dialect::Prism;

/// A timed step: where it is enabled, its rate, and what it does.
pub(super) type Branch = (Term, Term, Update);

/// The clock of one transition.
pub(super) struct Clock {
    pub(super) variable: Term,
    /// The transition's guard.
    pub(super) guard: Term,
    law: PhaseType,
    /// Whether it may fall due together with another step. It then starts at a value of its own
    /// before the phases, and ends at one after them.
    ties: bool,
}

impl Clock {
    pub(super) fn new(variable: String, guard: Term, law: PhaseType, shared: bool) -> Clock {
        Clock { variable: Term::word(variable), guard, ties: shared || law.at_once.0 > 0.0, law }
    }

    /// The greatest value of the variable, which means "due" if the clock ties.
    pub(super) fn top(&self) -> i64 {
        let may_never_end = self.law.phases.last().is_none_or(|last| last.advance.0 > 0.0);
        self.law.phases.len() as i64 - 1 + i64::from(may_never_end) + 2 * i64::from(self.ties)
    }

    fn shows(&self, value: i64) -> Term {
        self.variable.with("=", &Term::integer(value))
    }

    fn set(&self, value: i64) -> Update {
        Update::of(&self.variable, Term::integer(value))
    }

    fn successor(&self) -> Term {
        self.variable.with("+", &Term::integer(1))
    }

    /// Where the transition is instantaneous, if it ever is.
    pub(super) fn due(&self) -> Option<Term> {
        self.ties.then(|| PRISM.all([self.guard.clone(), self.shows(self.top())]))
    }

    /// Where the transition is enabled and its clock has not started.
    fn fresh(&self) -> Term {
        PRISM.all([self.guard.clone(), self.shows(0)])
    }

    /// If the delay may be zero: where that is drawn, and the outcomes of the draw.
    pub(super) fn draw(&self) -> Option<(Term, String)> {
        let (chance, due) = (Term::real(self.law.at_once.0), self.set(self.top()));
        (self.law.at_once.0 > 0.0)
            .then(|| (self.fresh(), format!("{chance} : {due} + (1 - {chance}) : {}", self.set(1))))
    }

    /// The value that the clock takes in a step that may enable its transition.
    pub(super) fn cleared(&self) -> (Term, Term) {
        (self.variable.clone(), PRISM.either(&self.guard, self.variable.clone(), Term::integer(0)))
    }

    /// The steps of a clock that runs alone. `firing` is what its transition does.
    pub(super) fn branches(&self, firing: &Update) -> impl Iterator<Item = Branch> + use<> {
        let end = if self.ties { self.set(self.top()) } else { firing.clone() };
        let advance = self.branch(|phase| phase.advance, Update::of(&self.variable, self.successor()));
        advance.into_iter().chain(self.branch(|phase| phase.fire, end))
    }

    fn branch(&self, rate: fn(&Phase) -> Rate, update: Update) -> Option<Branch> {
        let (mut runs, mut first) = (Vec::new(), i64::from(self.ties));
        for run in self.law.phases.chunk_by(|a, b| rate(a) == rate(b)) {
            let last = first + run.len() as i64 - 1;
            let bound = |sign, value| self.variable.with(sign, &Term::integer(value));
            let test = match first {
                _ if first == last => self.shows(first),
                0 => bound("<=", last),
                _ => PRISM.all([bound(">=", first), bound("<=", last)]),
            };
            runs.extend((rate(&run[0]).0 > 0.0).then(|| (test, Term::real(rate(&run[0]).0))));
            first = last + 1;
        }
        let guard = PRISM.all([self.guard.clone(), PRISM.any(runs.iter().map(|(test, _)| test.clone()))]);
        let (_, last_rate) = runs.pop()?;
        Some((guard, PRISM.cases(runs, last_rate), update))
    }
}

/// Erlang clocks of one length. Those that start in the same instant move as one for as long as
/// they are all enabled, so that they fall due together.
pub(super) struct Cohorts {
    /// One Boolean variable for each pair of clocks: whether they move as one.
    pub(super) variables: Vec<Term>,
    /// Where the cohorts are out of date. Time must wait.
    pub(super) stale: Term,
    /// Starts the fresh clocks, and brings the cohorts up to date.
    pub(super) regroup: Update,
    pub(super) ticks: Vec<Branch>,
}

impl Cohorts {
    pub(super) fn new(terms: &mut Terms, clocks: &[&Clock]) -> Cohorts {
        let (mut stale, mut regroup) = (Vec::new(), Update::default());
        let mut pairs: Vec<Vec<Term>> = Vec::new();
        for (position, clock) in clocks.iter().enumerate() {
            stale.push(clock.fresh());
            let started = PRISM.either(&clock.fresh(), Term::integer(1), clock.variable.clone());
            regroup.0.push((clock.variable.clone(), started));
            let pair = |earlier: &&Clock| {
                let joined = Term::word(terms.names.fresh(&format!("{}_with_{}", earlier.variable, clock.variable)));
                let level = clock.variable.with("=", &earlier.variable);
                let same_start = PRISM.any([clock.shows(0), joined.clone()]);
                let together = PRISM.all([level, same_start, clock.guard.with("=", &earlier.guard)]);
                stale.push(joined.with("!=", &together));
                regroup.0.push((joined.clone(), together));
                joined
            };
            pairs.push(clocks[..position].iter().map(pair).collect());
        }
        let tick = |(position, leader): (usize, &&Clock)| {
            let mut update = Update::of(&leader.variable, leader.successor());
            for (later, joined) in clocks.iter().zip(&pairs).skip(position + 1) {
                let value = PRISM.either(&joined[position], later.successor(), later.variable.clone());
                update.0.push((later.variable.clone(), value));
            }
            let leads = PRISM.not(&PRISM.any(pairs[position].clone()));
            let (running, rate, _) = leader.branch(|phase| Rate(phase.advance.0 + phase.fire.0), Update::default())?;
            Some((PRISM.all([running, leads]), rate, update))
        };
        let ticks = clocks.iter().enumerate().filter_map(tick).collect();
        Cohorts { variables: pairs.concat(), stale: PRISM.any(stale), regroup, ticks }
    }
}
