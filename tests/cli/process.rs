//! What every command shares: usage, limits, streams and output files.

use std::process::{Command, Stdio};

use crate::probability::chain;
use crate::support::{Scratch, root, saftool};

/// The names of the commands, from the help.
pub fn commands() -> Vec<String> {
    let help = saftool("--help").exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(String::from).collect()
}

fn with_stdout(arguments: &[&str], stdout: impl Into<Stdio>) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saftool"));
    let output = command.current_dir(root()).args(arguments).stdout(stdout).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn wrong_usage_has_status_2() {
    saftool("").exits(2).complains("Usage");
    saftool("pmax tests/models/twins.alt").exits(2).complains("--bound");
    for options in [
        "--bound -1",
        "--bound nan",
        "--bound inf",
        "--bound 1,,2",
        "--bound 1 --precision 0",
        "--bound 1 --phases 0",
        "--bound 1 --at-most 2",
        "--bound 1 --threads 0",
        "--bound 1 --memory lots",
        "--bound 1 --timeout 0",
        "--bound 1 --set lambda",
        "--bound 1 --range x=2..1",
        "--bound 1 --ties fair",
    ] {
        saftool(&format!("pmax tests/models/twins.alt {options}")).exits(2).complains("invalid value");
    }
}

#[test]
fn options_may_stand_anywhere() {
    saftool("--json pmax --bound 1 tests/models/twins.alt --threads 1").exits(0).prints("\"results\"");
}

#[test]
fn limits_end_a_large_analysis_with_status_3_and_name_the_stage() {
    let scratch = Scratch::new();
    let line = format!("pmax {} --bound 1000", scratch.write("chain.alt", chain(40)));
    saftool(&format!("{line} --timeout 0.01 --memory 1G")).exits(3).complains("time limit").complains("stage");
    saftool(&format!("{line} --memory 1M")).exits(3).complains("memory limit").complains("stage");
}

#[test]
fn the_time_limit_holds_while_waiting_for_input() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saftool"));
    command.args(["info", "-", "--timeout", "0.05"]).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_pipe_is_silent_and_keeps_the_status() {
    for (requirement, status) in [("1", 0), ("1e-9", 4)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let arguments = ["pmax", "tests/models/twins.alt", "--bound", "1", "--at-most", requirement];
        assert_eq!(with_stdout(&arguments, writer), (Some(status), String::new()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let (status, stderr) = with_stdout(&["info", "tests/models/twins.alt"], full);
    assert!(status == Some(1) && stderr.contains("cannot write to standard output"), "{stderr}");
}

#[test]
fn a_refusal_leaves_an_output_file_as_it_was() {
    let scratch = Scratch::new();
    let kept = scratch.write("kept.xml", "earlier");
    saftool(&format!("minimize tests/models/faulty/zeno.alt -o {kept}")).exits(1);
    assert_eq!(scratch.read("kept.xml"), "earlier");
    let nowhere = scratch.arg("absent/quotient.xml");
    // The missing folder is found first, so no work is lost on it.
    saftool(&format!("minimize tests/models/faulty/zeno.alt -o {nowhere}")).exits(1).complains("cannot write");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn an_output_never_replaces_an_input() {
    let scratch = Scratch::new();
    let (model, same) = (scratch.write("chain.alt", chain(3)), scratch.arg("./chain.alt"));
    for command in ["minimize", "export --to gts", "report --bound 1", "merge"] {
        saftool(&format!("{command} {model} -o {same}")).exits(2).complains("would overwrite an input");
    }
    assert_eq!(scratch.read("chain.alt"), chain(3));
    saftool(&format!("minimize {model} -o -")).exits(2);
}

/// Batch systems often limit a job this way.
#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_address_space_is_respected() {
    let script = "ulimit -v 3000000 && exec \"$0\" pmax tests/models/cooling.alt --bound 3600 --threads 4";
    let mut shell = assert_cmd::Command::new("sh");
    shell.current_dir(root()).args(["-c", script, env!("CARGO_BIN_EXE_saftool")]);
    crate::support::Run::of(&mut shell).exits(0).prints("0.19111");
}

#[test]
fn every_command_has_an_example_a_completion_and_a_manual_page() {
    let (scratch, commands) = (Scratch::new(), commands());
    saftool(&format!("man -o {}", scratch.arg(""))).exits(0);
    let completions = saftool("completions bash").exits(0).stdout;
    assert!(commands.len() >= 13, "{commands:?}");
    for command in commands {
        saftool(&format!("{command} --help")).exits(0).prints("Example").prints(&format!("  saftool {command}"));
        assert!(completions.contains(&format!("saftool,{command})")), "{command}");
        assert!(scratch.read(&format!("saftool-{command}.1")).contains(".SH OPTIONS"), "{command}");
    }
    saftool("man").exits(0).prints(".TH saftool 1");
}
