//! What a user is told about a wrong model.

use super::*;

/// The line and the message of each error.
#[track_caller]
fn errors(text: &str) -> Vec<(usize, String)> {
    let line = |span: crate::Span| 1 + text[..span.start as usize].matches('\n').count();
    let error = read::from_text(text).unwrap_err();
    error
        .diagnostics
        .into_iter()
        .map(|one| (one.labels.first().map_or(0, |label| line(label.0)), one.message))
        .collect()
}

fn lines(text: &str) -> Vec<usize> {
    errors(text).into_iter().map(|(line, _)| line).collect()
}

#[test]
fn several_syntax_errors_come_in_one_run() {
    let text = "domain D {A B}
        class C
          Boolean a (init = true)
          Boolean b (init true);
          event e;
          transition
            e: a = b -> { a := false; b := false; }
            e: a -> a := ;
            e: b -> b := false;
        end
        block S C c end";
    assert_eq!(lines(text), [1, 3, 4, 7, 8, 11]);
}

#[test]
fn several_other_errors_come_in_one_run_in_the_order_of_the_text() {
    let text = "class C
          Boolean a (init = 1);
          event e (delay = exponential(lamda));
          transition e: b and c -> a := 2;
        end
        block S C c1, c2, c3; Pmup p; end";
    assert_eq!(lines(text), [2, 3, 4, 4, 4, 6]);
}

#[test]
fn one_fault_gives_one_error() {
    let texts = [
        "block S Pmup p (x = 1); clones p as q; Boolean f (reset = true); assertion f := p.out or q.out; p.in := f; end",
        "class C extends Bsae; event g; transition g: up -> up := false; e: !g; end block S C c (up.init = true); end",
        "block S parameter Real a = b; parameter Real c = a; event e (delay = exponential(c)); end",
        "block S block L embeds owner.X as T; observer Boolean o = T.up; end end",
    ];
    texts.into_iter().for_each(|text| assert_eq!(errors(text).len(), 1, "{:?}", errors(text)));
}

#[test]
fn errors_stop_at_twenty() {
    for faulty in ["Boolean v{} (init = );\n", "Boolean v{} (init = 1);\n"] {
        let members: String = (0..100).map(|i| faulty.replace("{}", &i.to_string())).collect();
        let found = errors(&format!("block S {members} end"));
        assert_eq!((found.len(), found[20].1.as_str()), (21, "stopped after 20 errors"));
    }
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    let with = |clause: &str| format!("block S Boolean a (init = true); event e; {clause} end");
    let cases = [
        ("transition e: a -> a = false;", "written `:=`"),
        ("transition e: a = true -> skip;", "written `==`"),
        ("transition e: a && a -> skip;", "written `and`"),
        ("transition e: !a -> skip;", "written `not`"),
        ("transition e: a -> a := false; a := true;", "needs `{` and `}`"),
        ("e: a -> skip;", "write `transition`"),
        ("transitions e: a -> skip;", "did you mean `transition`"),
        ("assertion if a then", "expected an instruction, found `end`"),
        ("Real x (init = 1,5);", "decimal point"),
        ("\x1b[0m", "the character U+001B"),
        ("observer o = a;", "has no type"),
        ("bool b (init = true);", "did you mean `Boolean`"),
        ("Boolean b (init = True);", "did you mean `true`"),
        ("Boolean b (init := true);", "defined with `=`"),
    ];
    cases.into_iter().for_each(|(clause, hint)| refused(&with(clause), &[hint]));
    refused("blok S end", &["did you mean `block`"]);
    refused("block A end block S A a; end", &["`A` is a block"]);
}

#[test]
fn a_missing_end_points_at_what_is_open() {
    refused("class C\n  event e;\nblock S\nend\n", &["expected `end`", "1 | class C", "still open"]);
    assert_eq!(lines("class C\n  event e;\nclass D\n  event f;\nend"), [3]);
    refused("block S end end", &["closes nothing"]);
}
