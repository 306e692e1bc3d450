//! The known answers of `tests/models/answers.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::support::{Run, Scratch, command, root};

/// The relative tolerance of a probability, unless a case gives its own.
const TOLERANCE: f64 = 2e-6;

#[derive(Deserialize)]
#[serde(untagged)]
enum Lines {
    One(String),
    /// Only the last is judged. `{out.xml}` is a scratch file.
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    run: Lines,
    /// One for each result; an exact result must also enclose it.
    probability: Option<Vec<f64>>,
    tolerance: Option<f64>,
    /// The least and the greatest acceptable probability of each result.
    between: Option<Vec<[f64; 2]>>,
    /// The true value behind each result of a simulation.
    sampled: Option<Vec<f64>>,
    approximate: Option<bool>,
    states: Option<u64>,
    blocks: Option<u64>,
    blocks_at_most: Option<u64>,
    count: Option<u64>,
    by_order: Option<BTreeMap<String, u64>>,
    sets: Option<Vec<Vec<String>>>,
    sequences: Option<Vec<Vec<String>>>,
    /// Text on standard output.
    #[serde(default)]
    prints: Vec<String>,
    /// Text on standard error, beside an answer.
    #[serde(default)]
    warning: Vec<String>,
    /// Text on standard error, with a refusal.
    #[serde(default)]
    error: Vec<String>,
    exit: Option<i32>,
}

impl Case {
    fn run(&self) -> Run {
        let scratch = Scratch::new();
        let run = |line: &str, suffix: &str| {
            let place =
                |word: &str| word.strip_prefix('{').map_or(word.into(), |name| scratch.arg(name.trim_end_matches('}')));
            let line = line.split(' ').map(place).collect::<Vec<String>>().join(" ") + suffix;
            Run::of(command(&line).current_dir(root().join("tests/models")))
        };
        let lines = match &self.run {
            Lines::One(line) => std::slice::from_ref(line),
            Lines::Several(lines) => lines,
        };
        let (last, before) = lines.split_last().unwrap();
        before.iter().for_each(|line| drop(run(line, "").exits(0)));
        run(last, if self.prints.is_empty() { " --json" } else { "" })
    }

    fn check(&self) {
        let run = self.run();
        for (text, words) in [(&run.stdout, &self.prints), (&run.stderr, &self.warning), (&run.stderr, &self.error)] {
            for word in words {
                assert!(text.to_lowercase().contains(&word.to_lowercase()), "{word:?} is not in\n{text}");
            }
        }
        if !self.error.is_empty() {
            assert!(matches!(run.status, Some(1 | 3)) && run.stdout.is_empty(), "{run:?}");
            return;
        }
        let run = run.exits(self.exit.unwrap_or(0));
        if self.prints.is_empty() {
            self.check_counts(&run.json());
            self.check_probabilities(&run.json());
        }
    }

    fn check_counts(&self, answer: &Value) {
        let whole = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok());
        for (field, expected) in [("states", self.states), ("blocks", self.blocks), ("count", self.count)] {
            assert!(expected.is_none() || whole(&answer[field]) == expected, "{field} is {}", answer[field]);
        }
        assert!(self.blocks_at_most.is_none_or(|most| whole(&answer["blocks"]).unwrap() <= most), "{answer}");
        assert!(self.approximate.is_none_or(|approximate| answer["approximate"] == approximate), "{answer}");
        if let Some(expected) = &self.by_order {
            let found = answer["by_order"].as_object().unwrap().iter();
            let found = found.map(|(order, count)| (order.clone(), whole(count).unwrap()));
            assert_eq!(&found.filter(|&(_, count)| count > 0).collect::<BTreeMap<_, _>>(), expected);
        }
        for (field, expected) in [("sets", &self.sets), ("sequences", &self.sequences)] {
            let Some(expected) = expected else { continue };
            let mut both = [serde_json::from_value(answer[field].clone()).unwrap(), expected.clone()];
            for lists in &mut both {
                lists.iter_mut().filter(|_| field == "sets").for_each(|set| set.sort());
                lists.sort();
            }
            assert_eq!(both[0], both[1]);
        }
    }

    fn check_probabilities(&self, answer: &Value) {
        let results = |count: usize| {
            let results = answer["results"].as_array().unwrap();
            assert_eq!(results.len(), count);
            results.iter().map(|result| ["probability", "lower", "upper"].map(|field| result[field].as_f64()))
        };
        if let Some(values) = &self.probability {
            for ([found, lower, upper], &expected) in results(values.len()).zip(values) {
                crate::support::assert_close(found.unwrap(), expected, self.tolerance.unwrap_or(TOLERANCE));
                if let Some((lower, upper)) = lower.zip(upper).filter(|_| answer["approximate"] != true) {
                    let slack = self.tolerance.unwrap_or(1e-8) * expected;
                    assert!(lower - slack <= expected && expected <= upper + slack, "[{lower}, {upper}]");
                    assert!(upper - lower <= 1e-6 * upper, "[{lower}, {upper}]");
                }
            }
        }
        if let Some(ranges) = &self.between {
            for ([found, ..], &[low, high]) in results(ranges.len()).zip(ranges) {
                assert!((low..=high).contains(&found.unwrap()), "{found:?}");
            }
        }
        if let Some(values) = &self.sampled {
            for (result, &expected) in results(values.len()).zip(values) {
                let [found, lower, upper] = result.map(Option::unwrap);
                assert!((found - expected).abs() <= upper - lower && upper - lower <= expected / 4.0, "{result:?}");
            }
        }
    }
}

fn check_group(group: &str) {
    let text = std::fs::read_to_string(root().join("tests/models/answers.toml")).unwrap();
    let groups: BTreeMap<String, BTreeMap<String, Case>> = toml::from_str(&text).unwrap();
    let failed = groups[group].iter().filter(|(_, case)| std::panic::catch_unwind(|| case.check()).is_err());
    let failed: Vec<&String> = failed.map(|(name, _)| name).collect();
    assert!(failed.is_empty(), "these cases fail: {failed:?}");
}

macro_rules! groups {
    ($($group:ident),*) => {$(
        #[test]
        fn $group() {
            check_group(stringify!($group));
        }
    )*};
}

groups!(core, languages, delays, dcca, export, workbench);
