//! Encodings, languages and includes.

use std::fs;

use super::*;

const ALTARICA: &str = "// pompe à eau, 5 €\nblock B\n  Boolean débit (init = true); observer Boolean o = debit;\nend";
const XML: &str = r#"<altarica><define-block name="B"><define-event name="débit"/></define-block></altarica>"#;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
    ]
}

fn read_saved(bytes: &[u8]) -> Result<Model> {
    read_bytes("saved", bytes, &ReadOptions::default(), &Budget::default()).map(|loaded| loaded.model)
}

#[test]
fn every_saved_form_gives_the_same_model_and_the_same_columns() {
    for bytes in saved_forms(&ALTARICA.replace("debit", "débit")) {
        assert_eq!(variables(&read_saved(&bytes).unwrap()), ["débit = true"]);
    }
    for bytes in saved_forms(ALTARICA) {
        assert_fails(read_saved(&bytes), &["saved:3:53", "did you mean `débit`"]);
    }
    for bytes in saved_forms(XML) {
        assert_eq!(delays(&read_saved(&bytes).unwrap()), ["débit: none"]);
    }
}

#[test]
fn latin_1_may_stand_beside_utf_8() {
    assert_eq!(decode("m", b"\xe9 \xc3\xa9").unwrap(), "é é");
}

#[test]
fn an_xml_declaration_gives_the_encoding_unless_it_cannot_be_true() {
    assert!(decode("m", b"<?xml version='1.0' encoding='ISO-8859-7'?>\xeb").unwrap().ends_with('λ'));
    assert!(decode("m", "<?xml version='1.0' encoding='UTF-16'?>λ".as_bytes()).unwrap().ends_with('λ'));
}

#[test]
fn the_content_tells_the_language_before_the_extension() {
    let cases = [
        ("m.saml", "/* module */ domain D {A}", Language::AltaRica),
        ("m.xml", "constant Real X = 1;", Language::AltaRica),
        ("m.alt", "constant double P := 0.1;", Language::Saml),
        ("m", "formula f := true; module M endmodule", Language::Saml),
        ("m.gts", "<?xml version=\"1.0\"?><!DOCTYPE altarica><altarica/>", Language::GtsXml),
        ("m.xml", "<!-- stored --><quotient/>", Language::Quotient),
        ("m.xml", "<model type=\"lts\"/>", Language::Xlts),
        ("m.txt", "des (0, 0, 1)", Language::Aut),
        ("M.SAML", "modul M", Language::Saml),
        ("m", "blok B", Language::AltaRica),
    ];
    cases.into_iter().for_each(|(name, text, language)| assert_eq!(detect(name, text).unwrap(), language, "{text}"));
}

#[test]
fn other_languages_are_named() {
    refused("node Lamp state on : bool; edon", &["older AltaRica", "Data-Flow", "model:1:1"]);
    refused("domain D = {A, B};\nconst N = 2;\nnode Lamp edon", &["older AltaRica", "model:3:1"]);
    refused("func Or flow o : bool : out; cnuf node Lamp edon", &["older AltaRica"]);
    refused("// queue\nctmc module M endmodule", &["PRISM", "model:2:1"]);
    refused("const int N = 2; module M endmodule", &["PRISM"]);
    refused("MODULE main VAR x : boolean;", &["NuSMV"]);
    refused("<opsa-mef/>", &["Open-PSA"]);
    refused("des (0, 0, 1)", &["Aldebaran", "minimize"]);
    assert_eq!(
        variables(&model("class node Boolean v (init = true); end block B event e; node n; end")),
        ["n.v = true"]
    );
}

#[test]
fn empty_and_binary_files_are_named() {
    refused(" \n", &["is empty"]);
    refused("// to do", &["only comments"]);
    assert_fails(read_saved(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), &["binary"]);
    assert_fails(read_saved(&(1..=255).cycle().take(4000).collect::<Vec<u8>>()), &["binary"]);
}

/// Reads the first of these files.
fn read_files(files: &[(&str, &str)]) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let path = folder.path().join(files[0].0);
    read_bytes(path.to_str().unwrap(), &load(&path)?, &ReadOptions::default(), &Budget::default())
        .map(|loaded| loaded.model)
}

#[test]
fn includes_are_relative_to_their_file_and_read_once() {
    let model = read_files(&[
        (
            "my models/top.alt",
            "block Top Pump p; Part q; end include \"../lib/pump.alt\"; include \u{201c}..\\lib\\part.alt\u{201d}",
        ),
        ("lib/pump.alt", "include \"part.alt\" class Pump extends Part; end block Trial end"),
        ("lib/part.alt", "\u{feff}class Part\r\n Boolean up (init = true); end"),
    ]);
    assert_eq!(variables(&model.unwrap()), ["p.up = true", "q.up = true"]);
}

#[test]
fn faults_of_includes_name_the_file() {
    assert_fails(
        read_files(&[("a.alt", "include \"b.alt\""), ("b.alt", "include \"./a.alt\"")]),
        &["includes itself", "b.alt:1:9"],
    );
    assert_fails(
        read_files(&[("a.alt", "include \"prats.alt\""), ("parts.alt", "")]),
        &["no such file", "a.alt:1:9", "`parts.alt`?"],
    );
    assert_fails(read_files(&[("a.alt", "include \"b.alt\""), ("b.alt", "\nclass")]), &["b.alt:2:6"]);
    assert_fails(read_files(&[("a.alt", "include \".\"")]), &["not a regular file"]);
}
