use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{expression, read};
use crate::model::{Model, Value};
use crate::read::Loaded;
use crate::{Budget, ErrorKind, Result, STACK_BYTES, Sources};

const PUMPS: &str = "
// Two pumps.
constant double P := 1e-3; constant int N := 2 * HALF; constant int HALF := 2;
formula hazard := MAIN_PUMP.OCCURS = 1 & SPARE_PUMP.OCCURS = 1 & LATE;
formula LATE := age >= N;
module MAIN-PUMP
  OCCURS : [0..1] init 0;
  age : [0..N] init N - 4;
  OCCURS = 0 -> P : (OCCURS’ = 1) & (age' = min(age + 1, N)) + (1 - P) : (OCCURS’ = 0);
  !OCCURS = 0 -> choice (1 : (OCCURS' = 1)) + choice (0.5 : (age' = 0) + 0.5 : true); /* stuck */
endmodule
module SPARE-PUMP
  OCCURS : [−1..1]\u{a0}init -1;
  true → (OCCURS′ = LATE ? 1 : OCCURS);
endmodule";

fn load(text: &str, set: &[(&str, &str)]) -> Result<Loaded> {
    let set: Vec<_> = set.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    let mut sources = Sources::default();
    let source = sources.add("test.saml", text);
    std::thread::scope(|scope| {
        let reading = || read("test", sources, source, &set, &Budget::default());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, reading).unwrap().join().unwrap()
    })
}

fn model(text: &str) -> Model {
    load(text, &[]).unwrap().model
}

/// Each error as its message, the text that it points at, and its hints.
fn errors(text: &str, set: &[(&str, &str)]) -> Vec<String> {
    let error = load(text, set).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Invalid);
    let sources = error.sources.unwrap();
    let show = |diagnostic: &crate::Diagnostic| {
        let place = diagnostic.labels.first().map_or("", |(span, _)| sources.text(*span).unwrap());
        format!("{} <{place}> {}", diagnostic.message, diagnostic.hints.join(" "))
    };
    error.diagnostics.iter().map(show).collect()
}

fn with_rule(rule: &str) -> String {
    format!("module M x : [0..3] init 0; {rule}; endmodule module Other y : [0..1] init 0; true -> true; endmodule")
}

fn value_of(text: &str) -> Value {
    let mut model = model(PUMPS);
    let expr = expression(&mut model, "--hazard", text).unwrap();
    expr.evaluate(&model, &|variable| Some(model[variable].default)).unwrap().unwrap()
}

#[test]
fn reads_a_model_as_copied_from_print() {
    let model = model(PUMPS);
    let variables: Vec<_> = model.variables.iter().map(|v| (v.name.as_str(), v.range.clone().unwrap())).collect();
    assert_eq!(variables, [("MAIN_PUMP.OCCURS", 0..=1), ("age", 0..=4), ("SPARE_PUMP.OCCURS", -1..=1)]);
    let [main, spare] = model.modules() else { panic!("two modules") };
    assert_eq!(main.name, "MAIN-PUMP");
    assert_eq!(main.rules[1].choices.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(spare.rules[0].choices[0][0].action[0].target, spare.variables[0]);
}

#[test]
fn operators_bind_as_in_prism() {
    for holds in [
        "!age = 1",
        "true | false & false",
        "!(!false & false) & 7 - 2 - 1 = 4",
        "2 + 3 * 4 = 14 & 8 / 2 * 2 = 8 & 8 / 2 / 2 = 2 & 1 / 2 = 0.5",
        "false => false => false",
        "(false ? 1 : true ? 2 : 3) = 2",
        "SPARE_PUMP.OCCURS<-0 and not LATE or MAIN_PUMP.age == 9",
        "mod(7, 4) = 3 & div(7, 2) = 3 & floor(-0.5) = -1 & max(1, 5, 2) = 5",
    ] {
        assert_eq!(value_of(holds), Value::Boolean(true), "{holds}");
    }
}

#[test]
fn set_gives_and_replaces_values() {
    let text =
        format!("constant double P; constant double Q := P / 2; constant int N := 1; {}", with_rule("true -> true"));
    let model = load(&text, &[("P", "N / 8"), ("N", "2")]).unwrap().model;
    assert_eq!(model.parameters[1].value, Value::Real(0.125));
    assert_eq!(load(&text, &[("{P,Q}", "1")]).unwrap().model.parameters[1].value, Value::Real(1.0));
    assert!(
        errors(&text, &[])[0].contains("`P` has no value <P> give it a value of type `double` with `--set P=VALUE`")
    );
    assert!(errors(&text, &[("P", "1"), ("N", "0.5")])[0].starts_with("expected an integer"));
    assert!(errors(&text, &[("p", "1")])[0].contains("did you mean `P`"));
}

#[test]
fn constant_arithmetic_is_exact() {
    let rule = with_rule("true -> 0.7 : (x' = floor(0.3 / 0.1)) + 0.3 : true + (1 - 0.7 - 0.3) : (x' = 1)");
    let model = model(&format!("constant double R := 0.99999999999999999999; constant double Q := 1 - R; {rule}"));
    assert_eq!(model.parameters[1].value, Value::Real(1e-20));
    let outcomes = &model.modules()[0].rules[0].choices[0];
    assert_eq!(outcomes[0].action[0].value.constant(&model), Some(Value::Integer(3)));
    assert_eq!(outcomes[2].probability.constant(&model), Some(Value::Real(0.0)));
}

#[test]
fn comparisons_and_hazards_are_exact_too() {
    let holding = [
        "0.1 + 0.2 = 0.3",
        "(x + 3) / 10 >= T",
        "(x + 3) / 10 >= 3 * TENTH",
        "floor(T / TENTH) = 3",
        "1 - 3 * THIRD = 0",
    ];
    for holds in holding {
        let constants = "constant double T := 3 * TENTH; constant double TENTH := 0.1; constant double THIRD := 1 / 3;";
        let mut model = model(&format!("{constants} formula f := {holds}; {}", with_rule("true -> true")));
        for expr in [expression(&mut model, "--hazard", holds).unwrap(), model.observers[0].expr.clone()] {
            assert_eq!(expr.evaluate(&model, &|_| Some(Value::Integer(0))), Ok(Some(Value::Boolean(true))), "{holds}");
        }
    }
}

#[test]
fn a_quotient_in_an_update_is_rounded_with_a_warning() {
    let Loaded { model, warnings } = load(&with_rule("true -> 1 : (x' = 7 / 2)"), &[]).unwrap();
    assert_eq!(model.modules()[0].rules[0].choices[0][0].action[0].value.constant(&model), Some(Value::Integer(3)));
    assert_eq!(warnings.len(), 1);
}

#[test]
fn each_mistake_is_named_and_placed() {
    for (rule, expected) in [
        ("true -> 0.5 : (x' = 1) + 0.4 : true", "sum to 0.9, not to 1 <0.5 : (x' = 1) + 0.4 : true>"),
        ("true -> 1e-10 : (x' = 1) + 1 : true", "sum to 1.0000000001,"),
        ("true -> 1.5 : (x' = 1) + -0.5 : true", "1.5 is not between 0 and 1 <1.5>"),
        ("x -> 1 : (x' = 1)", "expected a condition, found an expression of type `int` <x>"),
        ("true -> 1 : (x' = 0.5)", "expected an integer, found an expression of type `double` <0.5>"),
        ("true -> 1 : (y' = 1)", "the module `M` cannot update `y` <y>"),
        ("true -> 1 : (x' = 1) & (x' = 2)", "updates `x` twice <(x' = 2)>"),
        ("true -> 1 : (x = 1)", "expected a prime, found `=`"),
        ("Othr.y = 1 -> true", "did you mean `Other.y`?"),
        ("y' = 1 -> true", "the next value of `y` cannot be read <y'>"),
        ("0 < x < 2 -> true", "cannot be chained"),
        ("[t] true -> true", "PRISM"),
        ("true -> 1e-400 : true + 1 : true", "out of range <1e-400>"),
        ("z : [0..1] init 2; true -> true", "initial value 2 of `z` is outside its range 0..1 <2>"),
        ("z : [0..y] init 0; true -> true", "must be constant, but it reads the variable `y`"),
        ("x : [0..1] init 0; true -> true", "`x` is declared twice"),
        ("true -> true /* open", "this comment never ends </*>"),
    ] {
        let found = errors(&with_rule(rule), &[]);
        assert!(found[0].contains(expected), "{rule}: {found:?}");
    }
}

#[test]
fn shared_and_hyphenated_names_get_hints() {
    let ambiguous = errors(&PUMPS.replace("MAIN_PUMP.OCCURS", "OCCURS"), &[]);
    assert!(ambiguous[0].ends_with("write `MAIN_PUMP.OCCURS` or `SPARE_PUMP.OCCURS`"), "{ambiguous:?}");
    let hyphenated = errors(&PUMPS.replace("MAIN_PUMP.", "MAIN-PUMP."), &[]);
    assert!(hyphenated[0].ends_with("`MAIN-PUMP` is written `MAIN_PUMP`"), "{hyphenated:?}");
}

#[test]
fn one_run_reports_several_mistakes_and_no_echoes() {
    let syntax = errors("formula a := 1 +;\nmodule M\n x : [0..1] init 0\n true -> 1 (x' = 0);\nendmodule", &[]);
    assert_eq!(syntax.len(), 3, "{syntax:?}");
    assert!(syntax[1].starts_with("expected `;`, found `true` <0>"));
    let names = errors(&format!("formula a := b; formula b := a; {}", with_rule("a & u = 1 -> 1 : (x' = v)")), &[]);
    assert_eq!(names.len(), 3, "{names:?}");
    assert!(names[0].starts_with("`a` is defined in terms of itself"));
}

#[test]
fn long_chains_and_deep_nesting_are_read() {
    let chain = vec!["x = 1"; 200_000].join(" | ");
    assert_eq!(model(&with_rule(&format!("{chain} -> true"))).modules()[0].rules[0].guard.size(), 600_001);
    let nested = format!("{}x = 1{}", "(".repeat(900), ")".repeat(900));
    assert_eq!(model(&with_rule(&format!("{nested} -> true"))).modules()[0].rules[0].guard.size(), 3);
}

#[test]
fn what_passes_a_limit_is_refused() {
    let formulas = |count: usize, body: &str| -> String {
        let define = |i: usize| format!("formula f{} := {};", i + 1, body.replace('f', &format!("f{i}")));
        format!("formula f0 := x = 1; {} {}", (0..count).map(define).collect::<String>(), with_rule("true -> true"))
    };
    for text in [
        with_rule(&"(".repeat(100_000)),
        with_rule(&"!".repeat(100_000)),
        with_rule(&"2 * 2 / ".repeat(100_000)),
        formulas(60, "f & f"),
        formulas(20_000, "!f"),
    ] {
        assert_eq!(load(&text, &[]).unwrap_err().kind, ErrorKind::Limit);
    }
}

#[test]
fn a_mutated_model_is_read_or_refused_with_a_place() {
    let pieces = ["(", ")", ";", "'", "-", "0", "1e308", "/0", "N", "hazard", "module", "choice", "/*", "..", "?", "é"];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut read_count = 0;
    for _ in 0..1500 {
        let mut text: Vec<char> = PUMPS.chars().collect();
        for _ in 0..random.random_range(1..3) {
            let start = random.random_range(0..text.len());
            let end = (start + random.random_range(0..6)).min(text.len());
            let piece = if random.random() { pieces.choose(&mut random).unwrap() } else { "" };
            text.splice(start..end, piece.chars());
        }
        let text: String = text.into_iter().collect();
        match load(&text, &[]) {
            Ok(_) => read_count += 1,
            Err(error) => {
                let sources = error.sources.unwrap();
                assert!(sources.text(error.diagnostics[0].labels[0].0).is_some(), "{text}");
            }
        }
    }
    assert!((50..1400).contains(&read_count), "{read_count}");
}
