//! `saftool merge`, and the shards that it joins.

use crate::support::{Scratch, assert_close, json, root, saftool};

const SIMULATE: &str = "simulate tests/models/cooling.alt --bound 100,3600 --runs 1001 --observe crewBusy";
const SWEEP: &str = "sweep tests/models/cooling.alt --bound 100,3600";

/// Computes these shards, and gives the paths of their files.
fn shards(scratch: &Scratch, line: &str, parts: &[&str]) -> String {
    let file = |part: &&str| {
        let shard = saftool(&format!("{line} --shard {part}")).exits(0).stdout;
        scratch.write(&format!("{}-{}.json", line.len(), part.replace('/', "of")), shard)
    };
    parts.iter().map(file).collect::<Vec<_>>().join(" ")
}

#[test]
fn merged_shards_print_what_the_whole_prints() {
    let grid = format!("{SWEEP} --vary Main.P.lambda=1e-3,-1,4e-3");
    for (line, parts) in [
        (SIMULATE, &["3/3", "1/3", "2/3"][..]),
        (&grid, &["0/4", "1/4", "2/4", "3/4"]),
        (&format!("{SWEEP} --sensitivity"), &["1/2", "2/2"]),
    ] {
        let scratch = Scratch::new();
        let files = shards(&scratch, line, parts);
        for form in ["--json", ""] {
            let [merged, whole] =
                [format!("merge {files}"), line.into()].map(|line| saftool(&format!("{line} {form}")));
            assert!(whole.stdout.contains("noCoolant"), "{whole:?}");
            assert_eq!((merged.status, merged.stdout, merged.stderr), (whole.status, whole.stdout, whole.stderr));
        }
    }
}

#[test]
fn a_missing_repeated_or_foreign_shard_is_refused() {
    let scratch = Scratch::new();
    let own = |parts: &[&str]| shards(&scratch, SIMULATE, parts);
    let (first, other) = (own(&["1/2"]), |options: &str| shards(&scratch, &format!("{SIMULATE} {options}"), &["2/2"]));
    for (files, message) in [
        (first.clone(), "shard 2/2 is missing"),
        (own(&["2/5"]), "4 shards are missing: 1/5, 3/5, 4/5, 5/5"),
        (own(&["1/2", "2/2", "0/2"]), "shard 2/2 is repeated"),
        (own(&["1/2", "2/3"]), "shards 1/2 and 2/3"),
        (format!("{first} {}", other("--seed 2")), "options differ"),
        (format!("{first} {}", other("--transient")), "options differ"),
        (format!("{first} {}", other("--set Main.P.lambda=1e-4")), "different jobs"),
        ("tests/models/cooling.alt".into(), "is not a shard"),
    ] {
        assert_eq!(saftool(&format!("merge {files}")).exits(1).complains(message).stdout, "");
    }
}

#[test]
fn a_model_counts_by_its_text_and_not_by_its_path_or_line_ends() {
    let scratch = Scratch::new();
    let text = std::fs::read_to_string(root().join("tests/models/cooling.alt")).unwrap();
    let first = shards(&scratch, SIMULATE, &["1/2"]);
    for (text, status) in [(text.replace('\n', "\r\n"), 0), (text.replace("0.05", "0.06"), 1)] {
        let line = SIMULATE.replace("tests/models/cooling.alt", &scratch.write("a copy of the same model.alt", text));
        saftool(&format!("merge {first} {}", shards(&scratch, &line, &["2/2"]))).exits(status);
    }
}

#[test]
fn a_damaged_or_newer_shard_is_refused() {
    let scratch = Scratch::new();
    let shard = saftool(&format!("{SIMULATE} --shard 1/1")).exits(0).stdout;
    for (text, message) in [
        (shard[..shard.len() / 2].to_string(), "damaged"),
        (shard.replace(r#""hits":["#, r#""hits":[0,"#), "damaged"),
        (shard.replace(r#""count":1"#, r#""count":0"#), "damaged"),
        (shard.replace(r#""version":1"#, r#""version":2"#), "format 2"),
    ] {
        saftool(&format!("merge {}", scratch.write("shard.json", text))).exits(1).complains(message);
    }
}

#[test]
fn shards_of_format_1_still_open() {
    let merged = |job: &str| json(&format!("merge tests/shards/v1-{job}-1.json tests/shards/v1-{job}-2.json"));
    // The timer of `watchdog.alt` that keeps its clock surely expires at 10, and the bound is 30.
    let simulation = merged("simulate");
    assert_eq!(simulation["results"][0]["hits"], 100);
    assert_eq!(simulation["results"][0]["time_in_hazard"]["mean"], 20.0);
    assert_eq!(simulation["results"][0]["observed"][0]["at_bound"]["mean"], 1.0);
    assert_close(merged("sweep")["results"][1]["probability"].as_f64().unwrap(), 0.545_566_821_96, 2e-6);
    assert_eq!(merged("sensitivity")["sensitivity"][0]["parameter"], "Main.P.lambda");
}
