//! Prepares a chain, picks the methods that suit it, and turns their intervals into an answer.

use saftool_frontend::{Budget, Diagnostic, Result, Stage};

use super::ctmdp::{Clock, Ctmdp, Slot, uniformize};
use super::dense::Dense;
use super::geometric::Horizon;
use super::graph::Graph;
use super::increments::Increments;
use super::interval::{Interval, conclude};
use super::meter::Meter;
use super::{chebyshev, limit, steps, timed};
use crate::{Imc, Objective, Question, Solution, StateId};

/// The work, about a minute, for which geometric bounds are awaited when nothing else can help.
const PATIENCE: f64 = 6e10;

/// A uniform CTMDP with its initial slot and what its graph has decided.
pub struct Problem {
    model: Ctmdp,
    initial: Slot,
    clock: Clock,
    /// The least bound at which the probability is not 0.
    possible_from: f64,
    /// The least bound at which it is 1.
    certain_from: f64,
    stage: Stage,
}

impl Problem {
    pub fn new(imc: Imc, objective: Objective, clock: Clock, budget: &Budget) -> Result<Problem> {
        let timer = budget.begin("uniformize");
        let states = Some(imc.states().to_string());
        let graph = Graph::new(imc, budget)?;
        let (possible, avoidable) = (graph.possible(objective, budget)?, graph.avoidable_at_once(objective, budget)?);
        let decided = |state: StateId| match (possible[state.index()], avoidable[state.index()]) {
            (false, _) => Some(Slot::SINK),
            (_, false) => Some(Slot::GOAL),
            _ => None,
        };
        let start = graph.imc.initial;
        let [possible_from, certain_from] = match decided(start) {
            Some(Slot::SINK) => [f64::INFINITY; 2],
            Some(_) => [0.0; 2],
            None if clock == Clock::Discrete => graph
                .steps_until_possible_and_certain(objective, budget)?
                .map(|steps| steps.map_or(f64::INFINITY, f64::from)),
            None if graph.possible_at_once(objective, budget)?[start.index()] => [0.0, f64::INFINITY],
            None => [0f64.next_up(), f64::INFINITY],
        };
        let (model, slots) = uniformize(&graph, decided, objective, clock, budget)?;
        let stage = Stage { states, ..timer.finish() };
        Ok(Problem { model, initial: slots[start.index()], clock, possible_from, certain_from, stage })
    }

    pub fn answer(mut self, question: &Question, budget: &Budget) -> Result<Solution> {
        if !question.bounds.iter().all(|bound| (0.0..f64::INFINITY).contains(bound)) {
            return Err(Diagnostic::error("a bound must be finite and not negative").into());
        }
        let timer = budget.begin("solve");
        let whole = |&bound: &f64| if self.clock == Clock::Discrete { bound.floor() } else { bound + 0.0 };
        let asked: Vec<f64> = question.bounds.iter().map(whole).collect();
        let mut open: Vec<f64> =
            asked.iter().copied().filter(|b| (self.possible_from..self.certain_from).contains(b)).collect();
        open.sort_by(f64::total_cmp);
        open.dedup();
        let (known, method) = self.enclose(&open, question.precision, &mut Meter::new(budget))?;
        let estimate = |&bound: &f64| {
            let decided = Interval::point((bound >= self.certain_from).into());
            let interval = open.binary_search_by(|other| other.total_cmp(&bound)).map_or(decided, |index| known[index]);
            conclude(interval.lower, interval.upper, question.precision, bound)
        };
        let estimates = asked.iter().map(estimate).collect::<Result<_>>()?;
        let solved = Stage { states: self.stage.states.clone(), ..timer.finish() };
        Ok(Solution { estimates, approximate: false, method, stages: vec![self.stage, solved] })
    }

    /// The intervals at `bounds`, which ascend, and the name of the method.
    fn enclose(&mut self, bounds: &[f64], precision: f64, meter: &mut Meter) -> Result<(Vec<Interval>, String)> {
        let Some(&longest) = bounds.last() else { return Ok((Vec::new(), "graph analysis".into())) };
        let (model, initial, is_discrete) = (&mut self.model, self.initial, self.clock == Clock::Discrete);
        let horizon = |&bound: &f64| {
            if is_discrete { Horizon::Steps(bound) } else { Horizon::Jumps((bound * model.rate).min(1e300)) }
        };
        let horizons: Vec<Horizon> = bounds.iter().map(horizon).collect();
        let has_choices = model.closure.has_choices();
        let mut known = vec![Interval::UNKNOWN; bounds.len()];
        let squaring = if is_discrete { Dense::discrete(model) } else { Dense::continuous(model, precision) };
        let squaring = squaring.map(|dense| dense.cost(longest));
        let mut was_series = false;
        if has_choices {
            limit::settle(model, initial, &horizons, &mut known, precision, meter)?;
        } else {
            (known, was_series) = without_choices(model, initial, &horizons, squaring, precision, meter)?;
        }
        let finish = match self.clock {
            Clock::Discrete => steps::solve,
            Clock::Counted if has_choices => steps::solve_time_abstract,
            Clock::Continuous | Clock::Counted => timed::solve,
        };
        let was_dense =
            (has_choices || squaring.is_some()) && finish(model, initial, bounds, &mut known, precision, meter)?;
        let method = match (self.clock, has_choices) {
            (Clock::Discrete, false) => "DTMC iteration",
            (Clock::Discrete, true) => "MDP value iteration",
            (_, false) => "CTMC uniformization",
            (Clock::Continuous, true) => "CTMDP uniformization, timed adversary",
            (Clock::Counted, true) => "CTMDP uniformization, time-abstract adversary",
        };
        let shortcuts = [(was_series, "Chebyshev series"), (was_dense, "repeated squaring")];
        let used = shortcuts.into_iter().filter_map(|(was_used, name)| was_used.then_some(name));
        Ok((known, [method].into_iter().chain(used).collect::<Vec<_>>().join(", ")))
    }
}

/// The intervals that sparse products give, if squaring would cost `squaring`, and whether they
/// come from a Chebyshev series.
fn without_choices(
    model: &mut Ctmdp,
    initial: Slot,
    horizons: &[Horizon],
    squaring: Option<f64>,
    precision: f64,
    meter: &mut Meter,
) -> Result<(Vec<Interval>, bool)> {
    let mut increments = Increments::new(model, initial, horizons, precision, meter)?;
    let mut by_series = vec![Interval::UNKNOWN; horizons.len()];
    let is_closed = |known: &[Interval]| !known.iter().any(|interval| interval.is_open(precision));
    let jumps: Vec<f64> = horizons.iter().map(|horizon| horizon.mean()).collect();
    let longest = horizons[horizons.len() - 1];
    let pays = |&cost: &f64| 3.0 * cost < longest.mean() * model.work() && squaring.is_none_or(|dense| cost < dense);
    if let (Horizon::Jumps(_), Some(cost)) = (longest, chebyshev::cost(model, &jumps, precision).filter(pays)) {
        increments.run_while_closing(model, cost, meter)?;
        by_series = increments.known();
        if !is_closed(&by_series) {
            chebyshev::solve(model, initial, &jumps, &mut by_series, precision, meter)?;
            if is_closed(&by_series) {
                return Ok((by_series, true));
            }
        }
    }
    increments.run(model, patience(model, longest.range().1, squaring, precision), meter)?;
    Ok((increments.known().into_iter().zip(by_series).map(|(a, b)| a.meet(b)).collect(), false))
}

/// How much work to spend on summing `terms` terms one by one, if squaring would cost `squaring`.
fn patience(model: &Ctmdp, terms: f64, squaring: Option<f64>, precision: f64) -> f64 {
    let can_finish = 2.0 * terms * model.rounding < precision;
    match squaring {
        Some(cost) if !can_finish || terms * model.work() > 2.0 * cost => cost / 2.0,
        None if !can_finish => PATIENCE.max(4e3 * model.work()),
        _ => f64::INFINITY,
    }
}

/// The sparse iteration of a chain on its own, for benchmarks.
pub struct Kernel {
    model: Ctmdp,
    values: Vec<f64>,
}

impl Kernel {
    /// Prepares the chain as [`super::solve`] does.
    pub fn new(imc: Imc, budget: &Budget) -> Result<Kernel> {
        let model = Problem::new(imc, Objective::Max, Clock::Continuous, budget)?.model;
        let mut values = vec![0.5; model.zeros().len()];
        (values[Slot::SINK.index()], values[Slot::GOAL.index()]) = (0.0, 1.0);
        Ok(Kernel { model, values })
    }

    /// Takes one step.
    pub fn step(&mut self, budget: &Budget) -> Result<()> {
        self.model.step(&mut self.values, &mut Meter::new(budget))
    }

    /// The bytes that a step must move at least: the matrix, and each vector once.
    pub fn traffic(&self) -> usize {
        self.model.matrix.traffic()
    }
}
