//! Runs of a model whose modules step together.
//!
//! Steps in which nothing changes are skipped. While its inputs stay as they are, the number of
//! steps until a module changes a variable is geometric, so it is drawn once and put on an agenda,
//! and drawn anew when an input changes. The cost is then per change, not per step.

use std::ops::Range;

use rand::Rng;
use rand_distr::Exp1;
use saftool_frontend::model::Probability;
use saftool_frontend::saml::distribution;
use saftool_frontend::{Diagnostic, Result};

use super::dates::{NEVER, Ticks};
use super::problem::{Cause, Problem};
use super::program::Program;
use super::queues::{Agenda, weighted};
use super::record::Record;
use super::state::{Change, State, evaluate_action};
use super::term::{Valuation, decode};
use super::{Engine, Random};

/// The most variables that a message lists.
const LISTED_VARIABLES: usize = 24;

/// One thing that a module can do in a state.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    /// Which of the enabled choices it belongs to, counted from 0.
    pub choice: usize,
    /// Its probability within that choice, which is positive.
    pub probability: f64,
    /// Where its changes are in [`Menu::changes`].
    pub changes: Range<usize>,
}

/// All that a module can do in a state.
#[derive(Clone, Debug, Default)]
pub(super) struct Menu {
    pub branches: Vec<Branch>,
    /// Only assignments that give a new value.
    pub changes: Vec<Change>,
    /// The number of enabled choices.
    pub choices: usize,
    /// The first two enabled rules, if there are several.
    pub overlap: Option<[usize; 2]>,
    assigned: Vec<Change>,
    probabilities: Vec<f64>,
}

impl Menu {
    pub fn fill(&mut self, program: &Program, module: usize, values: &Valuation) -> Result<(), Problem> {
        self.branches.clear();
        self.changes.clear();
        (self.choices, self.overlap) = (0, None);
        let mut first = None;
        for (position, rule) in program.modules[module].iter().enumerate() {
            if rule.guard.evaluate(values)? != 0 {
                self.overlap = self.overlap.or(first.map(|first| [first, position]));
                first = first.or(Some(position));
                (0..rule.choices.len()).try_for_each(|choice| self.add(program, [module, position, choice], values))?;
            }
        }
        if self.choices == 0 { Err(Cause::NoRule { module }.into()) } else { Ok(()) }
    }

    fn add(
        &mut self,
        program: &Program,
        [module, rule, choice]: [usize; 3],
        values: &Valuation,
    ) -> Result<(), Problem> {
        let outcomes = &program.modules[module][rule].choices[choice];
        self.probabilities.clear();
        for (probability, _) in outcomes {
            self.probabilities.push(probability.real(values)?);
        }
        let shares = distribution(&self.probabilities).map_err(|flaw| Cause::Distribution {
            module,
            rule,
            flaw: flaw.message,
        })?;
        for (Probability(probability), (_, action)) in
            shares.into_iter().zip(outcomes).filter(|(share, _)| share.0 > 0.0)
        {
            self.assigned.clear();
            evaluate_action(program, action, values, &mut self.assigned)?;
            let start = self.changes.len();
            self.changes.extend(self.assigned.iter().filter(|change| values.words[change.0.index()] != change.1));
            self.branches.push(Branch { choice: self.choices, probability, changes: start..self.changes.len() });
        }
        self.choices += 1;
        Ok(())
    }

    /// For each branch, its probability if it changes something, and otherwise 0.
    fn moving(&self) -> impl Iterator<Item = f64> + Clone {
        self.branches.iter().map(|branch| if branch.changes.is_empty() { 0.0 } else { branch.probability })
    }

    /// The number of steps up to and including the first that changes something.
    fn draw_steps(&self, random: &mut Random) -> Ticks {
        match self.moving().sum::<f64>() / self.choices as f64 {
            0.0 => NEVER,
            1.0.. => 1,
            chance => 1 + ((random.sample::<f64, _>(Exp1) / -(-chance).ln_1p()) as Ticks).min(NEVER),
        }
    }
}

/// The warning that two rules of a module were enabled at once.
pub(super) fn overlap_warning(program: &Program, [module, first, second]: [usize; 3]) -> Diagnostic {
    let module = &program.model.modules()[module];
    Diagnostic::warning(format!("two rules of module `{}` are enabled at once", module.name))
        .at(module.rules[first].span)
        .at(module.rules[second].span)
        .note("the simulation picks evenly among their choices")
}

/// The initial state with its flows solved.
pub(super) fn initial_state(program: &Program) -> Result<State> {
    let mut initial = State::unsettled(program);
    let settled = initial.settle(program, |_, _| Ok(()));
    settled.map_err(|problem| problem.explain(&program.model, Some("in the initial state".into())))?;
    Ok(initial)
}

/// One thread's simulator.
pub(super) struct Synchronous<'a> {
    program: &'a Program,
    initial: &'a State,
    state: State,
    now: Ticks,
    menus: Vec<Menu>,
    /// The modules whose menus are out of date.
    stale: Vec<usize>,
    agenda: Agenda,
}

impl<'a> Synchronous<'a> {
    pub fn new(program: &'a Program, initial: &'a State) -> Synchronous<'a> {
        let (menus, agenda) = (vec![Menu::default(); program.units()], Agenda::new(program.units()));
        Synchronous { program, initial, state: initial.clone(), now: 0, menus, stale: Vec::new(), agenda }
    }

    fn schedule(&mut self, record: &mut Record, random: &mut Random) -> Result<(), Problem> {
        for module in self.stale.drain(..) {
            let menu = &mut self.menus[module];
            menu.fill(self.program, module, &self.state.values)?;
            if let Some([first, second]) = menu.overlap {
                record.note_overlap([module, first, second]);
            }
            self.agenda.remove(module);
            self.agenda.insert(module, self.now + menu.draw_steps(random));
        }
        Ok(())
    }
}

impl Engine for Synchronous<'_> {
    fn run(&mut self, record: &mut Record, random: &mut Random) -> Result<(), Problem> {
        self.state.restore(self.initial);
        self.agenda.clear();
        self.stale.clear();
        self.stale.extend(0..self.menus.len());
        self.now = 0;
        while record.enter(&mut self.state)?.is_continue() {
            self.schedule(record, random)?;
            let date = self.agenda.first_date();
            if record.stay(self.now, date).is_break() {
                break;
            }
            self.now = date;
            // The menus hold values read from the old state, so the order does not matter.
            while let Some(module) = self.agenda.pop_at(date) {
                record.count_event()?;
                let menu = &self.menus[module];
                let changes = weighted(menu.moving(), random).map_or(0..0, |at| menu.branches[at].changes.clone());
                menu.changes[changes].iter().for_each(|&change| self.state.set(self.program, change));
            }
            self.state.settle(self.program, |module, _| {
                self.stale.push(module);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn whereabouts(&self) -> String {
        let model = &self.program.model;
        let (words, initial) = (&self.state.values.words, &self.initial.values.words);
        let changed = model.variables.iter().zip(words).zip(initial).filter(|((_, word), initial)| word != initial);
        let shown = changed
            .map(|((variable, &word), _)| format!("{} = {}", variable.name, model.show(decode(word, variable.ty))));
        let mut shown: Vec<String> = shown.take(LISTED_VARIABLES + 1).collect();
        if let Some(last) = shown.get_mut(LISTED_VARIABLES) {
            *last = "...".into();
        }
        match shown[..] {
            [] => "in the initial state".into(),
            _ => format!("after step {}, where {} and the rest is as at first", self.now, shown.join(", ")),
        }
    }
}
