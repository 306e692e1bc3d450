//! Infers the values that each state variable takes.
//!
//! A first guess follows each variable's own assignments from its initial value, as far as the
//! guards may allow. A guess need not be complete: reachability reports every value that it has
//! no code for, the guess grows geometrically, and the model is encoded again. So bounds that
//! only hold between variables, such as the tokens of a Petri net, are found too.

use std::collections::{BTreeSet, VecDeque};

use saftool_frontend::model::{Assignment, Expr, ExprKind, Model, Operator, Type, Value, VariableId};
use saftool_frontend::{Diagnostic, Error, Result};

/// A first guess follows a variable this far to see whether it ends.
const FIRST_PROBE: usize = 512;
/// If it does not, this many values are kept.
const FIRST_GUESS: usize = 16;
const GROWTH: usize = 4;
/// A variable that nothing is known to bound is given up once it has so many values and a round
/// of reachability has taken so much work.
const PATIENCE: [(usize, u64); 4] = [(1 << 14, 0), (1 << 12, 1 << 19), (1 << 10, 1 << 21), (1 << 8, 1 << 24)];
/// The most values of any variable.
const MOST_VALUES: usize = 1 << 21;
/// The most rounds for a real, whose next values cannot be guessed.
const MOST_ROUNDS: usize = 300;

/// The values guessed so far for the state variables that something writes.
pub struct Ranges<'a> {
    model: &'a Model,
    writers: Vec<Vec<(&'a Expr, &'a Assignment)>>,
    values: Vec<BTreeSet<Value>>,
    rounds: Vec<usize>,
}

impl<'a> Ranges<'a> {
    /// The first guess.
    pub fn guess(model: &'a Model) -> Self {
        let mut writers = vec![Vec::new(); model.variables.len()];
        let fired = model.transitions().iter().map(|transition| (&transition.guard, &transition.action));
        let rules = model.modules().iter().flat_map(|module| &module.rules);
        let stepped =
            rules.flat_map(|rule| rule.choices.iter().flatten().map(|outcome| (&rule.guard, &outcome.action)));
        for (guard, action) in fired.chain(stepped) {
            action.iter().for_each(|assignment| writers[assignment.target.index()].push((guard, assignment)));
        }
        let mut ranges = Ranges { model, writers, values: Vec::new(), rounds: vec![0; model.variables.len()] };
        ranges.values = model.variable_ids().map(|variable| ranges.first_guess(variable)).collect();
        ranges
    }

    /// The values of a variable, in ascending order.
    pub fn values(&self, variable: VariableId) -> Vec<Value> {
        self.values[variable.index()].iter().copied().collect()
    }

    fn first_guess(&self, variable: VariableId) -> BTreeSet<Value> {
        let declared = &self.model[variable];
        let mut values = BTreeSet::from([declared.default]);
        let writers = &self.writers[variable.index()];
        let constants: Vec<_> = writers.iter().map(|(_, assignment)| assignment.value.constant(self.model)).collect();
        values.extend(constants.iter().flatten().filter_map(|&value| self.model.admit(variable, value)));
        if constants.iter().all(Option::is_some) {
            return values;
        }
        match (declared.ty, &declared.range) {
            (Type::Boolean, _) => values.extend([false, true].map(Value::Boolean)),
            (Type::Domain(domain), _) => values.extend(self.model[domain].values.iter().copied().map(Value::Symbol)),
            (Type::Integer, Some(range)) if range.end().abs_diff(*range.start()) < FIRST_PROBE as u64 => {
                values.extend(range.clone().map(Value::Integer));
            }
            _ => {
                let mut probe = values.clone();
                if self.follow(variable, &mut probe, FIRST_PROBE) {
                    return probe;
                }
                let limit = values.len() + FIRST_GUESS - 1;
                self.follow(variable, &mut values, limit);
            }
        }
        values
    }

    /// Adds the values that the variable's assignments give it without reading another, nearest
    /// first, and says whether they ran out before there were `limit`.
    fn follow(&self, variable: VariableId, values: &mut BTreeSet<Value>, limit: usize) -> bool {
        let model = self.model;
        let mut queue: VecDeque<Value> = values.iter().copied().collect();
        while let Some(old) = queue.pop_front() {
            let evaluate = |expr: &Expr| expr.evaluate(model, &|read| (read == variable).then_some(old)).ok().flatten();
            let may_hold = |condition| evaluate(condition).is_none_or(Value::is_true);
            for (guard, assignment) in &self.writers[variable.index()] {
                let Some(new) = evaluate(&assignment.value).and_then(|new| model.admit(variable, new)) else {
                    continue;
                };
                if !values.contains(&new) && may_hold(guard) && may_hold(&assignment.condition) {
                    if values.len() >= limit {
                        return false;
                    }
                    values.insert(new);
                    queue.push_back(new);
                }
            }
        }
        true
    }

    /// Makes room for values that reachable states assign, and for many more like them. `work`
    /// is what the last round took.
    pub fn widen(&mut self, variable: VariableId, reached: &[Value], work: u64) -> Result<()> {
        let mut values = std::mem::take(&mut self.values[variable.index()]);
        let before = values.len();
        self.rounds[variable.index()] += 1;
        let tired = PATIENCE.iter().any(|&(values, effort)| before >= values && work >= effort);
        if before >= MOST_VALUES || self.rounds[variable.index()] > MOST_ROUNDS || (tired && !self.is_bounded(variable))
        {
            return Err(self.refusal(variable, before));
        }
        values.extend(reached);
        let ended = self.follow(variable, &mut values, (before * GROWTH).clamp(FIRST_GUESS, MOST_VALUES));
        if ended && self.rounds[variable.index()] > 1 && values.len() < 2 * before {
            self.extrapolate(variable, &mut values, reached);
        }
        self.values[variable.index()] = values;
        Ok(())
    }

    /// Whether a declared range, or the variable's own guards, keep it to a number of values that can be encoded.
    fn is_bounded(&self, variable: VariableId) -> bool {
        let writers = &self.writers[variable.index()];
        let reads = |expr: &Expr, wanted: &dyn Fn(VariableId) -> bool| {
            let mut found = false;
            expr.for_each_variable(&mut |read| found |= wanted(read));
            found
        };
        let itself = |read| read == variable;
        let alone = !writers.iter().any(|(_, assignment)| reads(&assignment.value, &|read| !itself(read)));
        let checked = |(guard, assignment): &(&Expr, &Assignment)| {
            let is_step = matches!(assignment.value.kind(), ExprKind::Apply(Operator::Add, _));
            !is_step || reads(guard, &itself) || reads(&assignment.condition, &itself)
        };
        // A counter that no guard reads would only be followed to the limit.
        let alone = alone && writers.iter().any(checked);
        let mut values = BTreeSet::from([self.model[variable].default]);
        self.model[variable].range.is_some() || (alone && self.follow(variable, &mut values, MOST_VALUES / 2))
    }

    /// Continues an integer's values in steps of their common divisor, on the sides where it escaped.
    fn extrapolate(&self, variable: VariableId, values: &mut BTreeSet<Value>, reached: &[Value]) {
        let (Some(&Value::Integer(low)), Some(&Value::Integer(high))) = (values.first(), values.last()) else { return };
        let integers = values.iter().filter_map(|value| if let Value::Integer(x) = value { Some(*x) } else { None });
        let stride = integers.fold(0, |divisor, x| gcd(divisor, x.abs_diff(low))).max(1);
        let (span, more) = (high.abs_diff(low) / stride, 2 * values.len() as i128);
        // Values that lie far apart, such as powers of two, are not filled in.
        if u128::from(span) > 4 * more as u128 {
            return;
        }
        let beyond = |end: i64| if reached.contains(&Value::Integer(end)) { more } else { 0 };
        let steps = -beyond(low)..=i128::from(span) + beyond(high);
        let guessed = steps.filter_map(|step| i64::try_from(i128::from(low) + step * i128::from(stride)).ok());
        values.extend(guessed.filter_map(|x| self.model.admit(variable, Value::Integer(x))));
    }

    fn refusal(&self, variable: VariableId, tried: usize) -> Error {
        let declared = &self.model[variable];
        let name = &declared.name;
        if declared.range.is_some() {
            let message = format!("`{name}` takes more values than the {tried} that can be encoded");
            return Error::limit(
                Diagnostic::error(message).at(declared.span).hint("use `saftool simulate`, which stores no states"),
            );
        }
        let mut message = Diagnostic::error(format!("`{name}` seems to grow without bound"))
            .label(declared.span, format!("no bound was found within {tried} values"));
        let growing = self.writers[variable.index()]
            .iter()
            .find(|(_, assignment)| assignment.value.constant(self.model).is_none());
        if let Some((_, assignment)) = growing {
            message = message.label(assignment.span, "it gets new values here");
        }
        if declared.ty == Type::Integer {
            message = message.hint(format!("if it is bounded, say so with `--range {name}=LOW..HIGH`"));
        }
        message.hint("otherwise bound it with a guard, or use `saftool simulate`, which stores no states").into()
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
