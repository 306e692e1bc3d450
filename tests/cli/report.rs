//! `saftool report`. `tests/browser` looks at one in a browser.

use sha2::{Digest, Sha256};

use crate::support::{Run, Scratch, root, saftool};

/// Runs the command, and gives the report.
#[track_caller]
fn report(line: &str, status: i32) -> (Run, String) {
    let scratch = Scratch::new();
    let run = saftool(&format!("report {line} -o {}", scratch.arg("report.html"))).exits(status);
    (run, scratch.read("report.html"))
}

/// Asserts that the text of a page holds these pieces, in this order.
#[track_caller]
fn assert_reads(html: &str, pieces: &[&str]) {
    let body = html.split_once("<main>").unwrap().1;
    let text: String = body.split('<').map(|tag| tag.split_once('>').map_or(tag, |(_, text)| text)).collect();
    pieces
        .iter()
        .fold(&text[..], |rest, piece| rest.split_once(piece).unwrap_or_else(|| panic!("no {piece:?} in {rest}")).1);
}

#[test]
fn it_holds_the_verdict_its_grounds_and_its_origin() {
    let (_, html) = report("tests/models/cooling.alt --bound 3600 --at-most 0.2 --set Spare.P.gamma=0.02", 0);
    let hash = format!("{:x}", Sha256::digest(std::fs::read(root().join("tests/models/cooling.alt")).unwrap()));
    let verdict = ["Verdict", "The requirement is met.", "0.1911", "at most 0.1912", "single points of failure"];
    let grounds = ["worst case", "best case", "Critical sets", "Traces", "Tank.empty", "Fussell-Vesely", "Blocks"];
    let assumptions =
        ["Assumptions", "stable states only", "adversary", "None: every delay", "--set Spare.P.gamma=0.02"];
    let origin = [&hash, env!("CARGO_PKG_VERSION"), "saftool report tests/models/cooling.alt --bound 3600 --at-most"];
    assert_reads(&html, &[&verdict[..], &grounds, &assumptions, &origin].concat());
}

#[test]
fn a_requirement_that_is_not_met_is_reported_and_sets_the_status() {
    assert_reads(&report("tests/models/cooling.alt --bound 3600 --at-most 0.1", 4).1, &["The requirement is not met."]);
}

#[test]
fn an_approximation_is_never_shown_as_exact() {
    let (_, html) = report("tests/models/standby.alt --bound 3600 --phases 3", 0);
    assert_reads(&html, &["≈", "estimated error", "are approximate", "up to 3 phases"]);
    assert!(!html.contains("is at most"));
}

#[test]
fn untimed_and_synchronous_models_have_reports_too() {
    assert_reads(&report("tests/models/untimed.alt", 0).1, &["there is no probability", "Traces", "untimed"]);
    assert_reads(&report("tests/models/pumps.saml --bound 1000", 0).1, &["0.03162", "1000 steps", "MAIN-PUMP"]);
}

#[test]
fn warnings_reach_both_the_report_and_the_terminal() {
    let (run, html) = report("tests/models/faulty/overlap.saml --bound 5", 0);
    run.complains("warning");
    assert_reads(&html, &["The analysis raised", "Warning: "]);
}

#[test]
fn a_name_stays_text() {
    let (_, html) = report("tests/models/shocks.alt --bound 9 --title '<script>' --hazard 'damage>2/*<script>*/'", 0);
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script"));
}

#[test]
fn a_refusal_leaves_the_old_file() {
    let scratch = Scratch::new();
    let file = scratch.write("kept", "earlier");
    saftool(&format!("report tests/models/faulty/zeno.alt --bound 1 -o {file}")).exits(1).complains("flip");
    saftool(&format!("report {file} --bound 1 -o {file}")).exits(2).complains("would overwrite an input");
    assert_eq!(scratch.read("kept"), "earlier");
}
