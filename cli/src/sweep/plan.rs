//! The numbered points of a sweep.

use saftool_frontend::model::{Model, Value};
use saftool_frontend::{Diagnostic, Error, Result, read};
use serde::{Deserialize, Serialize};

use super::sensitivity::neighbours;
use super::variation::literal;
use super::{Analysis, Options, Variation, refusal};

/// The most points of one sweep.
pub(super) const MAX_POINTS: usize = 1_000_000;

pub(super) fn too_many_points() -> Error {
    Error::limit(Diagnostic::error(format!("the limit of {MAX_POINTS} points is passed")).hint("vary fewer values"))
}

/// The positions of the parameters that a name or a glob stands for.
pub(super) fn named_parameters(model: &Model, pattern: &str) -> Result<Vec<usize>> {
    read::matching("parameter", pattern, model.parameters.iter().map(|parameter| parameter.name.as_str()))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Plan {
    /// Every combination, with the last axis varying fastest.
    Grid(Vec<Variation>),
    /// The model as it is, and then each of these parameters a little below and above its value.
    Sensitivity(Vec<(String, f64)>),
}

impl Plan {
    pub fn new(model: &Model, options: &Options) -> Result<Plan> {
        let plan = match (options.sensitivity, &options.vary[..]) {
            (true, []) => Plan::around(model, options.analysis)?,
            (true, _) => return Err(refusal("a sensitivity ranking has no grid", "choose its point with `--set`")),
            (false, []) => return Err(refusal("nothing is varied", "give `--vary NAME=VALUES` or `--sensitivity`")),
            (false, axes) => Plan::grid(model, axes)?,
        };
        if plan.points() > MAX_POINTS { Err(too_many_points()) } else { Ok(plan) }
    }

    fn grid(model: &Model, axes: &[Variation]) -> Result<Plan> {
        let mut varied = vec![false; model.parameters.len()];
        for Variation { name, values } in axes {
            for position in named_parameters(model, name)? {
                if values.is_empty() || std::mem::replace(&mut varied[position], true) {
                    let message = format!("`{}` needs one list of values", model.parameters[position].name);
                    return Err(refusal(message, "give them all in one `--vary`"));
                }
            }
        }
        Ok(Plan::Grid(axes.to_vec()))
    }

    fn around(model: &Model, analysis: Analysis) -> Result<Plan> {
        if analysis == Analysis::Simulate {
            return Err(refusal("the noise of a simulation would drown the elasticities", "use `pmax` or `dcca`"));
        }
        let reals = model.parameters.iter().filter_map(|parameter| match parameter.value {
            Value::Real(value) if value != 0.0 => Some((parameter.name.clone(), value)),
            _ => None,
        });
        match reals.collect::<Vec<_>>() {
            none if none.is_empty() => Err(refusal(
                "the model has no real parameter, other than 0, to rank",
                "name its rates, as in `parameter Real lambda = 1.0e-5;`",
            )),
            parameters => Ok(Plan::Sensitivity(parameters)),
        }
    }

    /// How many points there are; the count saturates.
    pub fn points(&self) -> usize {
        match self {
            Plan::Grid(axes) => axes.iter().fold(1, |points, axis| points.saturating_mul(axis.values.len())),
            Plan::Sensitivity(parameters) => 1 + 2 * parameters.len(),
        }
    }

    /// The parameters that a point sets, with their values.
    pub fn settings(&self, point: usize) -> Vec<(String, String)> {
        match self {
            Plan::Grid(axes) => {
                let mut stride = self.points();
                let setting = |axis: &Variation| {
                    stride /= axis.values.len();
                    (axis.name.clone(), axis.values[point / stride % axis.values.len()].clone())
                };
                axes.iter().map(setting).collect()
            }
            Plan::Sensitivity(_) if point == 0 => Vec::new(),
            Plan::Sensitivity(parameters) => {
                let (name, value) = &parameters[(point - 1) / 2];
                vec![(name.clone(), literal(neighbours(*value)[(point - 1) % 2]))]
            }
        }
    }
}
