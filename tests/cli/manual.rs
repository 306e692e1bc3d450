//! Runs the commands that the manual shows, and compares what they print.
//!
//! In a `console` block, each line that starts with `$ ` is run in a folder that holds `examples/`.
//! A block that follows `<!-- file: NAME -->` is saved there first. In the output, spacing and
//! timings are free, figures may differ by the solver's precision, and `...` stands for any lines.

use std::fs;
use std::path::Path;

use crate::process::commands;
use crate::support::{Run, Scratch, command, root, saftool};

fn check_page(page: &str) {
    let (text, scratch) = (fs::read_to_string(root().join(page)).unwrap(), Scratch::new());
    copy(&root().join("examples"), &scratch.path("examples"));
    let pieces: Vec<&str> = text.split("\n```").collect();
    let (mut ran, mut status) = (0, None);
    for pair in pieces.chunks_exact(2) {
        let (language, body) = pair[1].split_once('\n').unwrap();
        if let Some(name) = pair[0].lines().last().and_then(|line| line.strip_prefix("<!-- file: ")) {
            scratch.write(name.trim_end_matches(" -->"), format!("{body}\n"));
        }
        for exchange in format!("\n{body}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let printed = if line == "echo $?" {
                format!("{}", status.unwrap())
            } else {
                let arguments =
                    ["saftool ", "cargo run --release -- "].iter().find_map(|start| line.strip_prefix(start));
                let run = Run::of(command(arguments.expect(line)).current_dir(scratch.path("")));
                assert!(
                    run.status == Some(0) || shown.contains("error") || shown.contains("NOT met"),
                    "{line}: {run:?}"
                );
                status = run.status;
                run.stderr + &run.stdout
            };
            let [shown_lines, printed_lines] =
                [shown, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
            assert!(same_lines(&shown_lines, &printed_lines), "{page}: `{line}` prints\n{printed}\nand not\n{shown}");
            ran += 1;
        }
    }
    assert!(ran > 0, "{page} shows no command");
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn same_lines(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([gap, rest @ ..], _) if gap.trim() == "..." => {
            (0..=printed.len()).any(|skip| same_lines(rest, &printed[skip..]))
        }
        ([first, rest @ ..], [other, others @ ..]) => same_line(first, other) && same_lines(rest, others),
        _ => shown.is_empty() && printed.is_empty(),
    }
}

fn same_line(shown: &str, printed: &str) -> bool {
    let [shown, printed] = [shown, printed].map(|line| {
        line.split(|c: char| c.is_whitespace() || "[],()".contains(c))
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
    });
    let same_word = |index: usize| match (shown[index].parse::<f64>(), printed[index].parse::<f64>()) {
        (Ok(_), Ok(_)) if shown.get(index + 1) == Some(&"s") || shown[0] == "\"seconds\":" => true,
        (Ok(shown), Ok(printed)) if shown.fract() != 0.0 => (shown - printed).abs() <= 3e-6 * shown.abs(),
        _ => shown[index] == printed[index],
    };
    shown.len() == printed.len() && (0..shown.len()).all(same_word)
}

#[test]
fn comparison_forgives_only_timings_and_the_last_digit() {
    assert!(same_lines(
        &["p: 0.1911106 [0.1, 2e-9]", "...", "reach 28 0.001 s"],
        &["p: 0.1911107  [0.1, 2e-9]", "x", "reach 28 9.5 s"]
    ));
    for (shown, printed) in
        [("0.19111", "0.19112"), ("1e-29", "2e-29"), ("1000001 states", "1000002 states"), ("a", "a b")]
    {
        assert!(!same_lines(&[shown], &[printed]), "{shown}");
    }
}

#[test]
fn readme() {
    check_page("README.md");
}

#[test]
fn tutorial() {
    check_page("docs/tutorial.md");
}

#[test]
fn command_reference() {
    check_page("docs/commands.md");
}

#[test]
fn json_reference() {
    check_page("docs/json.md");
}

#[test]
fn sweeps() {
    check_page("docs/sweep.md");
}

#[test]
fn the_reference_names_every_command_and_option() {
    let reference = fs::read_to_string(root().join("docs/commands.md")).unwrap();
    for name in commands() {
        assert!(reference.contains(&format!("saftool {name} ")), "`{name}` is missing");
        let help = saftool(&format!("{name} --help")).exits(0).stdout;
        let words = help.split(|c: char| !(c.is_ascii_lowercase() || c == '-'));
        for option in words.filter(|word| word.starts_with("--") && word.len() > 2 && *word != "--output") {
            assert!(reference.contains(option), "`{name} {option}` is missing");
        }
    }
}

#[test]
fn links_between_pages_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|page| page.extension().is_some_and(|end| end == "md")).chain([root().join("README.md")]) {
        let name = page.strip_prefix(root()).unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("({name})")), "the README does not list {name}");
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(!target.ends_with(".md") || page.with_file_name(target).exists(), "{name} links to {target}");
        }
    }
}
