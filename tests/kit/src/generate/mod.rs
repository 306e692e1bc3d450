//! Seeded random AltaRica models.
//!
//! A draft is written with no thought for its meaning, and kept only if the naive interpreter
//! finds it small, free of errors and worth analysing. Rates and delays are near 1, so bounds from
//! 0.3 to 3 give telling probabilities.

mod draft;
mod scope;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::model::{Expr, Hazard, Model};
use saftool_frontend::read;

use crate::automaton::Clocking;
use crate::{Automaton, Goal, Interpreter, Problem};

type Random = Xoshiro256PlusPlus;

/// What a random model may contain.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// Exponential delays. Without them no event has a delay.
    pub timed: bool,
    /// Instantaneous events: random and adversarial ties, and cycles that end.
    pub instantaneous: bool,
    /// Dirac delays, under both policies. Only transitions with one guard have equal delays.
    pub clocks: bool,
    /// Instead, Dirac delays are multiples of [`Shape::TICK`], and most of them recur for ever.
    pub periodic: bool,
    /// Whether a reachable state may have an error, such as two values for one variable.
    pub faulty: bool,
    /// The most reachable states.
    pub max_states: usize,
}

impl Shape {
    /// What the delays of periodic clocks are multiples of.
    pub const TICK: f64 = 0.2;
    /// No delays.
    pub const UNTIMED: Shape =
        Shape { timed: false, instantaneous: false, clocks: false, periodic: false, faulty: false, max_states: 300 };
    /// Exponential events alone.
    pub const CTMC: Shape = Shape { timed: true, ..Shape::UNTIMED };
    /// Exponential and instantaneous events. In most models the adversary matters.
    pub const MIXED: Shape = Shape { instantaneous: true, ..Shape::CTMC };
    /// Dirac delays as well.
    pub const CLOCKED: Shape = Shape { clocks: true, max_states: 100, ..Shape::MIXED };
    /// Dirac delays that mostly fall on dates, and often together.
    pub const PERIODIC: Shape = Shape { periodic: true, max_states: 60, ..Shape::CLOCKED };
}

/// A model as text and as read.
#[derive(Clone, Debug)]
pub struct Sample {
    /// AltaRica, with one declaration, transition or assignment on each line.
    pub text: String,
    /// What the reader makes of it.
    pub model: Model,
    /// Its observer `hazard`, in stable states.
    pub hazard: Hazard,
}

impl Sample {
    /// Reads a text that has a hazard.
    pub fn read(text: &str) -> saftool_frontend::Result<Sample> {
        let mut model = read::from_text(text)?;
        let hazard = read::hazard(&mut model, None, false)?;
        Ok(Sample { text: text.into(), model, hazard })
    }
}

/// The model of this seed and shape.
pub fn random_model(seed: u64, shape: &Shape) -> Sample {
    let mut random = Random::seed_from_u64(seed);
    let most_states = [40, 80, 80, usize::MAX][random.random_range(0..4)].min(shape.max_states);
    let wish = Wish {
        least_states: (most_states / 6).min(24),
        most_states,
        uncertain: random.random_bool(0.95),
        adversary: shape.instantaneous && random.random_bool(0.6),
        error: shape.faulty && random.random_bool(0.5),
    };
    loop {
        let text = draft::write(&mut random, shape);
        let sample = Sample::read(&text).unwrap_or_else(|error| panic!("{error}\nin the random model\n{text}"));
        if wish.is_met(&sample, shape).unwrap_or_else(|problem| wish.error && is_error_in_a_state(problem)) {
            return sample;
        }
    }
}

fn is_error_in_a_state(problem: Problem) -> bool {
    matches!(problem, Problem::Fault(_) | Problem::Conflict(_) | Problem::OutOfRange(_))
}

/// What one seed asks of its model, since most drafts are dull.
struct Wish {
    least_states: usize,
    most_states: usize,
    /// The hazard is neither sure nor impossible.
    uncertain: bool,
    /// The greatest and the least probability differ.
    adversary: bool,
    /// A reachable state has an error.
    error: bool,
}

impl Wish {
    /// The tests that most drafts fail come first.
    fn is_met(&self, Sample { model, hazard, .. }: &Sample, shape: &Shape) -> Result<bool, Problem> {
        let interpreter = Interpreter::new(model);
        if self.error {
            return interpreter.reachable(self.most_states).map(|_| false);
        }
        if self.uncertain && interpreter.holds(&interpreter.initial()?, &hazard.expr)? {
            return Ok(false);
        }
        if shape.timed
            && !self.is_telling(&Automaton::build_within(model, hazard, Clocking::Erlang(1), self.most_states)?)
        {
            return Ok(false);
        }
        let states = interpreter.reachable(self.most_states)?;
        let hazards: Result<Vec<_>, _> = states.iter().map(|state| interpreter.holds(state, &hazard.expr)).collect();
        if shape.instantaneous {
            // No instantaneous cycle may be endless, not even beyond the hazard.
            Automaton::build(model, &Hazard { expr: Expr::boolean(false), ..hazard.clone() }, 1)?;
        }
        Ok((hazards?.contains(&true) || !self.uncertain) && states.len() >= self.least_states)
    }

    fn is_telling(&self, automaton: &Automaton) -> bool {
        let gap = || automaton.integrate(0.7, Goal::Max, 0.05) - automaton.integrate(0.7, Goal::Min, 0.05);
        (!self.uncertain || automaton.reaches_hazard() && automaton.states() >= self.least_states / 2)
            && (!self.adversary || automaton.has_choices() && automaton.reaches_hazard() && gap() > 1e-5)
    }
}
