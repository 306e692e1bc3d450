//! Writes one random model: copies of some classes, under a block that connects them.

use rand::Rng;

use super::scope::{Kind, MODES, Scope, Variable, pick};
use super::{Random, Shape};

const RATES: [f64; 7] = [0.25, 0.5, 0.5, 1.0, 1.0, 1.5, 3.0];
const WEIGHTS: [f64; 5] = [0.1, 0.25, 0.5, 1.0, 3.0];
/// No sum of a few of these is another, so that clocks do not fall due together by accident.
const DELAYS: [f64; 6] = [0.71, 1.303, 0.4507, 1.9001, 0.93017, 0.57003];

pub fn write(random: &mut Random, shape: &Shape) -> String {
    let mut text = format!("domain Mode {{{}}}\n", MODES.join(", "));
    let mut top = Block::new(shape);
    let mut inputs = Vec::new();
    let mut votes = Vec::new();
    for class in ["A", "B"].into_iter().take(*pick(random, &[0, 1, 1, 1, 2])) {
        let body = Block::class(random, shape);
        text += &body.text(&format!("class Unit{class}"));
        let copies: Vec<String> = (0..random.random_range(1..4)).map(|copy| format!("{class}{copy}")).collect();
        votes.push(top.instantiate(random, &format!("Unit{class}"), &body, &copies));
        inputs.push(copies);
    }
    top.add_state_variables(random, [4, 2, 1][inputs.len()]);
    for copies in inputs {
        let input = top.scope.condition(random, 0);
        top.assertion.extend(copies.iter().map(|copy| format!("{copy}.input := {input};")));
    }
    top.scope.readable.extend(votes.iter().cloned());
    top.add_flows(random);
    top.add_behaviour(random, 3);
    if shape.periodic {
        top.add_periods(random);
    } else if shape.clocks {
        top.add_clocks(random);
    }
    let mut hazard = top.scope.condition(random, 2);
    for vote in votes {
        hazard = format!("({} {} {hazard})", vote.name, pick(random, &["and", "or"]));
    }
    top.declarations.push(format!("observer Boolean hazard = {hazard};"));
    text + &top.text("block Top")
}

/// The body of a class or of the top block.
struct Block {
    shape: Shape,
    scope: Scope,
    declarations: Vec<String>,
    events: Vec<String>,
    transitions: Vec<String>,
    assertion: Vec<String>,
}

impl Block {
    fn new(shape: &Shape) -> Block {
        Block {
            shape: *shape,
            scope: Scope::default(),
            declarations: Vec::new(),
            events: Vec::new(),
            transitions: Vec::new(),
            assertion: Vec::new(),
        }
    }

    /// A component with an input, an output, and a hidden event `shared` for its owner to synchronise.
    fn class(random: &mut Random, shape: &Shape) -> Block {
        let mut class = Block::new(shape);
        let most = *pick(random, &[1, 1, 1, 2]);
        class.add_state_variables(random, most);
        let own = class.scope.writable[0].clone();
        let worn = format!("{} != {}", own.name, own.kind.values()[0]);
        class.declarations.push("Boolean input, output (reset = false);".into());
        class.assertion.push(format!("output := {worn}{};", pick(random, &["", "", " and input", " or input"])));
        class.scope.readable.push(Variable::new("input", Kind::Boolean));
        class.add_behaviour(random, 1);
        class.declarations.push("event shared (hidden = true);".into());
        let (guard, action) = class.step(random, &own);
        class.transitions.push(format!("shared: {guard} -> {action}"));
        class
    }

    fn text(&self, header: &str) -> String {
        let section = |keyword: &str, lines: &[String]| match lines {
            [] => String::new(),
            _ => format!("  {keyword}\n    {}\n", lines.join("\n    ")),
        };
        let (transitions, assertion) =
            (section("transition", &self.transitions), section("assertion", &self.assertion));
        format!("{header}\n  {}\n{transitions}{assertion}end\n", self.declarations.join("\n  "))
    }

    /// Declares the copies and synchronises them. Gives a flow that treats them all alike.
    fn instantiate(&mut self, random: &mut Random, class: &str, body: &Block, copies: &[String]) -> Variable {
        self.declarations.push(format!("{class} {};", copies.join(", ")));
        let parts = |part: &dyn Fn(&String) -> String| copies.iter().map(part).collect::<Vec<_>>();
        let synchronised = match random.random_range(0..6) {
            0 => vec![parts(&|copy| format!("?{copy}.shared")).join(" & ")],
            1 => vec![parts(&|copy| format!("!{copy}.shared")).join(" & ")],
            2 => parts(&|copy| format!("!{copy}.shared")),
            3 => vec![format!("!{}.shared & ?{}.{}", copies[0], copies[copies.len() - 1], pick(random, &body.events))],
            _ => Vec::new(),
        };
        if !synchronised.is_empty() {
            let at_once = self.shape.instantaneous && random.random_bool(0.3);
            let attributes = if at_once { instantaneous(random) } else { self.delayed(random) };
            let event = self.event(&attributes);
            self.transitions.push(format!("{event}: {};", synchronised.join("; | ")));
        }
        if random.random_bool(0.2) {
            self.scope.readable.push(Variable::new(format!("{}.s0", copies[0]), body.scope.writable[0].kind));
        }
        let (vote, outputs) = (format!("vote{class}"), parts(&|copy| format!("{copy}.output")).join(", "));
        self.declarations.push(format!("Boolean {vote} (reset = false);"));
        self.assertion.push(format!("{vote} := #({outputs}) >= {};", random.random_range(1..=copies.len())));
        Variable::new(vote, Kind::Boolean)
    }

    fn add_state_variables(&mut self, random: &mut Random, most: usize) {
        for _ in 0..random.random_range(most.div_ceil(2)..=most) {
            let variable = self.state_variable(Kind::random(random));
            self.scope.writable.push(variable);
        }
    }

    fn state_variable(&mut self, kind: Kind) -> Variable {
        let name = format!("s{}", self.declarations.len());
        self.declarations.push(format!("{} {name} (init = {});", kind.type_name(), kind.values()[0]));
        self.scope.readable.push(Variable::new(&name, kind));
        Variable::new(name, kind)
    }

    /// Plain flows of any type, and a ring of Boolean ones that depend on each other.
    fn add_flows(&mut self, random: &mut Random) {
        for index in 0..random.random_range(0..3) {
            let flow = Variable::new(format!("f{index}"), Kind::random(random));
            let reset = pick(random, &flow.kind.values()).clone();
            self.declarations.push(format!("{} {} (reset = {reset});", flow.kind.type_name(), flow.name));
            self.assertion.push(self.scope.assignment(random, &flow));
            self.scope.readable.push(flow);
        }
        let ring: Vec<String> = (0..*pick(random, &[0, 0, 2, 3])).map(|index| format!("r{index}")).collect();
        let (two_way, reset) = (random.random_bool(0.5), random.random_bool(0.2));
        for (index, flow) in ring.iter().enumerate() {
            let (next, [source, link]) =
                (&ring[(index + 1) % ring.len()], [0, 1].map(|_| self.scope.condition(random, 0)));
            self.declarations.push(format!("Boolean {flow} (reset = {reset});"));
            if !two_way {
                self.assertion.push(format!("{flow} := {source} or ({link} and {next});"));
                continue;
            }
            self.assertion.push(format!("if {link} then {flow} :=: {next};"));
            if index == 0 {
                self.assertion.push(format!("if {source} then {flow} := {};", !reset));
            }
        }
        self.scope.readable.extend(ring.iter().map(|flow| Variable::new(flow, Kind::Boolean)));
    }

    /// Something delayed for each variable, and up to `most` further patterns.
    fn add_behaviour(&mut self, random: &mut Random, most: usize) {
        for variable in self.scope.writable.clone() {
            let (mut event, start) = (String::new(), variable.kind.values().remove(0));
            for round in 0..random.random_range(1..4) {
                if round == 0 || random.random_bool(0.8) {
                    event = self.event(&self.delayed(random));
                }
                let (guard, action) = match round {
                    0 => self.step_from(random, &variable, &start),
                    _ => self.step(random, &variable),
                };
                self.transitions.push(format!("{event}: {guard} -> {action}"));
            }
        }
        let patterns = if self.shape.instantaneous { random.random_range(most / 2..=most) } else { 0 };
        for _ in 0..patterns {
            if most > 1 && random.random_bool(0.25) {
                self.add_retry(random);
            } else {
                let count = *pick(random, &[1, 2, 2, 3]);
                self.add_tie(random, count, &mut instantaneous);
            }
        }
    }

    /// Transitions with one guard, which each of them makes false.
    fn add_tie(&mut self, random: &mut Random, count: usize, attributes: &mut dyn FnMut(&mut Random) -> String) {
        let variable = pick(random, &self.scope.writable).clone();
        let from = pick(random, &variable.kind.values()).clone();
        let (guard, _) = self.step_from(random, &variable, &from);
        for _ in 0..count {
            let (event, (_, action)) = (self.event(&attributes(random)), self.step_from(random, &variable, &from));
            self.transitions.push(format!("{event}: {guard} -> {action}"));
        }
    }

    /// An instantaneous cycle that chance ends.
    fn add_retry(&mut self, random: &mut Random) {
        let stage = self.state_variable(Kind::Mode);
        let [idle, trying, stalled] = MODES;
        let weighted = |random: &mut Random| format!(" (delay = Dirac(0), expectation = {})", pick(random, &WEIGHTS));
        let mut arcs = vec![(self.delayed(random), idle, trying), (weighted(random), trying, stalled)];
        arcs.extend([(weighted(random), trying, idle), (instantaneous(random), stalled, trying)]);
        if random.random_bool(0.5) {
            arcs.push((instantaneous(random), stalled, idle));
        }
        for (attributes, from, to) in arcs {
            let action = self.action(random, &stage, to);
            let event = self.event(&attributes);
            self.transitions.push(format!("{event}: {} -> {action}", stage.is(from)));
        }
    }

    fn add_clocks(&mut self, random: &mut Random) {
        let first = random.random_range(0..DELAYS.len() - 2);
        for delay in &DELAYS[first..first + *pick(random, &[1, 1, 2, 2, 3])] {
            let policy = *pick(random, &["", ", policy = restart", ", policy = memory", ", policy = memory"]);
            if random.random_bool(0.25) {
                let mut attributes =
                    |random: &mut Random| format!(" (delay = Dirac({delay}){policy}{})", expectation(random));
                self.add_tie(random, 2, &mut attributes);
                continue;
            }
            let variable = pick(random, &self.scope.writable).clone();
            let (event, (guard, action)) =
                (self.event(&format!(" (delay = Dirac({delay}){policy})")), self.step(random, &variable));
            self.transitions.push(format!("{event}: {guard} -> {action}"));
        }
    }

    /// Events that recur, or that follow one another, or now and then one that anything may start.
    fn add_periods(&mut self, random: &mut Random) {
        let pending = self.state_variable(Kind::Boolean);
        for index in 0..*pick(random, &[1, 2, 2, 3]) {
            let (ticks, policy) = (random.random_range(1..4), *pick(random, &["", ", policy = memory"]));
            let attributes = format!(" (delay = Dirac({ticks} * {}){policy}{})", Shape::TICK, expectation(random));
            let (event, variable) = (self.event(&attributes), pick(random, &self.scope.writable).clone());
            let (effect, name) = (self.scope.assignment(random, &variable), &pending.name);
            let (guard, action) = match (index, random.random_range(0..5)) {
                (0, _) => ("true".into(), format!("{{ {name} := not {name}; {effect} }}")),
                (_, 0) => self.step(random, &variable),
                (_, 1 | 2) => (name.clone(), format!("{{ {effect} }}")),
                _ => ("true".into(), format!("{{ {effect} }}")),
            };
            self.transitions.push(format!("{event}: {guard} -> {action}"));
        }
    }

    fn delayed(&self, random: &mut Random) -> String {
        if self.shape.timed { format!(" (delay = exponential({}))", pick(random, &RATES)) } else { String::new() }
    }

    fn event(&mut self, attributes: &str) -> String {
        let name = format!("e{}", self.events.len());
        self.declarations.push(format!("event {name}{attributes};"));
        self.events.push(name.clone());
        name
    }

    /// A guard and an action that write `variable`.
    fn step(&self, random: &mut Random, variable: &Variable) -> (String, String) {
        let name = &variable.name;
        match (variable.kind, random.random_range(0..5)) {
            (_, 0) => (self.scope.condition(random, 1), format!("{{ {} }}", self.scope.assignment(random, variable))),
            (Kind::Integer { high, .. }, 1 | 2) => {
                (format!("{name} < {high}"), self.action(random, variable, &format!("{name} + 1")))
            }
            (Kind::Integer { low, .. }, 3) => {
                (format!("{name} > {low}"), self.action(random, variable, &format!("{name} - 1")))
            }
            _ => {
                let from = pick(random, &variable.kind.values()).clone();
                self.step_from(random, variable, &from)
            }
        }
    }

    /// A guard and an action that take `variable` away from the value `from`.
    fn step_from(&self, random: &mut Random, variable: &Variable, from: &str) -> (String, String) {
        let mut guard = variable.is(from);
        if random.random_bool(0.35) {
            guard = format!("{guard} and {}", self.scope.condition(random, 1));
        }
        let others: Vec<String> = variable.kind.values().into_iter().filter(|value| value != from).collect();
        let to = pick(random, &others);
        (guard, self.action(random, variable, to))
    }

    /// Sets `variable`, and perhaps another one too.
    fn action(&self, random: &mut Random, variable: &Variable, value: &str) -> String {
        let other = pick(random, &self.scope.writable);
        let clashes = other.name == variable.name && !(self.shape.faulty && random.random_bool(0.1));
        if clashes || random.random_bool(0.4) {
            return format!("{} := {value};", variable.name);
        }
        format!("{{ {} := {value}; {} }}", variable.name, self.scope.assignment(random, other))
    }
}

fn instantaneous(random: &mut Random) -> String {
    format!(" (delay = {}{})", pick(random, &["Dirac(0)", "Dirac(0)", "0", "constant(1.0)"]), expectation(random))
}

fn expectation(random: &mut Random) -> String {
    if random.random_bool(0.4) { format!(", expectation = {}", pick(random, &WEIGHTS)) } else { String::new() }
}
