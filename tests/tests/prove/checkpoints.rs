//! Checkpoints that are old, damaged, or somebody else's.

mod listing;
mod neighbours;

use std::fs;

use ecpp_tests::{Outcome, fixture};
use sha2::{Digest, Sha256};

use crate::support::*;

/// The number of the fixture `checkpoint-1/journal.log`, a finished run.
const N: &str = "100000000000000000000000000000000000000000000000000000006471";
const JOURNALS: [&str; 2] = ["work/journal-a.log", "work/journal-b.log"];

fn journal() -> Vec<String> {
    let text = fs::read_to_string(fixture("checkpoint-1/journal.log")).unwrap();
    text.split_inclusive('\n').map(String::from).collect()
}

fn with_journals(a: &[String], b: &[String]) -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("work")).unwrap();
    scratch.write(JOURNALS[0], a.concat());
    scratch.write(JOURNALS[1], b.concat());
    scratch
}

fn resume(scratch: &Scratch) -> Outcome {
    scratch.run(&[N, "--checkpoint", "work"])
}

/// The run succeeded with nothing left to find, and both journals are whole again.
fn assert_nothing_lost(scratch: &Scratch, outcome: &Outcome) {
    assert_proves(&outcome.stdout, &N);
    assert!(
        outcome
            .stderr
            .contains("resuming with 6 steps and 6 curves"),
        "{outcome:?}"
    );
    for name in JOURNALS {
        assert_eq!(scratch.read(name), journal().concat());
    }
}

/// The journal with one edit, and a checksum that matches it.
fn forged(old: &str, new: &str) -> Vec<String> {
    let mut lines = journal();
    let line = lines.iter_mut().rfind(|line| line.contains(old)).unwrap();
    let rest = line
        .trim_end()
        .split_once(' ')
        .unwrap()
        .1
        .replacen(old, new, 1);
    *line = format!("{:.16x} {rest}\n", Sha256::digest(&rest));
    lines
}

fn garbled(lines: &[usize]) -> Vec<String> {
    let mut journal = journal();
    for line in lines {
        journal[line - 1].replace_range(30..31, "\0");
    }
    journal
}

#[test]
fn version_1_resumes() {
    let scratch = with_journals(&journal(), &journal());
    let outcome = resume(&scratch);
    assert_nothing_lost(&scratch, &outcome);
    assert!(!outcome.stderr.contains("damaged"));
}

#[test]
fn the_time_of_a_resumed_run_is_not_passed_off_as_that_of_the_proof() {
    let fresh = Scratch::new();
    for (scratch, steps) in [(with_journals(&journal(), &journal()), 6), (fresh, 0)] {
        let outcome = scratch.run(&[N, "--checkpoint=work", "--stats=s.json", "--plot=p.svg"]);
        assert_proves(&outcome.stdout, &N);
        assert_eq!(scratch.json("s.json")["steps_resumed"], steps);
        assert_eq!(scratch.read("p.svg").contains("since resuming"), steps > 0);
    }
}

#[test]
fn a_journal_torn_anywhere_loses_only_its_last_record() {
    let whole = journal().concat();
    for length in (0..whole.len()).step_by(61) {
        let torn = [whole[..length].to_owned()];
        let scratch = with_journals(&torn, &torn);
        let outcome = resume(&scratch);
        assert_proves(&outcome.stdout, &N);
        assert!(!outcome.stderr.contains("damaged"), "{length}: {outcome:?}");
        let kept = torn[0].rfind('\n').map_or(0, |end| end + 1);
        assert!(scratch.read(JOURNALS[0]).starts_with(&whole[..kept]));
        assert!(!resume(&scratch).stderr.contains("damaged"), "{length}");
    }
}

#[test]
fn damage_is_named_and_mended_from_the_other_journal() {
    let scratch = with_journals(&garbled(&[2]), &garbled(&[1, 3, 4]));
    let outcome = resume(&scratch);
    assert_nothing_lost(&scratch, &outcome);
    assert!(
        outcome
            .stderr
            .contains("journal-a.log is damaged at line 2;"),
        "{outcome:?}"
    );
    assert!(
        outcome
            .stderr
            .contains("journal-b.log is damaged at lines 1 to 4;"),
        "{outcome:?}"
    );
    assert_eq!(
        scratch.read("work/journal-a.damaged"),
        garbled(&[2]).concat()
    );

    fs::remove_file(scratch.path(JOURNALS[0])).unwrap();
    let outcome = resume(&scratch);
    assert_nothing_lost(&scratch, &outcome);
    assert!(
        outcome.stderr.contains("records are missing"),
        "{outcome:?}"
    );
}

#[test]
fn a_record_lost_from_both_journals_is_found_again() {
    for line in 1..=journal().len() {
        let scratch = with_journals(&garbled(&[line]), &garbled(&[line]));
        let outcome = resume(&scratch);
        assert_proves(&outcome.stdout, &N);
        assert!(
            outcome.stderr.contains(&format!("damaged at line {line};")),
            "{outcome:?}"
        );
        assert_eq!(resume(&scratch).stdout, outcome.stdout, "line {line}");
    }
}

#[test]
fn a_false_curve_is_found_again_and_the_chain_below_it_is_kept() {
    let lines = forged(r#""j":""#, r#""j":"1"#);
    let scratch = with_journals(&lines, &lines);
    assert_proves(&resume(&scratch).stdout, &N);
    let added = scratch.read(JOURNALS[0]).replace(&lines.concat(), "");
    assert!(
        added.lines().count() == 1 && added.contains("witness"),
        "{added}"
    );
}

fn with_checks(journal: &[String]) -> Scratch {
    let scratch = with_journals(journal, journal);
    fs::copy(
        fixture("checkpoint-1/checked.log"),
        scratch.path("work/checked.log"),
    )
    .unwrap();
    scratch
}

#[test]
fn a_check_is_saved_and_not_repeated() {
    let checks = |scratch: &Scratch| {
        let outcome = scratch.run(&[N, "--checkpoint=work", "--stats=stats.json"]);
        assert_proves(&outcome.stdout, &N);
        scratch.json("stats.json")["phases"]["self_check"]["items"].clone()
    };
    let scratch = with_journals(&journal(), &journal());
    assert_eq!([checks(&scratch), checks(&scratch)], [6, 0]);
    assert_eq!(checks(&with_checks(&journal())), 0);
}

#[test]
fn a_saved_check_vouches_for_no_other_curve() {
    let outcome = resume(&with_checks(&forged(r#""j":""#, r#""j":"1"#)));
    assert_fails(&outcome, 3, "failed its self-check");
    assert_fails(&outcome, 3, "remove the journals in work");
}

#[test]
fn the_status_tells_how_far_a_run_has_come_and_changes_nothing() {
    let status = |scratch: &Scratch| {
        let before = scratch.files_in("work");
        let outcome = scratch.run(&["--status", "work"]);
        assert_eq!(
            (outcome.code, scratch.files_in("work")),
            (0, before),
            "{outcome:?}"
        );
        outcome.stdout
    };
    let begun = status(&with_journals(&journal()[..3], &journal()[..3]));
    for words in [
        "(60 digits)",
        "stopped",
        "0 found, 0 checked",
        "%, with about",
    ] {
        assert!(begun.contains(words), "{begun}");
    }
    let finished = status(&with_checks(&journal()));
    for words in ["finished", "6 steps", "6 found, 6 checked"] {
        assert!(finished.contains(words), "{finished}");
    }

    let scratch = Scratch::new();
    assert_fails(&scratch.run(&["--status", "absent"]), 2, "absent");
    assert_fails(&scratch.run(&["--status", "."]), 2, "no journal");
    let _running =
        Running::start(&mut scratch.prove(&[LARGE_PRIME, "--checkpoint=work", "--threads=1"]));
    wait_until("the run has begun", || {
        !scratch.read(JOURNALS[1]).is_empty()
    });
    assert!(
        scratch
            .run(&["--status", "work"])
            .stdout
            .contains("running")
    );
}

#[test]
fn a_folder_that_is_not_for_this_run_is_refused_untouched() {
    let cases = [
        (
            journal(),
            ["2^127-1", "--format=primo"],
            "belongs to another number",
        ),
        (
            journal(),
            ["91", "--format=primo"],
            "belongs to another number",
        ),
        (
            garbled(&[1]),
            ["2^127-1", "--format=primo"],
            "belongs to another number",
        ),
        (journal(), [N, "--format=pari"], "cannot express its step"),
        (
            forged(r#""version":1"#, r#""version":2"#),
            [N, "--format=primo"],
            "version 2",
        ),
        (
            forged(r#""cut""#, r#""graft""#),
            [N, "--format=primo"],
            "is unknown",
        ),
    ];
    for (lines, [n, format], words) in cases {
        let scratch = with_journals(&lines, &lines);
        let before = scratch.files_in("work");
        assert_fails(&scratch.run(&[n, format, "--checkpoint", "work"]), 2, words);
        assert_eq!(scratch.files_in("work"), before);
    }
}

#[test]
fn a_checkpoint_does_not_change_the_certificate() {
    let (scratch, n) = (Scratch::new(), random_prime(200, 5));
    let plain = certificate(&n, &[]);
    for _fresh_then_finished in 0..2 {
        assert_eq!(
            scratch.run(&[&n.to_string(), "--checkpoint", "a/b"]).stdout,
            plain
        );
    }
    assert_fails(
        &scratch.run(&["91", "--checkpoint", "typo"]),
        1,
        "composite",
    );
    assert_proves(&scratch.run(&["97", "--checkpoint", "typo"]).stdout, &97);
    scratch.write("file", "");
    assert_fails(&scratch.run(&["7", "--checkpoint", "file"]), 3, "file");
}
