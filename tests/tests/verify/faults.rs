//! Text stays text, limits come first, and a slip gets a hint.

use std::fs;
use std::process::Command;

use ecpp_tests::{Outcome, fixture, run, verify, verify_path};
use serde_json::Value;
use tempfile::{NamedTempFile, tempdir};

fn verify_with(arguments: &[&str]) -> Outcome {
    run(verify().current_dir(fixture("faults")).args(arguments))
}

/// Runs a line of shell in the folder of faults, with `verify` as `$0`.
fn shell(line: &str) -> Outcome {
    let mut command = Command::new("sh");
    command.current_dir(fixture("faults")).args(["-c", line]);
    run(command.arg(verify_path()))
}

fn assert_inert(outcome: &Outcome) {
    for line in outcome.stdout.lines().chain(outcome.stderr.lines()) {
        let is_command = line.trim_start().starts_with("::") || line.contains("##[");
        assert!(!is_command && !line.contains("##vso["), "{outcome:?}");
        assert!(!line.contains(char::is_control), "{outcome:?}");
    }
}

#[test]
fn no_name_becomes_a_command_to_a_ci_runner() {
    let outcome = verify_with(&["--manifest", "workflow-command.toml"]);
    assert!(outcome.code == 0 && outcome.stdout.contains(":error::boom"));
    assert_inert(&outcome);
    let folder = tempdir().unwrap();
    for name in [
        " ::error::x",
        ":",
        "a##[error]",
        "##vso[task.complete]",
        "a\n::b::",
    ] {
        for text in ["7", "91", "##[error]"] {
            fs::write(folder.path().join(name), text).unwrap();
            for option in ["--threads=1", "--json", "--junit=/dev/stdout"] {
                assert_inert(&run(verify().current_dir(&folder).args([name, option])));
            }
        }
    }
    let outcome = verify_with(&["--json", "a##[b"]);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["results"][0]["name"], "a##[b");
}

#[test]
fn usage_errors_quote_arguments_safely() {
    let text = "\x1b]0;title\x07\u{9b}2J\n::error::##[x]";
    for argument in [format!("--{text}"), format!("--threads={text}")] {
        let outcome = verify_with(&["7.gp", &argument]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(r"\u{1b}"),
            "{outcome:?}"
        );
        assert_inert(&outcome);
    }
}

#[test]
fn the_junit_report_is_well_formed_and_its_failures_have_a_body() {
    let junit = NamedTempFile::new().unwrap();
    let xml_of = |arguments: &[&str]| {
        verify_with(&[arguments, &["--junit", junit.path().to_str().unwrap()]].concat());
        fs::read_to_string(&junit).unwrap()
    };
    assert!(xml_of(&["--manifest", "junit-uffff.toml"]).contains(r#"name="a\u{ffff}b""#));
    let xml = xml_of(&["7.gp", "absent", "--expect", "5"]);
    assert!(
        xml.contains("expected 5 (1 digit)</failure>") && xml.contains(")</error>"),
        "{xml}"
    );
}

#[test]
fn a_run_that_cannot_start_replaces_the_last_green_report() {
    let junit = NamedTempFile::new().unwrap();
    let option = format!("--junit={}", junit.path().display());
    for broken in [
        ["--manifest", "absent"],
        ["--manifest", "manifest-1.2GB.toml.gz"],
        ["--expect=2^", "7.gp"],
        ["--merge=absent", "7.gp"],
        ["--parameters=absent", "."],
    ] {
        assert_eq!(verify_with(&["7.gp", &option]).code, 0);
        let outcome = verify_with(&[broken[0], broken[1], &option]);
        let xml = fs::read_to_string(&junit).unwrap();
        assert!(outcome.code == 2 && xml.contains(r#"tests="1""#) && xml.contains("<error "));
        assert!(
            !xml.contains("is prime") && !xml.contains("did not finish"),
            "{xml}"
        );
    }
}

#[test]
fn a_junit_report_on_standard_output_keeps_what_is_there() {
    let log = NamedTempFile::new().unwrap();
    let path = log.path().display();
    shell(&format!(
        "(echo a; \"$0\" 7.gp -q --junit /dev/stdout; echo z) > {path}"
    ));
    let text = fs::read_to_string(&log).unwrap();
    assert!(
        text.starts_with("a\n<?xml") && text.ends_with("</testsuites>\nz\n"),
        "{text}"
    );
}

#[test]
fn limits_are_met_within_little_memory() {
    let huge = NamedTempFile::new().unwrap();
    fs::write(&huge, "101 ".repeat(1000)).unwrap();
    huge.as_file().set_len(5_000_000_000).unwrap();
    let huge = huge.path().display();
    let slow = NamedTempFile::new().unwrap();
    let ten_records = fs::read_to_string(fixture("faults/manifest-slow-numbers.toml")).unwrap();
    fs::write(&slow, ten_records.repeat(10)).unwrap();
    let slow = slow.path().display();
    for (arguments, code, cause) in [
        ("--manifest manifest-1.2GB.toml.gz".into(), 2, "TOML tokens"),
        (format!("--manifest {slow}"), 2, "limit on work"),
        (format!("{huge}"), 2, "over the limit"),
        (format!("--manifest {huge}"), 2, "over the limit"),
        (format!("7.gp --merge {huge}"), 2, "over the limit"),
        (format!("7.gp --junit {huge}"), 2, "not XML"),
        (
            "../generated/0301-digits-mpu.mpu --threads 1000".into(),
            0,
            "",
        ),
    ] {
        // Each core's thread takes address space, so the program is given the last core alone.
        let one_core = "taskset -c $(taskset -cp $$ | grep -o '[0-9]*$')";
        let outcome = shell(&format!("ulimit -v 500000; {one_core} \"$0\" {arguments}"));
        assert!(
            outcome.code == code && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_file_of_another_kind_gets_a_hint() {
    for (arguments, hint) in [
        (&["workflow-command.toml"][..], "use --manifest"),
        (&["../parameters/dh.der"], "use --parameters"),
        (&["--manifest", "7.gp"], "this is a certificate"),
        (&["7.gp", "--expect", "7.gp"], "$(cat FILE)"),
    ] {
        let outcome = verify_with(arguments);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(hint),
            "{outcome:?}"
        );
    }
}
