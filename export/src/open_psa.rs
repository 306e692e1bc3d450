//! The minimal critical sets as a fault tree in the Open-PSA Model Exchange Format.
//!
//! The top gate is the disjunction of one gate for each set. Gates with fewer than two arguments
//! are written without a connective, which SCRAM requires.

use std::collections::BTreeSet;

use saftool_frontend::failure_modes::{FailureMode, ModeId};
use saftool_frontend::model::{Delay, Probability};
use saftool_frontend::{Budget, Result};

use crate::Title;
use crate::names::{Names, Syntax};
use crate::text::{join, put, xml};

const TIME: &str = "<system-mission-time/>";

/// All minimal critical sets of a hazard, up to an order.
#[derive(Clone, Debug)]
pub struct CriticalSets {
    /// The failure modes.
    pub modes: Vec<FailureMode>,
    /// The sets.
    pub sets: Vec<Vec<ModeId>>,
    /// The size above which sets were not searched for.
    pub max_order: Option<usize>,
}

/// Writes the tree. `law` gives the delay after which a failure mode has occurred, if it has one.
pub fn write(
    critical: &CriticalSets,
    title: &Title,
    mut law: impl FnMut(&FailureMode) -> Result<Option<Delay>>,
    budget: &Budget,
) -> Result<String> {
    let mut names = Names::new(Syntax::OpenPsa, &[], critical.modes.iter().map(|mode| &*mode.name));
    let events: Vec<String> = critical.modes.iter().map(|mode| names.claim(&mode.name)).collect();
    let mut gates = String::new();
    let mut arguments = Vec::new();
    for (set, number) in critical.sets.iter().zip(1..) {
        budget.check()?;
        let members: Vec<String> =
            set.iter().map(|mode| format!("<basic-event name=\"{}\"/>", events[mode.index()])).collect();
        let name = names.fresh(&format!("set_{number}"));
        put!(gates, "    <define-gate name=\"{name}\">\n{}    </define-gate>", formula("and", true, &members));
        arguments.push(format!("<gate name=\"{name}\"/>"));
    }
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n");
    put!(text, "  <define-fault-tree name=\"{}\">", names.fresh(&title.model));
    put!(text, "    <label>{}</label>", xml(&title.lines().join(" ")));
    put!(text, "    <define-gate name=\"{}\">", names.fresh("hazard"));
    put!(text, "{}    </define-gate>\n{gates}  </define-fault-tree>\n  <model-data>", formula("or", false, &arguments));
    for mode in critical.sets.iter().flatten().collect::<BTreeSet<_>>() {
        let (name, mode) = (&events[mode.index()], &critical.modes[mode.index()]);
        put!(text, "    <define-basic-event name=\"{name}\">");
        if !mode.name.trim().is_empty() {
            put!(text, "      <label>{}</label>", xml(&mode.name));
        }
        law(mode)?.iter().for_each(|delay| put!(text, "      {}", probability(delay)));
        put!(text, "    </define-basic-event>");
    }
    Ok(text + "  </model-data>\n</opsa-mef>\n")
}

fn formula(connective: &str, neutral: bool, arguments: &[String]) -> String {
    match arguments {
        [] => format!("      <constant value=\"{neutral}\"/>\n"),
        [only] => format!("      {only}\n"),
        _ => format!("      <{connective}>\n        {}\n      </{connective}>\n", join(arguments, "\n        ")),
    }
}

fn float(value: f64) -> String {
    format!("<float value=\"{value:?}\"/>")
}

fn apply(operator: &str, operands: &[&str]) -> String {
    format!("<{operator}>{}</{operator}>", operands.concat())
}

/// The distribution function of a delay, at the mission time.
fn probability(delay: &Delay) -> String {
    match *delay {
        Delay::Constant(chance) => float(chance.0),
        Delay::Exponential(rate) => apply("exponential", &[&float(rate.0), TIME]),
        Delay::Weibull { scale, shape } => apply("Weibull", &[&float(scale), &float(shape), &float(0.0), TIME]),
        Delay::Dirac(date) => ramp(date, date),
        Delay::Uniform { low, high } => ramp(low, high),
        Delay::Curve(ref points) => curve(points),
    }
}

/// 0 before `start`, 1 from `end` on, and straight in between.
fn ramp(start: f64, end: f64) -> String {
    if start == end {
        return apply("ite", &[&apply("geq", &[TIME, &float(end)]), &float(1.0), &float(0.0)]);
    }
    let share = apply("div", &[&apply("sub", &[TIME, &float(start)]), &float(end - start)]);
    apply("min", &[&float(1.0), &apply("max", &[&float(0.0), &share])])
}

/// A sum of ramps, each as high as the curve rises along it.
fn curve(points: &[(f64, Probability)]) -> String {
    let before = points.first().map(|&(date, _)| (date, Probability(0.0))).into_iter().chain(points.iter().copied());
    let rises = before.zip(points).filter(|((_, from), (_, to))| to > from);
    let parts = rises.map(|((start, from), &(end, to))| apply("mul", &[&float(to.0 - from.0), &ramp(start, end)]));
    match join(parts, "") {
        sum if sum.is_empty() => float(0.0),
        sum => apply("min", &[&float(1.0), &apply("add", &[&float(0.0), &sum])]),
    }
}
