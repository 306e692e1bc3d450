//! AltaRica and GTS files, and the limits on them.

use crate::support::{Scratch, assert_close, json, saftool, saftool_with_input};

const LAMP: &str = "block Lamp\r
  parameter Real rate = 0.5;\r
  Boolean lit (init = true);\r
  event blow (delay = exponential(rate));\r
  observer Boolean dark = not lit;\r
  transition blow: lit -> lit := false;\r
end";

#[test]
fn an_export_gives_the_same_answer_and_keeps_its_parameters() {
    let scratch = Scratch::new();
    let lamp = scratch.write("Old Lamp.ALT", LAMP.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    // The extensions mislead on purpose.
    for (format, name) in [("gts", "lamp.xml"), ("xml", "lamp")] {
        let exported = scratch.arg(name);
        saftool(&format!("export {lamp} --to {format} -o {exported}")).exits(0);
        let answer = json(&format!("pmax {exported} --bound 2 --set rate=0.25"));
        assert_close(answer["results"][0]["probability"].as_f64().unwrap(), 1.0 - (-0.5_f64).exp(), 1e-6);
    }
}

#[test]
fn an_error_shows_its_place_and_the_nearest_name() {
    let run = saftool_with_input("check -", LAMP.replace("not lit", "not lot")).exits(1);
    run.complains(":5:31").complains("5 |   observer Boolean dark = not lot;").complains("did you mean `lit`?");
}

#[test]
fn a_fault_in_an_unused_class_fails_only_a_strict_check() {
    let text = format!("class Spare Boolean lit (init = 1); end {LAMP}");
    saftool_with_input("check -", text.clone()).exits(0).complains("`Lamp` does not use it");
    saftool_with_input("check - --strict", text).exits(1);
}

#[test]
fn deep_nesting_is_analysed_and_deeper_nesting_is_a_limit() {
    let nested =
        |levels| LAMP.replace("not lit", &format!("{}not lit{}", "(false or ".repeat(levels), ")".repeat(levels)));
    saftool_with_input("pmax - --bound 2", nested(900)).exits(0).prints("0.632");
    let refusal = saftool_with_input("check -", nested(100_000)).exits(3).complains("1000 levels of nesting");
    assert!(refusal.stderr.len() < 1000, "{}", refusal.stderr);
}
