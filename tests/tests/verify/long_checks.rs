//! Checkpoints, limits and signals.

use std::fs;
use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ecpp_certificate_format::read;
use ecpp_tests::{fixture, run, verify};
use ecpp_verifier::{Backend, Plan};
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

const GOOD: &str = "generated/0183-digits-mpu.mpu";
const GOOD_STEPS: usize = 21;
/// One step of 100,000 digits, which takes far longer than any test.
const HUGE: &str = "faults/big100000.mpu.gz";

fn report(command: &mut Command) -> (i32, Value) {
    let outcome = run(command.current_dir(fixture("")).arg("--json"));
    let report = serde_json::from_str(&outcome.stdout);
    (
        outcome.code,
        report.unwrap_or_else(|_| panic!("{outcome:?}")),
    )
}

fn verdicts(report: &Value) -> Vec<&str> {
    let results = report["results"].as_array().unwrap().iter();
    results.map(|r| r["verdict"].as_str().unwrap()).collect()
}

fn resume(certificate: impl AsRef<Path>, folder: impl AsRef<Path>) -> (i32, Value) {
    let (certificate, folder) = (certificate.as_ref(), folder.as_ref());
    let (code, mut report) = report(verify().arg(certificate).arg("--checkpoint").arg(folder));
    (code, report["results"][0].take())
}

fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn saved_lines(folder: impl AsRef<Path>) -> Vec<String> {
    let texts = files_in(folder).into_iter().map(fs::read_to_string);
    let text = texts.collect::<Result<String, _>>().unwrap();
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    lines.sort();
    lines
}

fn checkpoint_of(certificate: &str) -> TempDir {
    let folder = tempdir().unwrap();
    let (code, result) = resume(certificate, &folder);
    assert_eq!((code, &result["checkpoint"]), (0, &Value::Null));
    assert!(!result["message"].as_str().unwrap().contains("rests on"));
    folder
}

#[test]
fn saved_steps_are_skipped_and_the_verdict_says_so() {
    let folder = checkpoint_of(GOOD);
    let (code, result) = resume(GOOD, &folder);
    let name = folder.path().to_str().unwrap();
    assert_eq!(
        (code, &result["checkpoint"], &result["saved_steps"]),
        (0, &json!(name), &json!(GOOD_STEPS))
    );
    let caveat = format!("rests on the steps saved in the checkpoint {name}");
    assert!(result["message"].as_str().unwrap().contains(&caveat));
    assert_eq!(saved_lines(&folder).len(), GOOD_STEPS);
}

#[test]
fn checkpoints_of_version_2_are_written_and_those_of_each_version_are_read() {
    let stored = ["verify-checkpoint-1", "verify-checkpoint-2"].map(fixture);
    let written = checkpoint_of(GOOD);
    assert_eq!(saved_lines(&written), saved_lines(&stored[1]));
    for folder in stored {
        let copy = tempdir().unwrap();
        let as_on_windows = saved_lines(folder).join("\r\n");
        fs::write(copy.path().join("a.steps"), as_on_windows).unwrap();
        assert_eq!(resume(GOOD, &copy).1["saved_steps"], GOOD_STEPS);
    }
}

#[test]
fn damaged_entries_are_checked_again() {
    let folder = checkpoint_of(GOOD);
    let path = files_in(&folder).remove(0);
    let mut bytes = fs::read(&path).unwrap();
    // Another version, a wrong byte in a hash, and a last line that is cut off.
    (bytes[1], bytes[100]) = (b'3', 0xff);
    fs::write(&path, &bytes[..bytes.len() - 9]).unwrap();
    fs::write(folder.path().join("noise.steps"), [0; 1000]).unwrap();
    fs::create_dir(folder.path().join("folder.steps")).unwrap();
    for saved in [GOOD_STEPS - 3, GOOD_STEPS] {
        let (code, result) = resume(GOOD, &folder);
        assert_eq!((code, &result["saved_steps"]), (0, &json!(saved)));
    }
}

#[test]
fn a_checkpoint_vouches_for_no_changed_step_and_no_broken_chain() {
    let folder = checkpoint_of(GOOD);
    let text = fs::read_to_string(fixture(GOOD)).unwrap();
    let blocks: Vec<_> = text.split("\nType ").collect();
    let without_a_step = [&blocks[..3], &blocks[4..]].concat().join("\nType ");
    let forgery = tempfile::NamedTempFile::new().unwrap();
    fs::write(&forgery, without_a_step).unwrap();
    assert_eq!(resume(&forgery, &folder).1["hypothesis"], "premise-proved");

    // The second run has the first one's steps, which differ only in the witness.
    for (witness, code) in [(5, 0), (4, 1), (4, 1)] {
        let n = "N 221360928884514619393";
        let head = "[MPU - Primality Certificate]\nVersion 1.0\nProof for:";
        let text = format!("{head}\n{n}\nType BLS5\n{n}\nA[0] {witness}\n----\n");
        fs::write(&forgery, text).unwrap();
        assert_eq!(resume(&forgery, &folder).0, code);
    }
}

#[test]
fn a_killed_run_keeps_its_steps() {
    let (folder, slow) = (tempdir().unwrap(), "generated/1001-digits-cm.gp");
    let mut command = verify();
    command
        .arg(fixture(slow))
        .args(["--portable", "--threads=1", "--checkpoint"]);
    let mut child = command.arg(folder.path()).spawn().unwrap();
    while saved_lines(&folder).is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let saved = saved_lines(&folder).len();
    let (code, result) = resume(slow, &folder);
    assert_eq!((code, &result["saved_steps"]), (0, &json!(saved)));
    assert_eq!(result["steps"], saved_lines(&folder).len());
}

#[test]
fn a_checkpoint_that_is_no_folder_is_reported_before_the_work() {
    let outcome = run(verify()
        .arg(fixture(HUGE))
        .arg("--checkpoint")
        .arg(fixture(GOOD)));
    assert!(outcome.code == 2 && outcome.stderr.contains("cannot use this checkpoint"));
}

#[test]
fn the_time_limit_ends_a_step_and_keeps_the_verdicts_of_later_files() {
    let junit = tempfile::NamedTempFile::new().unwrap();
    for (other, code, verdict) in [(GOOD, 3, "proved"), ("forged/cycle.gp", 1, "rejected")] {
        let mut command = verify();
        command.args([HUGE, other, "--time-limit", "3", "--junit"]);
        let (exit, report) = report(command.arg(junit.path()));
        assert_eq!(
            (exit, verdicts(&report)),
            (code, vec!["unchecked", verdict])
        );
        assert!(report["stopped"] == "time-limit" && report["exit_code"] == code);
        assert!(report["results"][0]["digits"].as_u64() > Some(99_000));
        let xml = fs::read_to_string(&junit).unwrap();
        assert!(
            xml.contains(r#"tests="2""#) && xml.contains("<skipped "),
            "{xml}"
        );
    }
    assert_eq!(report(verify().args([GOOD, "--time-limit", "0"])).0, 3);
    assert_eq!(report(verify().args([GOOD, "--time-limit", "1e9"])).0, 0);
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let mut command = verify();
    command
        .args(["-", "--time-limit", "0.3"])
        .stdin(Stdio::piped());
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn max_digits_skips_only_larger_numbers() {
    for (most, expected) in [("183", ["unchecked", "proved"]), ("182", ["unchecked"; 2])] {
        let (code, report) = report(verify().args([HUGE, GOOD, "--max-digits", most]));
        assert_eq!((code, verdicts(&report)), (3, expected.to_vec()));
    }
    let wrong = [HUGE, "--max-digits", "10", "--expect", "7"];
    assert_eq!(report(verify().args(wrong)).0, 1);

    // A proof of 5 that goes by way of a number of 39 digits.
    let climb = "[[5, -18446744073709551623, 1, 1, [1, 1]],
        [18446744073709551629, -170141183460469231731687303715884105727, 1, 1, [1, 1]],
        [170141183460469231750134047789593657357, 0, 85070591730234615875067023894796828679, 1, [1, 1]]]";
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, climb).unwrap();
    let (code, report) = report(verify().arg(file.path()).args(["--max-digits", "5"]));
    let message = report["results"][0]["message"].as_str().unwrap();
    assert!(
        code == 3 && message.contains("one of its steps"),
        "{report}"
    );
}

#[test]
fn a_signal_writes_the_reports_and_then_kills() {
    for (name, number) in [("TERM", 15), ("INT", 2)] {
        let junit = tempfile::NamedTempFile::new().unwrap();
        // A test harness in the background would pass on its own deafness to SIGINT.
        let mut command = Command::new("env");
        command
            .arg("--default-signal")
            .arg(ecpp_tests::verify_path());
        command
            .current_dir(fixture(""))
            .args(["absent", HUGE, "--json", "--junit"]);
        command
            .arg(junit.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut first_verdict = String::new();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        stderr.read_line(&mut first_verdict).unwrap();
        assert!(
            fs::read_to_string(&junit)
                .unwrap()
                .contains("did not finish")
        );

        let kill = format!("kill -s {name} {}", child.id());
        assert_eq!(run(Command::new("sh").args(["-c", &kill])).code, 0);
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(number));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(verdicts(&report), ["unreadable", "unchecked"]);
        assert_eq!(report["stopped"], format!("SIG{name}"));
        let xml = fs::read_to_string(&junit).unwrap();
        assert!(
            xml.contains("cannot open") && xml.contains("stopped by SIG"),
            "{xml}"
        );
    }
}

#[test]
fn a_watch_sees_a_single_step_move_and_can_stop_it() {
    let n = (rug::Integer::from(3) << 20_909) + 1;
    let head = "[MPU - Primality Certificate]\nVersion 1.0\nProof for:";
    let text = format!("{head}\nN {n}\nType BLS5\nN {n}\nA[0] 5\n----\n");
    let plan = Plan::new(&read(text.as_bytes()).unwrap().1).unwrap();
    for backend in Backend::available() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let record = seen.clone();
        let watch = move |done| {
            record.lock().unwrap().push(done);
            match done > 0.0 {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        assert_eq!(plan.check(backend).watch(watch).verify(), Ok(None));
        let last = *seen.lock().unwrap().last().unwrap();
        assert!(0.0 < last && last < 0.5, "{backend}: {last}");
    }
}

#[test]
fn info_estimates_more_time_for_more_digits_without_the_work() {
    let (code, report) = report(verify().args(["--info", GOOD, HUGE, "forged/cycle.gp"]));
    let seconds = |row: usize| report["results"][row]["estimated_cpu_seconds"].as_f64();
    assert_eq!((code, seconds(2)), (3, None));
    assert!(
        Some(0.0) < seconds(0) && seconds(0) < seconds(1),
        "{report}"
    );
}
