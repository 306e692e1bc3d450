//! Seeded random static models, and their hazard in every state.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use saftool_frontend::model::TransitionId;
use saftool_testkit::{Interpreter, Sample};

/// What a random tree may contain.
#[derive(Clone, Copy)]
pub struct Kind {
    pub delays: &'static [&'static str],
    /// The chance of a gate that is not monotone.
    pub negation: f64,
    /// Whether some events have repairs or rivals.
    pub dependent: bool,
}

/// Basic event `i` is `e{i}`, and comes before every repair and rival.
pub fn random_tree(seed: u64, kind: Kind) -> Sample {
    let mut writer = Writer {
        random: Xoshiro256PlusPlus::seed_from_u64(seed),
        kind,
        terms: Vec::new(),
        variables: Vec::new(),
        parts: Default::default(),
    };
    (0..writer.random.random_range(2..8)).for_each(|index| writer.basic_event(index));
    (0..writer.random.random_range(1..7)).for_each(|index| writer.gate(index));
    let last = writer.terms[writer.terms.len() - 1].clone();
    let top = format!("{last} {} {}", writer.pick(&["and", "or"]), writer.formula());
    let [declarations, failures, repairs, assertions] = writer.parts;
    let text = format!(
        "domain Health {{OK, LOST}}\nblock Tree\n{declarations}observer Boolean hazard = {top};\n\
         transition\n{failures}{repairs}assertion\n{assertions}end\n"
    );
    Sample::read(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// For each set of basic events, as bits, whether the hazard holds; `None` if some state has an error.
pub fn truth_table(sample: &Sample) -> Option<Vec<bool>> {
    let interpreter = Interpreter::new(&sample.model);
    let mut states = vec![interpreter.initial().ok()?];
    for set in 1..1usize << sample.model.transitions().len() {
        let last = TransitionId::new(set.trailing_zeros() as usize);
        states.push(interpreter.fire(&states[set & (set - 1)], last).ok()?);
    }
    states.iter().map(|state| interpreter.holds(state, &sample.hazard.expr).ok()).collect()
}

struct Writer {
    random: Xoshiro256PlusPlus,
    kind: Kind,
    terms: Vec<String>,
    /// The values of each state variable before and after its basic event.
    variables: Vec<[&'static str; 2]>,
    /// Declarations, basic events, other transitions and assertions.
    parts: [String; 4],
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    fn term(&mut self) -> String {
        self.terms.choose(&mut self.random).unwrap().clone()
    }

    fn basic_event(&mut self, i: usize) {
        let types = [
            ("Boolean", "false", "true"),
            ("Boolean", "true", "false"),
            ("Health", "OK", "LOST"),
            ("Integer", "5", "2"),
        ];
        let (ty, before, after) = *types.choose(&mut self.random).unwrap();
        let delay = self.pick(self.kind.delays);
        self.parts[0] += &format!("{ty} x{i} (init = {before});\nevent e{i} (delay = {delay});\n");
        self.parts[1] += &format!("e{i}: x{i} == {before} -> x{i} := {after};\n");
        if self.kind.dependent && self.random.random_bool(0.3) {
            self.parts[0] += &format!("event r{i} (delay = Dirac(3));\n");
            self.parts[2] += &format!("r{i}: x{i} != {before} -> x{i} := {before};\n");
        }
        self.terms.push(format!("(x{i} == {after})"));
        self.variables.push([before, after]);
        if self.kind.dependent && self.random.random_bool(0.15) {
            self.rival(i, ty);
        }
    }

    /// A second failure mode of one variable, or a common cause of two.
    fn rival(&mut self, i: usize, ty: &str) {
        let (j, delay) = (self.random.random_range(0..=i), self.pick(self.kind.delays));
        let ([before, after], [other_before, other_after]) = (self.variables[i], self.variables[j]);
        self.parts[0] += &format!("event c{i} (delay = {delay});\n");
        self.parts[2] += &if ty == "Integer" {
            self.terms.push(format!("(x{i} > 6)"));
            format!("c{i}: x{i} == {before} -> x{i} := 7;\n")
        } else {
            format!(
                "c{i}: x{i} == {before} and x{j} == {other_before} -> {{ x{i} := {after}; x{j} := {other_after}; }}\n"
            )
        };
    }

    fn gate(&mut self, i: usize) {
        let (a, b, c) = (self.formula(), self.term(), self.term());
        let reset = self.random.random_bool(self.kind.negation);
        self.parts[0] += &format!("Boolean g{i}, h{i} (reset = {reset});\nInteger n{i} (reset = 0);\n");
        self.parts[3] += &match self.random.random_range(0..14) {
            0 => format!("if {b} then g{i} := {a} or {c}; else g{i} := {a};\n"),
            1 => format!("g{i} := {a} or h{i} and {b};\nh{i} := {c} or g{i};\n"),
            2 => format!("if {b} then g{i} :=: h{i};\nif {a} then h{i} := true;\n"),
            3 => format!("n{i} := #({a}, {b}) + (if {c} then 2 else 0);\ng{i} := n{i} > 1;\n"),
            4 if self.kind.negation > 0.0 => format!("if {b} then g{i} := {a};\nif {c} then g{i} := true;\n"),
            5 if self.kind.negation > 0.0 => format!("g{i} := if {a} then 4 / #({b}, {c}) > 3 else false;\n"),
            _ => format!("g{i} := {a};\n"),
        };
        self.terms.push(format!("g{i}"));
    }

    fn formula(&mut self) -> String {
        let terms: Vec<String> = (0..self.random.random_range(2..5)).map(|_| self.term()).collect();
        if self.random.random_bool(self.kind.negation) {
            return match self.random.random_range(0..4) {
                0 => format!("({} != {})", terms[0], terms[1]),
                1 => format!("(1 == #({}))", terms.join(", ")),
                2 => format!("(not {})", terms.join(" and ")),
                _ => format!("(not ({}))", terms.join(" or ")),
            };
        }
        match self.random.random_range(0..6) {
            0 => format!("(#({}) >= 2)", terms.join(", ")),
            1 => format!("(({} or {}) and ({} or {}))", terms[0], terms[1], terms[0], self.term()),
            2 | 3 => format!("({})", terms.join(" and ")),
            _ => format!("({})", terms.join(" or ")),
        }
    }
}
