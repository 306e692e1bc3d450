//! Chapters 4, 5 and 8: words, expressions and domains.

use super::*;

const DECLARATIONS: &str = "domain Level {LOW, HIGH} domain Health {OK, LOW} domain Colour {RED}
    block B Boolean a, b, c (init = true); Integer i, j (init = 0); Real x (init = 0);
    Level level (init = LOW); Health health (init = OK); Colour colour (init = RED);";

/// The value of a constant expression.
#[track_caller]
fn value(ty: &str, expression: &str) -> String {
    let model = model(&format!("block B parameter {ty} p = {expression}; end"));
    model.show(model.parameters[0].value)
}

/// An expression over `DECLARATIONS`, read and printed.
#[track_caller]
fn printed(expression: &str) -> String {
    let mut model = model(&format!("{DECLARATIONS} end"));
    let expr = read::expression(&mut model, "test", expression).unwrap_or_else(|error| panic!("{error}"));
    let text = show(&model, &expr);
    assert_eq!(read::expression(&mut model, "test", &text).unwrap(), expr, "{text}");
    text
}

#[track_caller]
fn ill_typed(declaration: &str, expected: &str) {
    refused(&format!("{DECLARATIONS} observer {declaration}; end"), &[expected]);
}

#[test]
fn numbers_in_every_spelling() {
    for (text, expected) in
        [("7", "7.0"), ("7.", "7.0"), ("7.25", "7.25"), (".5", "0.5"), ("1e3", "1000.0"), ("2.5E-2", "0.025")]
    {
        assert_eq!(value("Real", text), expected);
        assert_eq!(
            printed(&format!("x < 1.0 * {text}")),
            printed(&format!("x < 1.0 * {text} ")),
            "at the end of a text"
        );
    }
    assert_eq!(value("Real", "100000000000000000000"), "1e20");
    assert_eq!(value("Real", "1e\u{2212}3 \u{2217} \u{2212}2"), "-0.002");
    assert_eq!(value("Integer", "1e3"), "1000");
    refused("block B parameter Real p = 1e999; end", &["too large"]);
    refused("block B parameter Real p = 1e-999; end", &["too small"]);
}

#[test]
fn arithmetic_follows_precedence_from_the_left() {
    for (text, expected) in [
        ("1 + 2 * 3", 7),
        ("10 - 3 - 2", 5),
        ("-1 + 3", 2),
        ("2 * -3", -6),
        ("- - 4", 4),
        ("+4", 4),
        ("2 - (3 - 4)", 3),
    ] {
        assert_eq!(value("Integer", text), expected.to_string());
    }
    assert_eq!(value("Real", "7 / 2"), "3.5");
    assert_eq!(value("Real", "12 / 2 * 3 / 9"), "2.0");
}

#[test]
fn every_built_in_operator() {
    let integers = [
        ("min(3, 1, 2)", 1),
        ("max(3)", 3),
        ("abs(-3)", 3),
        ("ceil(-2.5)", -2),
        ("floor(-2.5)", -3),
        ("div(-7, 2)", -3),
        ("mod(7, 4)", 3),
        ("#(true, false, 1 < 2)", 2),
        ("Integer(7 / 2)", 3),
        ("Integer(true)", 1),
    ];
    integers.into_iter().for_each(|(text, expected)| assert_eq!(value("Integer", text), expected.to_string()));
    let reals = [
        ("exp(0)", 1.0),
        ("log(1)", 0.0),
        ("log10(1000)", 3.0),
        ("pow(2, 10)", 1024.0),
        ("sqrt(9)", 3.0),
        ("Real(true)", 1.0),
    ];
    reals.into_iter().for_each(|(text, expected)| assert_eq!(value("Real", text), format!("{expected:?}")));
    refused("block B parameter Real p = pow(2); end", &["`pow` takes 2 arguments, not 1"]);
    refused("block B parameter Real p = 1 / (2 - 2); end", &["division by zero"]);
    refused("block B parameter Real p = sqr(2); end", &["did you mean `sqrt`"]);
}

#[test]
fn logic_follows_precedence() {
    assert_eq!(value("Boolean", "true or false and false"), "true");
    assert_eq!(value("Boolean", "not true or true"), "true");
    assert_eq!(value("Boolean", "not 1 == 2"), "true");
    assert_eq!(value("Integer", "if false then 1 else if true then 2 else 3 + 4"), "2");
    assert_eq!(value("Integer", "switch { case false: 1 case true: 2 case true: 3 default: 4 }"), "2");
    assert_eq!(value("Integer", "1 + switch { default: 4 }"), "5");
}

#[test]
fn printing_keeps_the_tree_with_few_parentheses() {
    let same = [
        "a or b and not c",
        "(a or b) and c",
        "(a and b) and c",
        "not (i == 1)",
        "a == (not b)",
        "i - (j - 1) - 2",
        "-(i + j) * -2",
        "-(-i)",
        "(x * 2.0) / 1e-7",
        "1 + (if a then 1 else if b then 2 else 3)",
        "#(a, b or c) >= min(i, if a then 1 else 2)",
        "LOW != level",
    ];
    same.into_iter().for_each(|text| assert_eq!(printed(text), text));
    assert_eq!(printed("((a)) and (i < (j + 1))"), "a and i < j + 1");
}

#[test]
fn types_are_checked() {
    ill_typed("Boolean o = a and i", "expected `Boolean`, found `Integer`");
    ill_typed("Integer o = i + a", "expected a number, found `Boolean`");
    ill_typed("Integer o = i / 2", "expected `Integer`, found `Real`");
    ill_typed("Integer o = mod(x, 2)", "expected `Integer`, found `Real`");
    ill_typed("Boolean o = level < HIGH", "expected a number");
    ill_typed("Boolean o = a == i", "can never be equal");
    ill_typed("Boolean o = level == colour", "can never be equal");
    ill_typed("Real o = if a then 1 else b", "different types");
    ill_typed("Boolean o = i < j < 3", "cannot be chained");
    ill_typed("Real o = exponential(1)", "only be the `delay`");
    ill_typed("Real o = time", "cannot read the `time`");
}

#[test]
fn a_constant_must_be_in_the_domain_that_it_meets() {
    assert_eq!(printed("level == health"), "level == health");
    ill_typed("Boolean o = level == OK", "`OK` is not in the domain `Level`");
    ill_typed("Boolean o = OK == level", "its constants are LOW, HIGH");
    ill_typed("Level o = if a then LOW else RED", "`RED` is not in the domain");
    ill_typed("Boolean o = level == HIHG", "did you mean `HIGH`");
    refused(
        "domain D {A} domain E {A, Z} block B parameter E p = Z; D d (init = p); end",
        &["`Z` is not in the domain `D`"],
    );
    refused("domain D {A, A} block B end", &["`A` is declared twice"]);
}

#[test]
fn a_symbol_needs_no_domain() {
    let model = model(
        "block B Symbol s (init = ON); event e; transition e: IDLE != s -> s := if s == ON then OFF else ON; end",
    );
    assert_eq!(model.symbols, ["ON", "IDLE", "OFF"]);
}

#[test]
fn a_member_hides_a_constant_only_if_it_has_a_value() {
    let model = model(
        "domain D {A, Z} block B block A end Boolean Z (init = true); D d (init = A); Boolean f (reset = false);
         assertion f := Z and d == D.Z; end",
    );
    assert_eq!(variables(&model), ["Z = true", "d = A", "f = false"]);
}

#[test]
fn keywords_serve_as_names() {
    let model = model(
        "domain state {init}
         block B state state (init = init); state Integer max, time (init = 0); block main Boolean delay (init = true); end
         event reset, hide, transition, end;
         transition reset: main . delay -> max := max(max, time); hide: true -> skip; transition: !hide end: !reset; end",
    );
    assert_eq!(transitions(&model)[3], "end: main.delay -> max := max(max, time)");
    refused("block B Boolean not (init = true); end", &["found the keyword `not`"]);
}

#[test]
fn comments_and_blanks_separate_words() {
    let model = model("/* a */block/**/B// end\n\u{a0}Boolean\u{2003}d\u{e9}bit(init=true);/* // */end// no newline");
    assert_eq!(variables(&model), ["d\u{e9}bit = true"]);
    refused("block B /* never closed\nend", &["never closed", "model:1:9"]);
}

#[test]
fn library_paths_are_names() {
    let model = model(
        "domain lib::Mode {ON} parameter Integer lib::N = 3; class lib::Valve lib :: Mode m (init = ON); Integer n (init = lib::N); end
         block B lib::Valve v; end",
    );
    assert_eq!(variables(&model), ["v.m = ON", "v.n = 3"]);
}
