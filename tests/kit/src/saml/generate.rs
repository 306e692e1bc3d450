//! Seeded random SAML models: failure modules, some of them alike, and modules that react to everything.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Sample;

/// The most valuations that the variables of a sample have.
const MOST_STATES: i64 = 200;

/// A model with no error in any state, though its rules may overlap. Its failure modes are `fail0`, `fail1` and so on.
pub fn random_model(seed: u64) -> Sample {
    sample(seed, 0.0)
}

/// A model that may lack a rule, leave a range, divide by zero or lose probability in some states.
pub fn careless_model(seed: u64) -> Sample {
    sample(seed, 0.06)
}

fn sample(seed: u64, carelessness: f64) -> Sample {
    let text = Writer { random: Xoshiro256PlusPlus::seed_from_u64(seed), carelessness, variables: Vec::new() }.model();
    Sample::read(&text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[derive(Clone)]
struct Variable {
    name: String,
    low: i64,
    high: i64,
}

struct Writer {
    random: Xoshiro256PlusPlus,
    carelessness: f64,
    variables: Vec<Variable>,
}

impl Writer {
    fn model(&mut self) -> String {
        let failures: Vec<Variable> =
            (0..self.random.random_range(0..4)).filter_map(|i| self.declare(format!("fail{i}"), 0, 1)).collect();
        let owned: Vec<Vec<Variable>> = (0..self.random.random_range(1..4)).map(|i| self.own_variables(i)).collect();
        let mut modules: Vec<String> = failures.iter().map(|failure| self.failure_module(failure)).collect();
        for (index, own) in owned.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            modules.push(self.module(index, own));
        }
        modules.shuffle(&mut self.random);
        let last = self.variables.last().cloned().expect("the first module gets a variable");
        let hazard = match self.random.random_range(0..4) {
            0 if failures.len() > 1 => {
                format!("{} >= 2", failures.iter().map(|failure| failure.name.as_str()).collect::<Vec<_>>().join(" + "))
            }
            1 => format!("{} = {}", last.name, last.high),
            _ => format!("{} = {} & {}", last.name, last.high, self.condition(1)),
        };
        let constants = "constant double P := 0.1;\nconstant double RARE := 3e-14;\n";
        format!("{constants}formula hazard := {hazard};\n{}", modules.concat())
    }

    /// A new variable, unless the model would grow too large.
    fn declare(&mut self, name: String, low: i64, high: i64) -> Option<Variable> {
        let states: i64 = self.variables.iter().map(|variable| variable.high - variable.low + 1).product();
        (states * (high - low + 1) <= MOST_STATES).then(|| {
            self.variables.push(Variable { name: name.clone(), low, high });
            Variable { name, low, high }
        })
    }

    fn own_variables(&mut self, module: usize) -> Vec<Variable> {
        let count = self.random.random_range(1..3);
        let declare = |index| {
            let low = self.random.random_range(-1..2);
            let high = low + self.random.random_range(1..5);
            self.declare(format!("v{module}_{index}"), low, high)
        };
        (0..count).filter_map(declare).collect()
    }

    fn failure_module(&mut self, Variable { name, .. }: &Variable) -> String {
        let p = self.pick(&["P", "P", "P", "RARE", "RARE / 3"]);
        let fails = format!("{p} : ({name}' = 1) + (1 - {p}) : ({name}' = 0)");
        let rules = match self.random.random_range(0..6) {
            0 => format!("true -> {fails};"),
            1 => format!("true -> choice ({fails}) + choice (1 : ({name}' = {name}));"),
            _ => format!("{name} = 0 -> {fails};\n  {name} = 1 -> 1 : ({name}' = 1);"),
        };
        format!("module MODE-{name}\n  {name} : [0..1] init 0;\n  {rules}\nendmodule\n")
    }

    fn module(&mut self, index: usize, own: &[Variable]) -> String {
        let mut text = format!("module M{index}\n");
        for Variable { name, low, high } in own {
            text += &format!("  {name} : [{low}..{high}] init {};\n", self.random.random_range(*low..*high));
        }
        let (first, second) = (self.condition(1), self.condition(1));
        let mut guards = match self.random.random_range(0..6) {
            0 => vec!["true".into()],
            1 => vec![first.clone(), format!("!{first}"), second],
            2 | 3 => vec![format!("!{first}"), first],
            _ => vec![format!("{first} & {second}"), format!("{first} & !{second}"), format!("!{first}")],
        };
        if guards.len() > 1 && self.careless() {
            guards.pop();
        }
        for guard in guards {
            let choices = match self.pick(&[1, 1, 1, 1, 1, 2, 2, 3]) {
                1 => self.distribution(own),
                count => {
                    (0..count).map(|_| format!("choice ({})", self.distribution(own))).collect::<Vec<_>>().join(" + ")
                }
            };
            text += &format!("  {guard} -> {choices};\n");
        }
        text + "endmodule\n"
    }

    fn distribution(&mut self, own: &[Variable]) -> String {
        let Variable { name, low, high } = self.variable();
        let share = format!("({name} - {low}) / {}", high - low);
        let rest = format!("(1 - {share})");
        let probabilities: &[&str] = match self.random.random_range(0..9) {
            _ if self.careless() => &[&share, "0.5"],
            0..3 => &["1"],
            3 => &["0.5", "0.5"],
            4 => &["P", "0.2", "0.7"],
            5 => &["0.3", "0.7"],
            6 => &["1/3", "1/3", "1/3"],
            7 => &["RARE", "(1 - RARE)"],
            _ => &[&share, &rest],
        };
        probabilities.iter().map(|p| format!("{p} : {}", self.updates(own))).collect::<Vec<_>>().join(" + ")
    }

    fn updates(&mut self, own: &[Variable]) -> String {
        let count = self.random.random_range(1..=own.len());
        let written: Vec<&Variable> = own.choose_multiple(&mut self.random, count).collect();
        let update = |Variable { name, low, high }: &Variable| {
            let other = self.variable().name;
            let value = match self.random.random_range(0..6) {
                0..2 if self.careless() => format!("{name} + 1"),
                2 if self.careless() => format!("{low} + mod(1, {other})"),
                0 | 1 => format!("min({name} + 1, {high})"),
                2 => format!("max({low}, min({high}, {other}))"),
                3 => format!("max({low}, min({high}, {name} - {other}))"),
                4 => name.clone(),
                _ => self.random.random_range(*low..=*high).to_string(),
            };
            format!("({name}' = {value})")
        };
        written.into_iter().map(update).collect::<Vec<_>>().join(" & ")
    }

    fn condition(&mut self, depth: usize) -> String {
        if depth > 0 && self.random.random_bool(0.4) {
            return format!("({} {} {})", self.condition(depth - 1), self.pick(&["&", "|"]), self.condition(depth - 1));
        }
        let Variable { name, low, high } = self.variable();
        let other = if self.random.random_bool(0.2) {
            self.variable().name
        } else {
            self.random.random_range(low..=high).to_string()
        };
        format!("({name} {} {other})", self.pick(&["=", "=", "!=", "<", ">=", ">", "<="]))
    }

    fn variable(&mut self) -> Variable {
        self.variables[self.random.random_range(0..self.variables.len())].clone()
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.random_range(0..options.len())]
    }

    fn careless(&mut self) -> bool {
        self.random.random_bool(self.carelessness)
    }
}
