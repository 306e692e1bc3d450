//! `pmax` and `pmin`, under every option that must not change them and every one that must.

use std::cell::Cell;

use saftool::{Context, LoadOptions, Model, Probabilities, Query, Scheduler, Ties};
use saftool_bdd::{Reduction, Refinement};
use saftool_frontend::Budget;
use saftool_frontend::model::{EventId, Hazard};
use saftool_markov::delays::{Mission, Weaving, weave};
use saftool_markov::{Objective, Question};
use saftool_testkit::{Automaton, Goal, Sample, Shape};

use super::{Verdict, context, for_models};

const BOUNDS: [f64; 3] = [1.7, 0.0, 0.4];
const GOALS: [Goal; 2] = [Goal::Max, Goal::Min];
/// The relative error of the naive solver.
const SLACK: f64 = 3e-6;

/// One model under the options that its seed picks.
struct Case {
    text: String,
    model: saftool_frontend::model::Model,
    hazard: Hazard,
    options: LoadOptions,
    phases: Option<usize>,
    automaton: Automaton,
}

impl Case {
    /// `None` where shrinking has left a model with no answer.
    fn new(sample: &Sample, seed: u64, clocks: bool) -> Option<Case> {
        let (mut model, mut options) = (sample.model.clone(), LoadOptions::default());
        options.transient = seed % 4 == 1;
        if seed % 5 == 2 {
            options.ties = Ties::Weighted;
            model.weigh_ties();
        }
        let hazard = Hazard { transient: options.transient, ..sample.hazard.clone() };
        let phases = clocks.then_some(1 + seed as usize % 3);
        saftool_testkit::Interpreter::new(&model).reachable(1000).ok().filter(|_| model.is_timed())?;
        let automaton = Automaton::build(&model, &hazard, phases.unwrap_or(1)).ok()?;
        Some(Case { text: sample.text.clone(), model, hazard, options, phases, automaton })
    }

    fn expected(&self, goal: Goal) -> [f64; 3] {
        BOUNDS.map(|bound| self.automaton.probability(bound, goal))
    }

    fn describe(&self, goal: Goal) -> String {
        let LoadOptions { transient, ties, .. } = self.options;
        format!("{goal:?}, transient {transient}, ties {ties:?}, phases {:?}", self.phases)
    }

    fn solve(&self, context: &Context, goal: Goal, scheduler: Scheduler) -> Result<Probabilities, String> {
        let mut query = Query::new(BOUNDS);
        // A tight aim for the error of automatic phases takes too long.
        (query.phases, query.scheduler, query.fit_error) = (self.phases, scheduler, 0.05);
        let analysis = if goal == Goal::Max { saftool::pmax } else { saftool::pmin };
        let model = Model::parse(context, "random.alt", &self.text, &self.options).unwrap();
        analysis(context, &model, &query).map_err(|error| format!("{error}\n({})", self.describe(goal)))
    }

    /// The intervals after these reductions, with no shortcut for static models and no estimate of the phases' error.
    fn solve_reduced(&self, reduction: &Reduction, goal: Goal) -> Result<Vec<[f64; 2]>, String> {
        let objective = if goal == Goal::Max { Objective::Max } else { Objective::Min };
        let scheduler = saftool_markov::Scheduler::Timed;
        let question = Question { bounds: BOUNDS.into(), objective, scheduler, precision: 1e-6 };
        let (phases, budget) = (self.phases.unwrap_or(1), Budget::default());
        let solution = saftool_bdd::quotient(&self.model, &self.hazard, reduction, &budget)
            .and_then(|quotient| weave(quotient.imc, phases, Mission::covering(&BOUNDS), Weaving::default(), &budget))
            .and_then(|woven| saftool_markov::solve::solve(woven.imc, &question, &budget))
            .map_err(|error| error.with_sources(&self.model.sources).to_string())?;
        Ok(solution.estimates.iter().map(|estimate| [estimate.lower.0, estimate.upper.0]).collect())
    }
}

/// Each interval must be narrow, and hold its expected value.
fn encloses(found: &[[f64; 2]], expected: [f64; 3]) -> Verdict {
    assert_eq!(found.len(), expected.len());
    for ((&[lower, upper], expected), bound) in found.iter().zip(expected).zip(BOUNDS) {
        if !(lower * (1.0 - SLACK) <= expected && expected <= upper * (1.0 + SLACK)) {
            return Err(format!("the expected value {expected} is not in [{lower}, {upper}] at {bound}"));
        }
        if upper - lower > 1e-6 * upper {
            return Err(format!("wider than the precision: [{lower}, {upper}] at {bound}"));
        }
    }
    Ok(())
}

fn intervals(answer: &Probabilities) -> Vec<[f64; 2]> {
    answer.results.iter().map(|result| [result.lower, result.upper]).collect()
}

fn same_answers(shape: &Shape, seeds: std::ops::Range<u64>) {
    let contexts = [context(1), context(2), context(3)];
    for_models(shape, seeds, |sample, seed| {
        let Some(case) = Case::new(sample, seed, shape.clocks) else { return Ok(()) };
        GOALS.into_iter().try_for_each(|goal| {
            let answer = case.solve(&contexts[seed as usize / 3 % 3], goal, Scheduler::Timed)?;
            encloses(&intervals(&answer), case.expected(goal))
                .map_err(|wrong| format!("{wrong} ({}; {})", case.describe(goal), answer.method))
        })
    });
}

fn same_answers_under_every_reduction(shape: &Shape, seeds: std::ops::Range<u64>) {
    for_models(shape, seeds, |sample, seed| {
        let Some(case) = Case::new(sample, seed, shape.clocks) else { return Ok(()) };
        let goal = GOALS[seed as usize / 2 % 2];
        let expected = case.expected(goal);
        let mut reductions = Vec::new();
        for skip_cone in [false, true] {
            for refinement in [Refinement::Never, Refinement::WhileItPays, Refinement::Complete] {
                reductions.push(Reduction { skip_cone, refinement, ..Reduction::default() });
            }
        }
        let keep_labels = (0..case.model.events.len()).step_by(3).map(EventId::new).collect();
        reductions.push(Reduction { refinement: Refinement::Complete, keep_labels, ..Reduction::default() });
        reductions.iter().try_for_each(|reduction| {
            let verdict = case.solve_reduced(reduction, goal).and_then(|found| encloses(&found, expected));
            verdict.map_err(|wrong| format!("{wrong} ({}; {reduction:?})", case.describe(goal)))
        })
    });
}

#[test]
fn exponential_models() {
    same_answers(&Shape::CTMC, 0..60);
}

#[test]
fn random_and_adversarial_ties() {
    same_answers(&Shape::MIXED, 60..260);
}

#[test]
fn erlang_clocks_under_both_policies() {
    // Estimating the error of `--phases` solves with many more of them, so few models go the whole way.
    same_answers(&Shape::CLOCKED, 260..267);
    for_models(&Shape::CLOCKED, 267..330, |sample, seed| {
        let Some(case) = Case::new(sample, seed, true) else { return Ok(()) };
        let check = |goal| encloses(&case.solve_reduced(&Reduction::default(), goal)?, case.expected(goal));
        GOALS.into_iter().try_for_each(check)
    });
}

/// Without `--phases`, dates are exact. Where some clock drifts, digital clocks are off in
/// proportion to their tick, so two lengths of it point to the true value.
#[test]
fn dirac_delays_without_phases() {
    const MOST_STATES: usize = 20_000;
    let (context, models, scheduled) = (context(1), Cell::new(0), Cell::new(0));
    for_models(&Shape::PERIODIC, 560..600, |sample, seed| {
        let Some(case) = Case::new(sample, seed, false) else { return Ok(()) };
        let goal = GOALS[seed as usize / 2 % 2];
        let digital = |tick: f64| {
            let automaton = Automaton::digital(&case.model, &case.hazard, tick, MOST_STATES).ok()?;
            Some(BOUNDS.map(|bound| automaton.probability(bound, goal)))
        };
        models.set(models.get() + 1);
        let answer = match case.solve(&context, goal, Scheduler::Timed) {
            // The search for errors takes a Dirac delay to be due wherever it is enabled.
            Err(refusal) if refusal.contains("order matters") || refusal.contains("in a reachable state") => {
                return Ok(());
            }
            answer => answer?,
        };
        let verdict = if answer.approximate {
            let Some((fine, coarse)) = digital(Shape::TICK / 4.0).zip(digital(Shape::TICK / 2.0)) else {
                return Ok(());
            };
            is_as_good_as_it_claims(&answer, fine, coarse)
        } else {
            scheduled.set(scheduled.get() + usize::from(answer.method.contains("schedule")));
            encloses(&intervals(&answer), digital(Shape::TICK).ok_or("the automaton is too large")?)
        };
        verdict.map_err(|wrong| format!("{wrong} ({}; {})", case.describe(goal), answer.method))
    });
    assert!(2 * scheduled.get() > models.get(), "only {} of {} have a schedule", scheduled.get(), models.get());
}

/// The manual allows an estimate to be a few times too low near a sum of delays that drift.
fn is_as_good_as_it_claims(answer: &Probabilities, fine: [f64; 3], coarse: [f64; 3]) -> Verdict {
    for ((result, fine), coarse) in answer.results.iter().zip(fine).zip(coarse) {
        let (expected, doubt) = (2.0 * fine - coarse, (fine - coarse).abs() + SLACK * fine);
        if (result.probability - expected).abs() > 3.0 * result.approximation_error.unwrap_or(0.0) + doubt {
            return Err(format!("further from {expected} than its error allows: {result:?}"));
        }
    }
    Ok(())
}

#[test]
fn no_reduction_changes_an_answer() {
    same_answers_under_every_reduction(&Shape::MIXED, 360..440);
}

#[test]
fn no_reduction_disturbs_a_clock() {
    same_answers_under_every_reduction(&Shape::CLOCKED, 440..470);
}

/// An adversary that only counts steps can do no better than one that sees the clock, and no
/// worse than tossing coins.
#[test]
fn time_abstract_adversaries_lie_between_chance_and_timed_ones() {
    let context = context(1);
    for_models(&Shape::MIXED, 500..560, |sample, seed| {
        let Some(case) = Case::new(sample, seed, false) else { return Ok(()) };
        let mut weighted = case.model.clone();
        weighted.weigh_ties();
        let chance = Automaton::build(&weighted, &case.hazard, 1).unwrap();
        for goal in GOALS {
            let found = intervals(&case.solve(&context, goal, Scheduler::TimeAbstract)?);
            for (([lower, upper], timed), bound) in found.into_iter().zip(case.expected(goal)).zip(BOUNDS) {
                let chance = chance.probability(bound, goal);
                if upper * (1.0 + SLACK) < chance.min(timed) || lower * (1.0 - SLACK) > chance.max(timed) {
                    let options = case.describe(goal);
                    return Err(format!(
                        "[{lower}, {upper}] is not between {chance} and {timed} at {bound} ({options})"
                    ));
                }
            }
        }
        Ok(())
    });
}

/// The other tests prove little unless their models give bisimulation something to merge.
#[test]
fn most_random_models_lump() {
    let (context, models, lumped) = (context(1), Cell::new(0), Cell::new(0));
    for_models(&Shape::CTMC, 0..30, |sample, _| {
        let model = Model::parse(&context, "random.alt", &sample.text, &Default::default()).unwrap();
        let quotient = saftool::minimize(&context, &model, &Default::default()).map_err(|error| error.to_string())?;
        let unmerged = saftool_bdd::quotient(
            &sample.model,
            &sample.hazard,
            &Reduction { refinement: Refinement::Never, ..Reduction::default() },
            &Budget::default(),
        );
        models.set(models.get() + 1);
        lumped.set(lumped.get() + usize::from(quotient.blocks < unmerged.unwrap().imc.states()));
        Ok(())
    });
    assert!(2 * lumped.get() > models.get(), "only {} of {} lump", lumped.get(), models.get());
}
