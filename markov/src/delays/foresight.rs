//! Whether an adversary may gain by seeing the phases of fitted delays.
//!
//! A phase says more about the future of a delay than its age does, however many phases there are,
//! so no change of their number shows the gain. There is none where the choices make no difference.

use saftool_frontend::Budget;

use super::labels::may_offer_choice;
use super::level::Level;
use super::weave::{Fits, Plan};
use crate::{Objective, Question};

/// With this many phases a delay has an age, and so a choice that hangs on one makes a difference.
const PHASES: usize = 3;
/// A smaller difference goes unseen.
const PRECISION: f64 = 1e-5;

/// What the method of an answer with `phases` phases must add, if anything.
pub fn caveat(plan: &Plan, phases: usize, question: &Question, budget: &Budget) -> &'static str {
    if plan.fitted() == 0
        || !may_offer_choice(plan.imc())
        || choices_matter(plan, phases.min(PHASES), question, budget) == Some(false)
    {
        return "";
    }
    match question.objective {
        Objective::Max => {
            "; the adversary sees the phases, so the figure may be too high by more than the estimated error"
        }
        Objective::Min => {
            "; the adversary sees the phases, so the figure may be too low by more than the estimated error"
        }
    }
}

/// Whether the greatest probability exceeds the least at some bound. `None` if a limit is in the way.
fn choices_matter(plan: &Plan, phases: usize, question: &Question, budget: &Budget) -> Option<bool> {
    let fits = plan.fit([phases; 2], &Fits::new(), 0.0, budget).ok()?;
    let estimates = |objective| {
        let question = Question { objective, precision: PRECISION, ..question.clone() };
        Some(Level::solve(plan, phases, &fits, &question, budget).ok()??.solution.estimates)
    };
    let (greatest, least) = (estimates(Objective::Max)?, estimates(Objective::Min)?);
    Some(greatest.iter().zip(least).any(|(greatest, least)| greatest.lower > least.upper))
}
