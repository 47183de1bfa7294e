//! The command's contract: inputs, lines, JSON, exit codes and the terminal.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use ecpp_tests::{Outcome, fixture, run, run_with_input, verify, verify_path};
use flate2::{Compression, write::GzEncoder};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

const GOOD: &str = "generated/0039-digits-mpu-bls5.mpu";
const BAD: &str = "forged/last-point-moved.gp";
const MALFORMED: &str = "forged/two-candidates.out";
const M127: &str = "170141183460469231731687303715884105727";

fn verify_with(arguments: &[&str]) -> Outcome {
    run(verify().current_dir(fixture("")).args(arguments))
}

#[test]
fn a_proof_is_one_line_with_the_number() {
    let outcome = verify_with(&[GOOD]);
    assert_eq!(
        outcome.stdout,
        format!("{GOOD}: PROVED: {M127} (39 digits) is prime\n")
    );
    assert_eq!((outcome.code, &*outcome.stderr), (0, ""));
    let long = verify_with(&["generated/0301-digits-mpu.mpu", "--threads", "1"]);
    assert!(
        long.stdout
            .ends_with(": 100000000000...000000000331 (301 digits) is prime\n")
    );
}

#[test]
fn a_rejection_names_the_step_and_malformed_input_the_line() {
    let outcome = verify_with(&[BAD]);
    let reason = "step 13 (line 1): q*s*P is not the point at infinity";
    assert_eq!(
        (outcome.code, outcome.stdout),
        (1, format!("{BAD}: REJECTED: {reason}\n"))
    );
    for (path, cause) in [(MALFORMED, "line 7"), ("absent", "cannot open")] {
        let outcome = verify_with(&[path]);
        assert_eq!((outcome.code, &*outcome.stdout), (2, ""));
        assert!(
            outcome
                .stderr
                .starts_with(&format!("verify: {path}: {cause}")),
            "{outcome:?}"
        );
    }
}

#[test]
fn expect_takes_an_expression() {
    for same in [
        "2^127-1",
        "2¹²⁷ − 1",
        "M127",
        "(1 << 127) - 1",
        M127,
        "(2^254 - 1)/(2^127 + 1)",
        "0x7fffffffffffffffffffffffffffffff",
    ] {
        assert_eq!(verify_with(&[GOOD, "--expect", same]).code, 0, "{same}");
    }
    for other in ["2^127+1", "-2^127+1", "0"] {
        let outcome = verify_with(&[GOOD, "--expect", other]);
        assert!(
            outcome.code == 1 && outcome.stdout.contains("another number"),
            "{outcome:?}"
        );
    }
    let outcome = verify_with(&[GOOD, "--expect", "nextprime(2^127 - 2)"]);
    assert!(outcome.code == 2 && outcome.stderr.contains("nextprime"));
    let in_pieces = [&M127[..13], &M127[13..26], &M127[26..]].join(" ");
    let outcome = verify_with(&[GOOD, "--expect", &in_pieces]);
    assert!(
        outcome.code == 0 && outcome.stderr.contains(M127),
        "{outcome:?}"
    );
    let outcome = verify_with(&[GOOD, "--expect", "2^"]);
    assert!(
        outcome.code == 2 && outcome.stderr.contains("--expect: "),
        "{outcome:?}"
    );
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    assert_eq!(verify_with(&[BAD, GOOD]).code, 1);
    let outcome = verify_with(&[MALFORMED, BAD, GOOD]);
    let lines: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!((outcome.code, lines.len()), (2, 4));
    assert!(
        lines[0].ends_with("UNREADABLE")
            && lines[1].contains("REJECTED")
            && lines[2].contains("PROVED")
    );
    assert_eq!(lines[3], "3 in all: 1 proved, 1 rejected, 1 unreadable");
}

#[test]
fn quiet_prints_only_failures() {
    let outcome = verify_with(&["-q", GOOD, GOOD]);
    assert_eq!(
        (outcome.code, &*outcome.stdout, &*outcome.stderr),
        (0, "", "")
    );
    let outcome = verify_with(&["-q", GOOD, BAD]);
    assert_eq!((outcome.code, outcome.stdout.lines().count()), (1, 1));
}

#[test]
fn json_has_the_documented_fields() {
    let outcome = verify_with(&["--json", "--portable", GOOD, BAD, "absent"]);
    let mut report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let results = report["results"].take();
    assert_eq!(
        report,
        json!({"version": 1, "exit_code": 2, "backend": "portable", "results": null})
    );
    let bytes = fs::read(fixture(GOOD)).unwrap();
    let proved = json!({
        "name": GOOD, "verdict": "proved", "message": format!("{M127} (39 digits) is prime"),
        "n": M127, "digits": 39, "format": "mpu", "steps": 1, "steps_by_kind": {"n-1": 1},
        "bytes": bytes.len(), "sha256": format!("{:x}", Sha256::digest(&bytes)),
    });
    assert_eq!(results[0], proved);
    let rejected = ["verdict", "step", "hypothesis"].map(|field| results[1][field].clone());
    assert_eq!(
        rejected,
        [json!("rejected"), json!(13), json!("point-order")]
    );
    assert_eq!(results[2]["verdict"], "unreadable");
}

#[test]
fn info_describes_even_a_forgery_and_never_exits_0() {
    let outcome = verify_with(&["--info", GOOD]);
    let facts = format!(
        "format: Math::Prime::Util; number: {M127} (39 digits); steps: 1 n-1; size: 259 bytes"
    );
    let estimate = "check: under 2 seconds of CPU time";
    assert_eq!(
        (outcome.code, outcome.stdout),
        (3, format!("{GOOD}: UNCHECKED: {facts}; {estimate}\n"))
    );
    assert_eq!(verify_with(&["--info", "--json", BAD]).code, 3);
    assert_eq!(verify_with(&["--info", MALFORMED]).code, 2);
}

#[test]
fn standard_input_may_be_compressed_but_not_empty() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder
        .write_all(&fs::read(fixture(GOOD)).unwrap())
        .unwrap();
    let compressed = encoder.finish().unwrap();
    assert_eq!(run_with_input(verify().arg("-"), &compressed).code, 0);
    assert_eq!(
        run_with_input(verify().arg("-"), &compressed[..compressed.len() - 4]).code,
        2
    );
    assert_eq!(run_with_input(verify().arg("-"), "").code, 2);
}

#[test]
fn a_folder_means_its_visible_files_and_at_least_one() {
    let folder = tempfile::tempdir().unwrap();
    let check = || run(verify().arg(folder.path()));
    fs::create_dir(folder.path().join("inner")).unwrap();
    fs::write(folder.path().join(".gitkeep"), "").unwrap();
    fs::create_dir(folder.path().join(".git")).unwrap();
    assert!(check().stderr.contains("holds no files"));
    fs::write(folder.path().join("a"), "101").unwrap();
    let outcome = check();
    assert!(
        outcome.code == 0
            && outcome.stderr.contains("inner: skipping")
            && !outcome.stderr.contains(".git"),
        "{outcome:?}"
    );
    fs::write(folder.path().join("odd\x1b[2J\n"), "91").unwrap();
    let outcome = check();
    assert_eq!((outcome.code, outcome.stdout.lines().count()), (1, 3));
    assert!(!outcome.stdout.contains('\x1b'));
    assert_eq!(
        run(Command::new("mkfifo").arg(folder.path().join("pipe"))).code,
        0
    );
    assert!(check().stderr.contains("pipe is not a plain file"));
}

#[test]
fn a_closed_pipe_keeps_the_verdict_and_a_full_disk_is_an_error() {
    let exit = |path: &str, stdout: Stdio| {
        let output = verify().arg(fixture(path)).stdout(stdout).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    let closed = || std::io::pipe().unwrap().1.into();
    assert_eq!(exit(GOOD, closed()), (Some(0), String::new()));
    assert_eq!(exit(BAD, closed()), (Some(1), String::new()));
    let (code, message) = exit(GOOD, fs::File::create("/dev/full").unwrap().into());
    assert!(
        code == Some(2) && message.contains("cannot write"),
        "{message}"
    );
}

#[test]
fn a_terminal_gets_a_bar_and_colour_unless_they_are_turned_off() {
    let on_terminal = |options: &str, no_colour: &str| {
        let line = format!("\"$VERIFY\" {options} generated/0301-digits-mpu.mpu");
        let mut script = Command::new("script");
        script
            .args(["-qec", &line, "/dev/null"])
            .current_dir(fixture(""));
        script
            .env("VERIFY", verify_path())
            .env("TERM", "xterm")
            .env("NO_COLOR", no_colour);
        let outcome = run(&mut script);
        assert_eq!(outcome.code, 0, "{outcome:?}");
        outcome.stdout
    };
    let screen = on_terminal("", "");
    assert!(
        screen.contains("% ")
            && !screen.contains(" 0s left")
            && screen.contains("\x1b[1;32mPROVED"),
        "{screen:?}"
    );
    assert!(on_terminal("", "1").contains(": PROVED: "));
    assert!(!on_terminal("-q", "").contains('%'));
}
