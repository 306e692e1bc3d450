//! Chapter 6 and sections 10.4.2 and 10.4.3: instructions, synchronisations and hiding.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::model::Value;

#[track_caller]
fn asserted(instructions: &str) -> Vec<String> {
    assertion(&model(&format!(
        "block B Boolean a, b (init = true); Integer v, w (reset = 0); assertion {instructions} end"
    )))
}

/// The transitions of `e`, where `x` and `y` label one each, `two` two and `none` none.
fn synchronizing(rule: &str) -> String {
    format!(
        "block B Boolean a, b, c (init = true); event x, y, two, none (hidden = true); event e;
         transition x: a -> a := false; y: b -> if c then b := false; two: c -> c := false; two: not c -> c := true;
         e: {rule} end"
    )
}

#[track_caller]
fn synchronized(rule: &str) -> Vec<String> {
    transitions(&model(&synchronizing(rule)))
}

#[test]
fn derived_instructions_become_conditional_assignments() {
    assert_eq!(asserted("v :=: w; skip; {}"), ["v := w", "w := v"]);
    assert_eq!(asserted("if a then v := 1; else { w := 2; }"), ["if a then v := 1", "if not a then w := 2"]);
    assert_eq!(
        asserted("if a then if b then v := 1; else v := 2;"),
        ["if a and b then v := 1", "if a and not b then v := 2"]
    );
    let cases = ["if a then v := 1", "if not a and b then v := 2", "if not a and not b then v := 3"];
    assert_eq!(asserted("switch { case a: v := 1; case b: v := 2; default: v := 3; }"), cases);
    assert_eq!(asserted("if a then v := 1; else if b then v := 2; else v := 3;"), cases);
}

#[test]
fn transitions_write_states_and_assertions_write_flows() {
    let declared = "block B Boolean s (init = true); Boolean f (reset = true); parameter Boolean p = true; observer Boolean o = f; event e;";
    refused(&format!("{declared} transition e: s -> f := s; end"), &["cannot assign the flow variable `f`"]);
    refused(&format!("{declared} assertion s := f; end"), &["cannot assign the state variable `s`"]);
    refused(&format!("{declared} assertion f :=: s; end"), &["cannot assign the state variable `s`"]);
    refused(&format!("{declared} transition e: s -> s :=: s; end"), &["belongs in an assertion"]);
    refused(&format!("{declared} assertion p := f; end"), &["only a variable"]);
    refused(&format!("{declared} assertion o := s; end"), &["only a variable"]);
    refused(&format!("{declared} transition s: s -> skip; end"), &["`s` is a variable, not an event"]);
    refused(&format!("{declared} transition e: e -> skip; end"), &["`e` is an event, which has no value"]);
}

#[test]
fn mandatory_events_join_their_guards() {
    assert_eq!(synchronized("!x & !y"), ["e: a and b -> a := false; if c then b := false"]);
    assert_eq!(synchronized("!x & b -> c := a;"), ["e: a and b -> a := false; c := a"]);
    assert_eq!(synchronized("b -> c := a & !x;"), ["e: b and a -> c := a; a := false"]);
}

#[test]
fn optional_events_act_where_they_can() {
    assert_eq!(synchronized("?x & ?y"), ["e: a or b -> if a then a := false; if b and c then b := false"]);
    assert_eq!(synchronized("!x & ?y"), ["e: a -> a := false; if b and c then b := false"]);
    assert_eq!(synchronized("?x & c -> skip;"), ["e: c -> if a then a := false"]);
    assert_eq!(synchronized("?x & true -> skip; & ?x").len(), 1);
    assert_eq!(synchronized("?x"), ["e: true -> if a then a := false"]);
}

#[test]
fn each_choice_of_transitions_is_a_transition() {
    assert_eq!(
        synchronized("!x & ?two"),
        ["e: a -> a := false; if c then c := false", "e: a -> a := false; if not c then c := true"]
    );
    assert_eq!(synchronized("!two & !two").len(), 4);
    assert_eq!(
        synchronized("c -> skip; | !x | !y;"),
        ["e: c -> ", "e: a -> a := false", "e: b -> if c then b := false"]
    );
}

#[test]
fn an_event_with_no_transition_leaves_no_choice() {
    assert!(synchronized("!x & ?none").is_empty());
    assert!(warnings(&synchronizing("!x & ?none"))[0].contains("`none` labels no transition"));
}

#[test]
fn synchronisations_nest_but_not_in_a_circle() {
    let nested = "block B Boolean a (init = true); event outer, middle, inner;
        transition outer: !middle middle: !inner & true -> skip; inner: a -> a := false; hide middle, inner; end";
    assert_eq!(transitions(&model(nested)), ["outer: a -> a := false"]);
    refused("block B event e, f; transition e: !f; f: !e; end", &["`e` is synchronised with itself"]);
}

#[test]
fn hidden_events_go_with_their_transitions() {
    let part = "class C Boolean up (init = true); event fail, mend (hidden = true); transition fail: up -> up := false; mend: true -> skip; end";
    let model = model(&format!("{part} block B C p, q (fail.hidden = false); hide q.fail; end"));
    assert_eq!(transitions(&model), ["p.fail: p.up -> p.up := false"]);
    assert_eq!(delays(&model), ["p.fail: none"]);
}

#[test]
fn an_enclosing_block_may_add_transitions_to_an_event() {
    let model =
        model("class C event e; transition e: true -> skip; end block B C c; transition c.e: false -> skip; end");
    assert_eq!(transitions(&model), ["c.e: false -> ", "c.e: true -> "]);
}

#[test]
fn sections_repeat_and_mix_with_declarations() {
    let model = model(
        "block B assertion f := s; Boolean f (reset = false); transition e: s -> { s := false; }; event e;
         assertion g := f; transition e: g -> skip; Boolean s (init = true); Boolean g (reset = false); end",
    );
    assert_eq!((assertion(&model).len(), transitions(&model).len()), (2, 2));
}

/// What the assertion assigns where the first variable is `x`, which may be unknown.
fn assigned(model: &Model, x: Option<i64>) -> Vec<(usize, Option<Value>)> {
    let value = |expr: &crate::model::Expr| expr.evaluate(model, &|_| x.map(Value::Integer)).unwrap();
    let acting = model.assertion.iter().filter(|one| value(&one.condition).is_some_and(Value::is_true));
    let mut found: Vec<_> = acting.map(|one| (one.target.index(), value(&one.value))).collect();
    found.sort();
    found
}

#[test]
fn a_long_switch_does_what_nested_conditions_do() {
    const BODIES: [&str; 6] = [
        "skip;",
        "u := @;",
        "v := x + @;",
        "{ u := @; w := 1; }",
        "if x > 40 then w := @; else u := 0;",
        "{ v := @; v := 2; }",
    ];
    for seed in 0..24 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut cases, mut nested) = (String::new(), String::new());
        for case in 0..70 {
            let other = random.random_range(0..80);
            let condition = match seed % 4 {
                0 => format!("x == {case}"),
                1 => format!("{other} == x"),
                2 => format!("x + {} == {case}", other % 2),
                _ => format!("x >= {other} and x < {other} + 3"),
            };
            let body = BODIES[random.random_range(0..BODIES.len())].replace('@', &case.to_string());
            cases += &format!("case {condition}: {body} ");
            nested += &format!("if {condition} then {{ {body} }} else {{ ");
        }
        let last = ["skip;", "u := -1;", "z := x;"][seed as usize % 3];
        let default = if last == "skip;" { String::new() } else { format!("default: {last}") };
        let texts = [format!("switch {{ {cases} {default} }}"), format!("{nested} {last} {}", "}".repeat(70))];
        let read = move || {
            texts.map(|text| {
                model(&format!("block B Integer x (init = 0); Integer u, v, w, z (reset = 0); assertion {text} end"))
            })
        };
        let [merged, plain] =
            std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(read).unwrap().join().unwrap();
        assert!(merged.assertion.len() < 8);
        for x in (-1..85).map(Some).chain([None]) {
            assert_eq!(assigned(&merged, x), assigned(&plain, x), "seed {seed}, x = {x:?}");
        }
    }
}
