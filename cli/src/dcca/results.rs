//! The findings of the analysis, with names in place of positions.

use std::collections::BTreeMap;

use saftool_bdd::Count;
use saftool_bdd::dcca::{self, Findings};
use saftool_frontend::failure_modes::{FailureMode, ModeId};
use saftool_frontend::model::{Hazard, Model};
use serde::{Deserialize, Serialize};

use super::Options;
use crate::Stage;

/// The answer of [`critical_sets`](super::critical_sets).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CriticalSets {
    /// The hazard's name or expression.
    pub hazard: String,
    /// How many minimal critical sets there are, in decimal.
    pub count: String,
    /// That count for each order that has a set.
    pub by_order: BTreeMap<usize, String>,
    /// The limit on the order, if any. Counts and figures leave out the sets beyond it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_order: Option<usize>,
    /// The smallest sets, or with a bound the most probable. `None` if they were only counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sets: Option<Vec<Vec<String>>>,
    /// Whether the limit cut `sets` short.
    pub truncated: bool,
    /// With a bound: for each of `sets`, the probability that all its modes occur by the first bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set_probabilities: Vec<f64>,
    /// If asked for: for each of `sets`, a shortest run to the hazard with no other failure mode.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traces: Vec<Vec<Step>>,
    /// If asked for: the minimal sequences, shortest first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sequences: Option<Vec<Vec<String>>>,
    /// Whether the limit cut `sequences` short.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sequences_truncated: bool,
    /// One for each bound, in the order given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub results: Vec<Figures>,
    /// What ran, in a few words.
    pub method: String,
    /// The stages that ran.
    pub stages: Vec<Stage>,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The event that fires. In SAML all modules step together, and there is none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    /// The variables that change and that the hazard depends on, with their new values.
    pub changes: BTreeMap<String, String>,
}

/// The fault-tree figures at one bound. They take the failure modes as independent, always enabled
/// and never repaired, which [`pmax`](crate::pmax) does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// The bound, as it was given.
    pub bound: f64,
    /// The probability that all failure modes of some minimal set occur by then.
    pub probability: f64,
    /// If asked for: one for each failure mode that is in some set, by falling Fussell-Vesely.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub importance: Vec<Importance>,
}

/// How much one failure mode matters. A ratio is `None` where it has no finite value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Importance {
    /// The failure mode.
    pub mode: String,
    /// The probability that it occurs by the bound.
    pub probability: f64,
    /// The figure if it surely occurs, less the figure if it never does.
    pub birnbaum: f64,
    /// The share of the figure that goes if it never occurs.
    pub fussell_vesely: Option<f64>,
    /// The factor by which the figure grows if it surely occurs.
    pub risk_achievement_worth: Option<f64>,
    /// The factor by which the figure shrinks if it never occurs: `None` if it shrinks to 0.
    pub risk_reduction_worth: Option<f64>,
}

impl CriticalSets {
    /// The order of the smallest set, if there is one.
    pub fn smallest_order(&self) -> Option<usize> {
        self.by_order.keys().next().copied()
    }

    pub(super) fn new(
        model: &Model,
        hazard: &Hazard,
        modes: &[FailureMode],
        options: &Options,
        found: Findings,
    ) -> Self {
        let names = |listed: &[ModeId]| listed.iter().map(|mode| modes[mode.index()].name.clone()).collect();
        let count: Count = found.by_order.iter().sum();
        let by_order = found.by_order.iter().enumerate().filter(|(_, count)| !count.is_zero());
        let figures = |(&bound, figures): (&f64, &dcca::Figures)| Figures {
            bound,
            probability: figures.probability.0,
            importance: figures.importance.iter().map(|importance| Importance::new(importance, modes)).collect(),
        };
        let traces = found.sets.iter().filter_map(|set| set.trace.as_ref());
        CriticalSets {
            hazard: hazard.name.clone(),
            count: count.to_string(),
            by_order: by_order.map(|(order, count)| (order, count.to_string())).collect(),
            max_order: options.max_order,
            sets: (!options.count).then(|| found.sets.iter().map(|set| names(&set.modes)).collect()),
            truncated: !options.count && count > found.sets.len().into(),
            set_probabilities: found.sets.iter().filter_map(|set| Some(set.probability?.0)).collect(),
            traces: traces.map(|trace| trace.iter().map(|step| Step::new(step, model)).collect()).collect(),
            sequences: found.sequences.as_ref().map(|found| found.listed.iter().map(|modes| names(modes)).collect()),
            sequences_truncated: found.sequences.is_some_and(|sequences| sequences.truncated),
            results: options.bounds.iter().zip(&found.figures).map(figures).collect(),
            method: found.method.into(),
            stages: Stage::list(found.stages),
        }
    }
}

impl Step {
    fn new(step: &dcca::Step, model: &Model) -> Step {
        Step {
            event: step.transition.map(|transition| model[model[transition].event].name.clone()),
            changes: step.changes.iter().map(|&(id, value)| (model[id].name.clone(), model.show(value))).collect(),
        }
    }
}

impl Importance {
    fn new(importance: &dcca::Importance, modes: &[FailureMode]) -> Importance {
        Importance {
            mode: modes[importance.mode.index()].name.clone(),
            probability: importance.probability.0,
            birnbaum: importance.birnbaum,
            fussell_vesely: importance.fussell_vesely,
            risk_achievement_worth: importance.achievement_worth,
            risk_reduction_worth: importance.reduction_worth,
        }
    }
}
