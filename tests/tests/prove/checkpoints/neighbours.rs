//! A checkpoint among the user's files, and among other runs.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use ecpp_tests::{fixture, run};
use sha2::{Digest, Sha256};

use super::{JOURNALS, N, journal, resume, with_journals};
use crate::support::*;

const NAMES: [&str; 8] = [
    "checked.log",
    "floors-1.log",
    "floors-3.log",
    "journal-a.damaged",
    "live-run.log",
    "lock",
    "work.damaged",
    "work.log",
];

#[test]
fn the_users_files_are_left_alone_whatever_their_names() {
    for content in ["notes\n", "123"] {
        let scratch = Scratch::new();
        for name in NAMES.iter().chain(&[".prove-backup"]) {
            scratch.write(name, content);
        }
        let before = scratch.files_in(".");
        let outcome = scratch.run(&["91", "--checkpoint=."]);
        assert_fails(&outcome, 1, "work.log is not ours, and is left alone");
        assert_eq!(scratch.files_in("."), before);

        for _fresh_then_finished in 0..2 {
            assert_proves(&scratch.run(&[N, "--checkpoint=."]).stdout, &N);
            let mut after = scratch.files_in(".");
            after.retain(|(name, _)| !["journal-a.log", "journal-b.log"].contains(&name.as_str()));
            assert_eq!(after, before);
        }
    }
}

#[test]
fn an_empty_file_that_was_there_first_stays() {
    let scratch = Scratch::new();
    scratch.write("lock", "");
    scratch.write("work.log", "");
    assert_fails(&scratch.run(&["91", "--checkpoint=."]), 1, "composite");
    assert_eq!(scratch.names_in("."), ["lock", "work.log"]);
}

#[test]
fn a_journal_that_is_the_users_is_refused_untouched() {
    let scratch = Scratch::new();
    scratch.write("journal-b.log", "Dear diary\n");
    let outcome = scratch.run(&["91", "--checkpoint=."]);
    assert_fails(&outcome, 2, "its journal-b.log is no journal of ours");
    assert_eq!(
        scratch.files_in("."),
        [("journal-b.log".into(), b"Dear diary\n".into())]
    );
}

#[test]
fn a_damaged_journal_is_kept_under_a_free_name() {
    let scratch = with_journals(&["overwritten\n".into()], &journal());
    scratch.write("work/journal-a.damaged", "notes");
    super::assert_nothing_lost(&scratch, &resume(&scratch));
    assert_eq!(scratch.read("work/journal-a.damaged"), "notes");
    assert_eq!(scratch.read("work/journal-a.2.damaged"), "overwritten\n");
}

#[test]
fn journals_of_different_runs_keep_the_longer_chain() {
    let read = |name: &str| fs::read_to_string(fixture("traps").join(name)).unwrap();
    let n = read("mixed-journals.n.txt");
    let [long, short, checked] = ["journal-a", "journal-b", "checked"]
        .map(|name| read(&format!("mixed-journals.work/{name}.log")));
    // Two runs with no lock between them write to the same files.
    let both = short.clone() + &long;
    for (a, b) in [(&long, &short), (&short, &long), (&both, &both)] {
        let scratch = with_journals(std::slice::from_ref(a), std::slice::from_ref(b));
        scratch.write("work/checked.log", &checked);
        assert!(
            scratch
                .run(&["--status", "work"])
                .stdout
                .contains("20 steps")
        );
        for is_first in [true, false] {
            let outcome = scratch.run(&[n.trim(), "--checkpoint=work"]);
            assert_proves(&outcome.stdout, &n.trim());
            assert!(
                outcome.stderr.contains("resuming with 20 steps"),
                "{outcome:?}"
            );
            assert_eq!(outcome.stderr.contains("of different runs"), is_first);
        }
        assert_eq!(scratch.read(JOURNALS[0]), scratch.read(JOURNALS[1]));
        assert_eq!(&scratch.read("work/journal-b.damaged"), b);
    }
}

fn line(number: usize, json: &str) -> String {
    let rest = format!("{number} {json}");
    format!("{:.16x} {rest}\n", Sha256::digest(&rest))
}

/// Rewrites the live run's record in place, as if that run were on another machine.
fn move_to_another_node(scratch: &Scratch) {
    let text = scratch.read("work/live-run.log");
    let json = text.trim_end().splitn(3, ' ').last().unwrap();
    let moved = json.replace(r#""machine":""#, r#""machine":"elsewhere "#);
    scratch.write("work/live-run.log", line(0, &moved));
}

#[test]
fn a_live_run_is_seen_though_its_lock_is_not() {
    let (scratch, arguments) = (
        Scratch::new(),
        [
            LARGE_PRIME,
            "--checkpoint=work",
            "--threads=1",
            "--backend=gmp",
        ],
    );
    let mut first = Running::start(&mut scratch.prove(&arguments));
    wait_until("the run has started", || {
        scratch.path("work/work.log").exists()
    });
    first.signal("STOP");
    // The next run locks another file, as it would where locks are local to a node.
    fs::remove_file(scratch.path("work/lock")).unwrap();
    let status = |folder| scratch.run(&["--backend=gmp", "--status", folder]).stdout;
    assert!(status("work").contains("running on "));
    assert_fails(&scratch.run(&arguments), 2, "another run is using it on ");
    assert_eq!(run(&mut scratch.shell("cp -r work copy")).code, 0);
    assert!(status("copy").contains("stopped"));

    let record = scratch.read("work/live-run.log");
    move_to_another_node(&scratch);
    first.signal("CONT");
    wait_until("a beat is seen", || {
        let text = status("work");
        assert!(!text.contains("stopped"), "{text}");
        text.contains("running on ")
    });

    first.kill();
    first.finish();
    let file = File::options()
        .append(true)
        .open(scratch.path("work/live-run.log"));
    let an_hour_ago = SystemTime::now() - Duration::from_secs(3600);
    file.unwrap().set_modified(an_hour_ago).unwrap();
    assert!(status("work").contains("stopped"));
    scratch.write("work/live-run.log", record);
    assert!(status("work").contains("stopped"));
}

#[test]
fn a_run_elsewhere_that_has_only_just_fallen_silent_is_warned_of() {
    let scratch = with_journals(&journal(), &journal());
    let inode = std::os::unix::fs::MetadataExt::ino(&scratch.path("work").metadata().unwrap());
    let record = fs::read_to_string(fixture("checkpoint-1/live-run.json")).unwrap();
    let record = record.trim_end().replace("424242", &inode.to_string());
    scratch.write("work/live-run.log", line(0, &record));
    // A clock that runs ahead keeps the record fresh, however slow this machine is.
    let file = File::options()
        .append(true)
        .open(scratch.path("work/live-run.log"));
    let ahead = SystemTime::now() + Duration::from_secs(3600);
    file.unwrap().set_modified(ahead).unwrap();
    let outcome = resume(&scratch);
    assert_proves(&outcome.stdout, &N);
    assert!(
        outcome
            .stderr
            .contains("a run on node7 (process 4711) was live"),
        "{outcome:?}"
    );
    assert!(!scratch.path("work/live-run.log").exists());
}

#[test]
fn a_limit_on_addresses_leaves_room_for_the_checkpoints_threads() {
    for kilobytes in [500_000, 1_000_000] {
        let scratch = Scratch::new();
        let line =
            format!(r#"ulimit -v {kilobytes}; "$PROVE" 10^99+289 --threads 16 --checkpoint ck"#);
        let outcome = run(&mut scratch.shell(&line));
        assert_eq!(outcome.code, 0, "{outcome:?}");
    }
}
