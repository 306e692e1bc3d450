//! Terms against the naive interpreter: the text is read back and evaluated in every reachable state.

use std::collections::{BTreeSet, HashMap};

use saftool_testkit::{Interpreter, Sample, Shape, State, random_model};

use super::*;

/// The values of each variable, by listing the states.
pub(crate) fn listed_values(model: &Model) -> Vec<Vec<Value>> {
    let states = Interpreter::new(model).reachable(10_000).unwrap();
    let values = |variable: usize| states.iter().map(|state| state[variable]).collect::<BTreeSet<_>>();
    (0..model.variables.len()).map(|variable| values(variable).into_iter().collect()).collect()
}

/// Evaluates either dialect, with `true` as 1. No level of parentheses mixes precedences but in a conditional.
struct Reader<'a> {
    words: std::iter::Peekable<std::str::SplitWhitespace<'a>>,
    known: &'a HashMap<String, f64>,
    dialect: Dialect,
}

impl Reader<'_> {
    fn evaluate(term: &Term, known: &HashMap<String, f64>, dialect: Dialect) -> f64 {
        let spaced =
            ["(", ")", ",", ";", "-"].iter().fold(term.to_string(), |text, it| text.replace(it, &format!(" {it} ")));
        let spaced = spaced.replace('!', "! ").replace("! =", "!=");
        Reader { words: spaced.split_whitespace().peekable(), known, dialect }.operand()
    }

    fn eat(&mut self, word: &str) -> bool {
        self.words.next_if_eq(&word).is_some()
    }

    fn expression(&mut self) -> f64 {
        let mut left = self.operand();
        while let Some(sign) = self.words.next_if(|word| ![")", ",", ";", ":"].contains(word)) {
            let right = self.operand();
            left = match sign {
                "?" => {
                    assert!(self.eat(":"));
                    let otherwise = self.expression();
                    if left == 1.0 { right } else { otherwise }
                }
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" if self.dialect == Dialect::NuSmv => (left / right).trunc(),
                "/" => left / right,
                "mod" => left % right,
                "&" => left.min(right),
                "|" => left.max(right),
                _ => f64::from(left.partial_cmp(&right).is_some_and(|order| match sign {
                    "!=" => order.is_ne(),
                    _ => sign.contains(['<', '=', '>'][(order as i8 + 1) as usize]),
                })),
            };
            assert!(left.abs() <= f64::from(i32::MAX), "{left} has more than 32 bits");
        }
        left
    }

    fn operand(&mut self) -> f64 {
        match self.words.next().unwrap() {
            "(" => self.arguments()[0],
            "!" => 1.0 - self.operand(),
            "-" => -self.operand(),
            word if self.dialect.is(&Term::word(word), true) => 1.0,
            word if self.dialect.is(&Term::word(word), false) => 0.0,
            "case" => {
                let mut taken = None;
                while !self.eat("esac") {
                    let (condition, _, value, _) = (self.operand(), self.eat(":"), self.operand(), self.eat(";"));
                    taken = taken.or((condition == 1.0).then_some(value));
                }
                taken.unwrap()
            }
            function if self.eat("(") => match (function, &self.arguments()[..]) {
                ("floor", [x]) => x.floor(),
                ("ceil", [x]) => x.ceil(),
                ("min", [x, y]) => x.min(*y),
                ("max", [x, y]) => x.max(*y),
                ("mod", [x, y]) => x.rem_euclid(*y),
                _ => panic!("no function {function}"),
            },
            word => self.known.get(word).copied().unwrap_or_else(|| word.parse::<i32>().expect(word).into()),
        }
    }

    fn arguments(&mut self) -> Vec<f64> {
        let mut values = vec![self.expression()];
        while self.words.next() == Some(",") {
            values.push(self.expression());
        }
        values
    }
}

fn stored(terms: &Terms, variable: VariableId, state: &State) -> f64 {
    match terms.storing(variable)(state[variable.index()]).unwrap() {
        Value::Symbol(symbol) => symbol.0.into(),
        value => value.as_real().unwrap(),
    }
}

/// What each identifier of the file stands for in a state.
fn identifiers(terms: &Terms, state: &State) -> HashMap<String, f64> {
    let mut known: HashMap<_, _> = terms.symbols.iter().map(|(symbol, name)| (name.clone(), symbol.0.into())).collect();
    known.extend(terms.states().map(|variable| (terms.variable(variable).to_string(), stored(terms, variable, state))));
    let constants = terms.constants.iter().map(|constant| (&constant.name, &constant.definition));
    for (name, term) in constants.chain(terms.definitions.iter().map(|(name, term)| (name, term))) {
        known.insert(name.clone(), Reader::evaluate(term, &known, terms.dialect));
    }
    known
}

fn agrees_with_the_interpreter(Sample { text, model, hazard }: &Sample, dialect: Dialect) {
    let (interpreter, values, budget) = (Interpreter::new(model), listed_values(model), Budget::default());
    let mut terms = Terms::new(Explored { model, values: &values, hazard }, dialect, &[], &budget).unwrap();
    let conditions = model.transitions().iter().map(|transition| &transition.guard).chain([&hazard.expr]);
    let conditions: Vec<_> = conditions.map(|expr| (expr, terms.condition(expr).unwrap())).collect();
    let actions: Vec<_> = model.transitions().iter().map(|it| terms.successors(&it.action).unwrap()).collect();
    for state in interpreter.reachable(10_000).unwrap() {
        let known = identifiers(&terms, &state);
        let value = |term: &Term| Reader::evaluate(term, &known, dialect);
        for (expr, term) in &conditions {
            assert_eq!(value(term) == 1.0, interpreter.holds(&state, expr).unwrap(), "{term} in {state:?} of\n{text}");
        }
        for transition in interpreter.moves(&state).unwrap() {
            let next = interpreter.fire(&state, transition).unwrap();
            for (variable, term) in &actions[transition.index()] {
                assert_eq!(value(term), stored(&terms, *variable, &next), "{term} in {state:?} of\n{text}");
            }
        }
    }
}

#[test]
fn terms_have_the_values_of_random_models() {
    for seed in 0..40 {
        let sample = random_model(seed, &Shape { max_states: 40, ..Shape::UNTIMED });
        agrees_with_the_interpreter(&sample, [Dialect::Prism, Dialect::NuSmv][seed as usize % 2]);
    }
}

#[test]
fn terms_have_the_values_of_loops_reals_and_large_integers() {
    for text in [
        include_str!("../../../tests/peers/models/arithmetic.alt"),
        include_str!("../../../tests/peers/models/loops.alt"),
        include_str!("../../../tests/peers/models/names.alt"),
    ] {
        for dialect in [Dialect::Prism, Dialect::NuSmv] {
            agrees_with_the_interpreter(&Sample::read(text).unwrap(), dialect);
        }
    }
}
