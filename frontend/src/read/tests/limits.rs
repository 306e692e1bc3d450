//! Each limit from both sides.

use std::time::Duration;

use super::*;
use crate::read::limits::MAX_DEPTH;
use crate::{ErrorKind, STACK_BYTES};

fn read_deep(text: String) -> Result<usize> {
    let reading = move || from_text(&text).map(|model| model.variables.len());
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(reading).unwrap().join().unwrap()
}

#[track_caller]
fn accepted(text: String) {
    read_deep(text).unwrap_or_else(|error| panic!("{error}"));
}

#[track_caller]
fn over_limit(text: String, limit: &str) {
    let error = read_deep(text).unwrap_err();
    let message = error.to_string();
    assert!(error.kind == ErrorKind::Limit && message.contains(limit) && message.len() < 1000, "{message}");
}

fn nest(before: &str, core: &str, after: &str, levels: usize) -> String {
    format!("{}{core}{}", before.repeat(levels), after.repeat(levels))
}

fn each(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|i| line(i, i - 1)).collect()
}

fn asserting(instruction: &str) -> String {
    format!("block B Boolean a (init = true); Boolean f (reset = true); assertion {instruction} end")
}

fn xml_observing(expression: &str) -> String {
    format!(
        r#"<altarica><define-block name="B"><define-observer name="o" type="Boolean">{expression}</define-observer></define-block></altarica>"#
    )
}

const TRUE: &str = r#"<Boolean value="true"/>"#;

/// Each way to nest, as a function of the depth.
const NESTINGS: [fn(usize) -> String; 13] = [
    |n| asserting(&format!("f := {};", nest("(", "a", ")", n))),
    |n| asserting(&format!("f := {};", nest("not (a or a and ", "a", ")", n))),
    |n| asserting(&format!("f := {};", nest("not ", "a", "", n))),
    |n| asserting(&format!("f := {};", nest("(if a then ", "a", " else a)", n))),
    |n| asserting(&format!("f := 0 < {};", nest("-", "1", "", n))),
    |n| asserting(&format!("f := 0 < {};", nest("abs(", "1", ")", n))),
    |n| asserting(&format!("f := 0 < {};", nest("", "1", " * 1 / 1", n / 2))),
    |n| asserting(&nest("{", "f := a;", "}", n)),
    |n| asserting(&nest("if a then {", "f := a;", "}", n)),
    |n| nest("block B ", "", "end ", n),
    |n| format!("block B event {}; end", nest("a.", "e", "", n)),
    |n| format!("class C0 end {} block B C{n} c; end", each(n, |i, j| format!("class C{i} extends C{j}; end "))),
    |n| xml_observing(&nest("<not>", TRUE, "</not>", n)),
];

#[test]
fn nesting_is_read_up_to_the_limit() {
    for nesting in NESTINGS {
        accepted(nesting(MAX_NESTING - 10));
        over_limit(nesting(MAX_NESTING + 10), "1000 levels");
    }
    over_limit(NESTINGS[0](100_000), "1000 levels");
    over_limit(NESTINGS[12](100_000), "1000 levels");
}

#[test]
fn chains_may_be_of_any_length() {
    accepted(asserting(&format!("f := {};", nest("a or ", "a", "", 200_000))));
    accepted(asserting(&format!("f := 0 < {};", nest("1 - 2 + ", "1", "", 20_000))));
    accepted(asserting(&format!("f := {};", nest("if a then a else ", "a", "", 20_000))));
    accepted(asserting(&nest("if a then f := a; else ", "f := a;", "", 20_000)));
    let (flows, cases) =
        (each(20_000, |i, _| format!("f{i}, ")), each(20_000, |i, _| format!("case x == {i}: f{i} := 1;")));
    accepted(format!(
        "block B Integer x (init = 0); Integer {flows} f (reset = 0); assertion switch {{ {cases} }} end"
    ));
    accepted(xml_observing(&nest(&format!("<ite>{TRUE}{TRUE}"), TRUE, "</ite>", 20_000)));
}

#[test]
fn expansion_is_bounded_in_depth() {
    let chain = |n: usize| {
        format!("block B {} parameter Integer p{n} = 0; end", each(n, |i, j| format!("parameter Integer p{j} = p{i};")))
    };
    accepted(chain(MAX_DEPTH - 10));
    over_limit(chain(MAX_DEPTH + 10), "10000 levels");
    let deep = |i, j| format!("observer Boolean o{i} = {};", nest("not ", &format!("o{j}"), "", 900));
    over_limit(format!("block B observer Boolean o0 = true; {} end", each(12, deep)), "10000 levels");
}

#[test]
fn what_doubles_sixty_times_is_refused() {
    let classes = each(60, |i, j| format!("class C{i} C{j} a, b; end "));
    over_limit(format!("class C0 event e; end {classes} block B C60 c; end"), "10 million");
    let observers = each(60, |i, j| format!("observer Boolean o{i} = o{j} or o{j};"));
    over_limit(format!("block B observer Boolean o0 = true; {observers} end"), "10 million");
    let calls = nest("Both(", "a", ")", 60);
    over_limit(
        format!("operator Boolean Both(Boolean b) b and b end {}", asserting(&format!("f := {calls};"))),
        "10 million",
    );
    let parts = nest("!two & ", "!two", "", 60);
    over_limit(
        format!("block B event e, two; transition two: true -> skip; | true -> skip; e: {parts} end"),
        "10 million",
    );
}

#[test]
fn clones_that_double_are_refused_before_any_is_built() {
    let of_classes = |members: &str| {
        let classes = each(60, |i, j| format!("class C{i} {} end ", members.replace('@', &format!("C{j}"))));
        format!("class C0 event e; end {classes} block B C60 c; end")
    };
    let blocks = |way: &str| each(60, |i, j| format!("block L{i} clones {way}L{j} as a; clones {way}L{j} as b; end "));
    let nested = ["", "owner.", "main."].map(|way| format!("block L0 event e; end {} end", blocks(way)));
    let texts = ["@ a; clones a as b;", "clones a as b; @ a;", "block x @ a; end block y clones owner.x.a as b; end"]
        .map(of_classes)
        .into_iter()
        .chain(nested.map(|blocks| format!("block B {blocks}")))
        .chain([format!("block L0 event e; end {}", blocks(""))]);
    for text in texts {
        // Building anything would hit this limit first.
        let budget = Budget::new(Some(Duration::ZERO), None, None);
        assert_fails(read_bytes("model", text.as_bytes(), &ReadOptions::default(), &budget), &["10 million"]);
    }
}

#[test]
fn many_components_are_read() {
    let components = each(20_000, |i, _| format!("C c{i};"));
    let class = "class C Boolean up (init = true); event e; transition e: up -> up := false; end";
    assert_eq!(read_deep(format!("{class} block B {components} end")).unwrap(), 20_000);
}

#[test]
fn a_file_above_the_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    let error = load(file.path()).unwrap_err();
    assert!(error.kind == ErrorKind::Limit && error.to_string().contains("256 MiB"));
}

#[test]
fn the_budget_is_heeded() {
    let within = |budget| read_bytes("model", b"block B event e; end", &ReadOptions::default(), &budget);
    assert_fails(within(Budget::new(Some(Duration::ZERO), None, None)), &["time limit"]);
    assert_fails(within(Budget::new(None, Some(1), None)), &["memory limit"]);
}
