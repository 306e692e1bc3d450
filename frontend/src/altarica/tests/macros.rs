//! Chapter 9: external parameters, functions, operators and records.

use super::*;

const PIPE: &str = "record Pipe Integer water (reset = 0); Boolean open (reset = false); end ";

#[test]
fn external_parameters_are_seen_everywhere_unless_hidden() {
    let model = model(
        "parameter Integer N = 2; constant Integer M = N + 1; class C Integer v (init = N * M); end
         block B C c; parameter Integer N = 5; Integer w (init = N); end",
    );
    assert_eq!(variables(&model), ["c.v = 6", "w = 5"]);
    assert_eq!(parameters(&model), ["external.N = 2", "M = 3", "N = 5"]);
}

#[test]
fn operators_are_expanded_with_their_arguments_intact() {
    let model = model(
        "operator Integer Twice(Integer v) 2 * v end operator Integer Less(Integer a, Integer b) Twice(a) - b end
         block B Integer a, v (reset = 0); assertion v := Less(a + 1, Twice(Twice(v))); end",
    );
    assert_eq!(assertion(&model), ["v := 2 * (a + 1) - 2 * (2 * v)"]);
}

#[test]
fn a_domain_and_an_operator_may_share_a_name() {
    let text =
        "domain Level {LOW, HIGH} domain Small {LOW} operator Level Level(Level l) if l == HIGH then LOW else HIGH end
        block B Small s (init = LOW); Level f (reset = LOW); assertion f := Level(s); end";
    assert_eq!(assertion(&model(text)), ["f := if false then LOW else HIGH"]);
}

#[test]
fn functions_are_expanded_under_their_conditions() {
    let model = model(
        "function Copy(Integer to, Integer from) if from > 0 then to := from; end
         block B Boolean on (init = true); Integer s (init = 0); Integer f (reset = 0); event e;
         transition e: on -> Copy(s, f + 1) assertion if on then Copy(f, s); end",
    );
    assert_eq!(assertion(&model), ["if on and s > 0 then f := s"]);
    assert_eq!(transitions(&model), ["e: on -> if f + 1 > 0 then s := f + 1"]);
}

#[test]
fn calls_are_checked() {
    let with = |instruction: &str| {
        format!(
            "function Set(Integer to) to := 1; end operator Integer Loop(Integer v) Loop(v) end operator Integer Peek() f end
             block B Integer f (reset = 0); assertion {instruction} end"
        )
    };
    refused(&with("Set(f, f);"), &["`Set` takes 1 argument, not 2"]);
    refused(&with("Set(f + 1);"), &["only a variable", "the argument is given here"]);
    refused(&with("Set(true);"), &["expected `Integer`"]);
    refused(&with("Sett(f);"), &["did you mean `Set`"]);
    refused(&with("f := Set(f);"), &["is a function"]);
    refused(&with("f := Loop(f);"), &["`Loop` calls itself"]);
    refused(&with("f := Peek();"), &["cannot find `f`"]);
}

#[test]
fn records_are_assigned_and_compared_field_by_field() {
    let with = |instruction: &str| {
        assertion(&model(&format!("{PIPE} block B Pipe a, b; Boolean c (reset = true); assertion {instruction} end")))
    };
    assert_eq!(with("a := b;"), ["a.water := b.water", "a.open := b.open"]);
    assert_eq!(with("a :=: b;").len(), 4);
    assert_eq!(with("c := a != b;"), ["c := not (a.water == b.water and a.open == b.open)"]);
    assert!(with("c := (if c then b else a) == b;")[0].ends_with("(if c then b.open else a.open) == b.open"));
    assert_eq!(with("a := if c then b else a;")[1], "a.open := if c then b.open else a.open");
    refused(
        &format!("{PIPE} record Wire Boolean open (reset = true); end block B Pipe a; Wire w; assertion a := w; end"),
        &["an instance of `Pipe`"],
    );
    refused("record R event e; end block B end", &["only variables"]);
}

#[test]
fn records_nest_extend_and_pass_as_arguments() {
    let model = model(&format!(
        "{PIPE} record Duct extends Pipe; Pipe spare (water.reset = 1); end
         function Fill(Pipe p) p.water := 9; end operator Boolean Same(Pipe p, Pipe q) p == q end
         block B Duct a, b; assertion a := b; Fill(b); b.open := Same(b.spare, a); end"
    ));
    assert_eq!(variables(&model)[2], "a.spare.water = 1");
    let last = [
        "a.spare.open := b.spare.open",
        "b.water := 9",
        "b.open := b.spare.water == a.water and b.spare.open == a.open",
    ];
    assert_eq!(assertion(&model)[3..], last);
}

#[test]
fn a_check_reaches_what_no_block_uses() {
    let faults = [
        "class C Boolean v (init = 1); end",
        "operator Boolean O(Pipe p) p.water end",
        "function F(Boolean b) b := 1; end",
    ];
    for fault in faults {
        assert!(check(&format!("{PIPE}{fault}")).unwrap_err().to_string().contains("expected `Boolean`"), "{fault}");
        assert!(warnings(&format!("{PIPE}{fault} block B end"))[0].contains("expected `Boolean`"), "{fault}");
    }
    let sound = check(&format!("{PIPE} class Base Boolean v; end class C extends Base (v.init = true); end function F(Pipe p, Pipe q) p :=: q; end")).unwrap();
    assert_eq!((sound.model.is_none(), sound.classes, sound.warnings.len()), (true, 2, 0));
}
