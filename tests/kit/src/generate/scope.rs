//! The variables that a piece of a random model sees, and random expressions over them.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Random;

pub const MODES: [&str; 3] = ["GOOD", "WORN", "BAD"];

/// A type, with the values that assignments keep to.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Boolean,
    Mode,
    Integer {
        low: i64,
        high: i64,
    },
    /// 0, 0.5 or 1.
    Real,
}

impl Kind {
    pub fn random(random: &mut Random) -> Kind {
        let low = *pick(random, &[0, 0, 0, -1, 5]);
        match random.random_range(0..16) {
            0..7 => Kind::Boolean,
            7..11 => Kind::Mode,
            11..15 => Kind::Integer { low, high: low + random.random_range(1..5) },
            _ => Kind::Real,
        }
    }

    pub fn type_name(self) -> &'static str {
        match self {
            Kind::Boolean => "Boolean",
            Kind::Mode => "Mode",
            Kind::Integer { .. } => "Integer",
            Kind::Real => "Real",
        }
    }

    /// Its values; a state variable starts with the first.
    pub fn values(self) -> Vec<String> {
        match self {
            Kind::Boolean => ["false", "true"].map(String::from).into(),
            Kind::Mode => MODES.map(String::from).into(),
            Kind::Integer { low, high } => (low..=high).map(|value| value.to_string()).collect(),
            Kind::Real => ["0.0", "0.5", "1.0"].map(String::from).into(),
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
}

impl Variable {
    pub fn new(name: impl Into<String>, kind: Kind) -> Variable {
        Variable { name: name.into(), kind }
    }

    /// The test that it has this value.
    pub fn is(&self, value: &str) -> String {
        match value {
            "true" => self.name.clone(),
            "false" => format!("not {}", self.name),
            _ => format!("{} == {value}", self.name),
        }
    }
}

pub fn pick<'a, T>(random: &mut Random, items: &'a [T]) -> &'a T {
    items.choose(random).expect("there is something to pick")
}

/// What expressions may read, and what actions may write.
#[derive(Clone, Default)]
pub struct Scope {
    pub readable: Vec<Variable>,
    pub writable: Vec<Variable>,
}

impl Scope {
    pub fn condition(&self, random: &mut Random, depth: usize) -> String {
        if depth == 0 {
            return self.atom(random);
        }
        let [a, b, c] = [(); 3].map(|()| {
            let depth = random.random_range(0..depth);
            self.condition(random, depth)
        });
        match random.random_range(0..12) {
            0..4 => format!("({a} and {b})"),
            4..8 => format!("({a} or {b})"),
            8 => format!("not ({a})"),
            9 => format!("(({a}) != ({b}))"),
            10 => format!("(if {a} then {b} else {c})"),
            _ => format!("#({a}, {b}, {c}) >= 2"),
        }
    }

    fn atom(&self, random: &mut Random) -> String {
        let variable = pick(random, &self.readable);
        let value = pick(random, &variable.kind.values()).clone();
        let (name, order) = (&variable.name, pick(random, &["<", "<=", ">", ">=", "!="]));
        match (variable.kind, random.random_range(0..4)) {
            (Kind::Mode, 0) => format!("{name} != {value}"),
            (Kind::Mode, 1) => format!("{name} == {}", self.value(random, Kind::Mode)),
            (Kind::Integer { .. }, 0) => format!("{name} {order} {}", self.number(random)),
            (Kind::Integer { .. } | Kind::Real, 1 | 2) => format!("{name} {order} {value}"),
            _ => variable.is(&value),
        }
    }

    /// An integer expression of no particular range.
    fn number(&self, random: &mut Random) -> String {
        let integers: Vec<_> = self.readable.iter().filter(|v| matches!(v.kind, Kind::Integer { .. })).collect();
        let [a, b] = [(); 2].map(|()| match integers.choose(random) {
            Some(variable) if random.random_bool(0.7) => variable.name.clone(),
            _ => random.random_range(1..4).to_string(),
        });
        match random.random_range(0..8) {
            0 => format!("{a} + {b}"),
            1 => format!("{a} - {b}"),
            2 => format!("{a} * {b}"),
            3 => format!("mod({a} + {b}, 3)"),
            4 => format!("div({a}, {b})"),
            5 => format!("abs({a} - 2)"),
            6 => format!("max({a}, {b})"),
            _ => a,
        }
    }

    /// An expression whose values are among those of `kind`.
    pub fn value(&self, random: &mut Random, kind: Kind) -> String {
        let values = kind.values();
        let same: Vec<_> = self.readable.iter().filter(|variable| variable.kind == kind).collect();
        match (kind, same.choose(random), random.random_range(0..6)) {
            (_, Some(other), 0) => other.name.clone(),
            (Kind::Boolean, _, 1 | 2) => self.condition(random, 1),
            (Kind::Integer { low, high }, _, 1 | 2) => format!("max({low}, min({}, {high}))", self.number(random)),
            (Kind::Real, Some(other), 1 | 2) => format!("1.0 - {}", other.name),
            (_, _, 3) => {
                format!("(if {} then {} else {})", self.atom(random), pick(random, &values), pick(random, &values))
            }
            _ => pick(random, &values).clone(),
        }
    }

    /// An assignment, perhaps under a condition.
    pub fn assignment(&self, random: &mut Random, target: &Variable) -> String {
        let [first, second] = [(); 2].map(|()| format!("{} := {};", target.name, self.value(random, target.kind)));
        match random.random_range(0..8) {
            0 => format!("if {} then {first}", self.condition(random, 1)),
            1 => format!("if {} then {first} else {second}", self.atom(random)),
            _ => first,
        }
    }
}
