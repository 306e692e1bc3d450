use crate::altarica::show;
use crate::altarica::tests::{assertion, delays, model, refused, transitions};

fn block(members: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><!DOCTYPE altarica><altarica><define-block name="B">
        <define-variable name="p.n" type="Integer"><attribute name="init"><Integer value="-1"/></attribute></define-variable>
        {members}</define-block></altarica>"#
    )
}

fn observing(expression: &str) -> String {
    let expression = expression.replace('N', r#"<variable name="p.n"/>"#);
    block(&format!(r#"<define-observer name="o" type="Integer">{expression}</define-observer>"#))
}

#[test]
fn the_schemas_other_arithmetic_elements() {
    let cases = [
        ("<sub>NNN</sub>", "p.n - p.n - p.n"),
        ("<minus>N</minus>", "-p.n"),
        ("<minus>NN</minus>", "p.n - p.n"),
        ("<plus>N</plus>", "p.n"),
    ];
    for (written, expected) in cases {
        let model = model(&observing(written));
        assert_eq!(show(&model, &model.observers[0].expr), expected);
    }
}

#[test]
fn behaviour_with_nested_blocks_and_one_operand() {
    let model = model(&block(
        r#"<define-event name="e"><attribute name="delay"><constant><Real value="1"/></constant></attribute></define-event>
        <transition><event name="e"></event><and><Boolean value="true"/></and><block><skip/><block>
          <conditional-assignment><Boolean value="false"/><variable name="p.n"/><Integer value="2"/></conditional-assignment>
        </block></block></transition><!-- none --><assertion><skip/></assertion>"#,
    ));
    assert_eq!(transitions(&model), ["e: true -> if false then p.n := 2"]);
    assert_eq!(delays(&model), ["e: constant(1.0)"]);
    assert!(assertion(&model).is_empty() && !model.is_timed());
}

#[test]
fn faults_point_at_their_element() {
    refused(&observing("<mod>N</mod>"), &["`<mod>` has 1 operands, but takes 2", "model:3:"]);
    refused(&observing("<mull>NN</mull>"), &["did you mean `mul`"]);
    refused(&observing("NN"), &["expected the end of `<define-observer>`"]);
    refused(&observing(""), &["lacks an expression"]);
    refused(&observing("<variable/>"), &["needs the attribute `name`"]);
    refused(&observing(r#"<variable name="p.m"/>"#), &["did you mean `n`"]);
    refused(&observing(r#"<Real value="nan"/>"#), &["not a number"]);
    refused(&observing(r#"<Boolean value="true"/>"#), &["expected `Integer`"]);
    refused(&observing("<abs>N</neg>"), &["not well-formed"]);
    refused(&observing("3"), &["no text"]);
    refused("<altarica><define-block name=\"B\">", &["ends before this element is closed"]);
}

#[test]
fn no_entity_is_resolved() {
    let folder = tempfile::tempdir().unwrap();
    let outside = folder.path().join("outside.xml");
    std::fs::write(&outside, r#"<define-block name="B"/>"#).unwrap();
    let doctype = format!(r#"<!DOCTYPE altarica [<!ENTITY file SYSTEM "{}"><!ENTITY name "B">]>"#, outside.display());
    refused(&format!("{doctype}<altarica>&file;</altarica>"), &["no text or entity"]);
    refused(&format!(r#"{doctype}<altarica><define-block name="&name;"/></altarica>"#), &["entity"]);
    assert_eq!(model(&format!(r#"{doctype}<altarica><define-block name="&lt;&#66;"/></altarica>"#)).name, "<B");
}

#[test]
fn a_later_version_is_refused() {
    refused("// saftool GTS format 2\nblock B end", &["version 2", "newer saftool"]);
    refused("<?xml version=\"1.0\"?>\n<!-- saftool GTS format 2 -->\n<altarica/>", &["version 2"]);
}
