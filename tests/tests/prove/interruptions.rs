//! Runs that are killed, stopped or out of disk, and then resumed.

use std::thread;
use std::time::Duration;

use ecpp_tests::{prove_path, run};
use rug::Integer;

use crate::support::*;

const JOURNAL: &str = "work/journal-a.log";

fn records(scratch: &Scratch, journal: &str) -> usize {
    scratch.read(journal).matches('\n').count()
}

#[test]
fn a_proof_outlives_dozens_of_kills_at_random_moments() {
    let mut moments = random(6);
    let mut kills = 0;
    for n in (0..).map(|seed| random_prime(400, seed).to_string()) {
        let scratch = Scratch::new();
        while !scratch.path("n.cert").exists() {
            let threads = (1 + moments.below(3)).to_string();
            let backend = ["auto", "auto", "gmp"][moments.below(3) as usize];
            let options = [
                "--checkpoint=work",
                "-on.cert",
                "--threads",
                &threads,
                "--backend",
                backend,
            ];
            let before = records(&scratch, JOURNAL);
            let mut running = Running::start(scratch.prove(&options).arg(&n));
            // Half of the runs get to save something first, so the test ends on any machine.
            if moments.below(2) == 0 {
                wait_until("there is progress", || {
                    records(&scratch, JOURNAL) > before || scratch.path("n.cert").exists()
                });
            }
            thread::sleep(Duration::from_micros(moments.below(15_000).into()));
            running.kill();
            let outcome = running.finish();
            assert!(
                outcome.code <= 0 && !outcome.stderr.contains("damaged"),
                "{outcome:?}"
            );
            assert!(records(&scratch, JOURNAL) >= before);
            kills += u32::from(outcome.code != 0);
        }
        assert_proves(&scratch.read("n.cert"), &n);
        if kills >= 48 {
            break;
        }
    }
}

#[test]
fn a_1000_digit_proof_that_is_killed_three_times_resumes_each_time() {
    let (scratch, n) = (Scratch::new(), random_prime(1000, 7).to_string());
    let arguments = [&n, "--checkpoint=work", "-on.cert"];
    for turn in 0..3 {
        let before = scratch.read(JOURNAL);
        let mut running = Running::start(&mut scratch.prove(&arguments));
        let goal = before.matches('\n').count() + 8;
        wait_until("more is saved", || records(&scratch, JOURNAL) >= goal);
        running.kill();
        let outcome = running.finish();
        assert_eq!(outcome.code, -9, "{outcome:?}");
        assert_eq!(outcome.stderr.contains("resuming"), turn > 0, "{outcome:?}");
        let whole_lines = before.rsplit_once('\n').unwrap_or_default().0;
        assert!(scratch.read(JOURNAL).starts_with(whole_lines));
        assert!(!scratch.path("n.cert").exists());
    }
    let outcome = scratch.run(&arguments);
    assert!(
        outcome.code == 0 && outcome.stderr.contains("resuming"),
        "{outcome:?}"
    );
    assert_proves(&scratch.read("n.cert"), &n);
}

#[test]
fn a_full_disk_stops_the_run_and_loses_nothing() {
    let (scratch, n) = (Scratch::new(), random_prime(300, 8).to_string());
    let mut saved = 0;
    for blocks in [0, 4, 12] {
        let mut limited = scratch.command("sh");
        limited.args([
            "-c",
            &format!(r#"ulimit -f {blocks}; exec "$0" "$1" --checkpoint work"#),
        ]);
        let outcome = run(limited.arg(prove_path()).arg(&n));
        assert_fails(&outcome, 3, "cannot write work/journal-a.log");
        assert_fails(&outcome, 3, "to resume");
        assert_eq!(records(&scratch, JOURNAL) > saved, blocks > 0);
        saved = records(&scratch, JOURNAL);
    }
    let outcome = scratch.run(&[&n, "--checkpoint", "work"]);
    assert_proves(&outcome.stdout, &n);
    assert!(
        outcome.stderr.contains("resuming") && !outcome.stderr.contains("damaged"),
        "{outcome:?}"
    );
}

#[test]
fn a_signal_says_how_to_resume_and_then_kills() {
    for (signal, code) in [("INT", -2), ("TERM", -15)] {
        let scratch = Scratch::new();
        let running =
            Running::start(&mut scratch.prove(&[LARGE_PRIME, "--checkpoint=work", "-on.cert"]));
        wait_until("the run has started", || records(&scratch, JOURNAL) > 0);
        running.signal(signal);
        assert_fails(
            &running.finish(),
            code,
            "run the same command again to resume from the checkpoint in work",
        );
        assert_eq!(
            scratch.files_in(".").len(),
            1,
            "only the checkpoint is left"
        );
    }
}

#[test]
fn a_folder_that_a_live_run_holds_is_refused_untouched() {
    let scratch = Scratch::new();
    let arguments = [LARGE_PRIME, "--checkpoint=work"];
    let holder = Running::start(&mut scratch.prove(&arguments));
    wait_until("the run has started", || {
        scratch.path("work/work.log").exists()
    });
    holder.signal("STOP");
    thread::sleep(Duration::from_millis(100));
    let before = scratch.files_in("work");
    assert_fails(&scratch.run(&arguments), 2, "another run is using it");
    assert_eq!(scratch.files_in("work"), before);
}

#[test]
fn a_long_step_is_saved_as_it_goes() {
    let (scratch, n) = (Scratch::new(), random_prime(1000, 11).to_string());
    let arguments = [&n, "--checkpoint=work", "--threads=1", "--backend=gmp"];
    let mut first = Running::start(&mut scratch.prove(&arguments));
    wait_until("the run has started", || records(&scratch, JOURNAL) > 0);
    wait_until("some work is saved", || {
        // Standing still makes a step a long one on any machine.
        first.signal("STOP");
        thread::sleep(Duration::from_millis(2100));
        first.signal("CONT");
        thread::sleep(Duration::from_millis(30));
        first.signal("STOP");
        records(&scratch, "work/work.log") > 0
    });
    first.kill();
    first.finish();
    let (saved, steps) = (scratch.read("work/work.log"), records(&scratch, JOURNAL));

    let second = Running::start(&mut scratch.prove(&arguments));
    wait_until("the next step is finished", || {
        records(&scratch, JOURNAL) > steps + 1
    });
    second.signal("TERM");
    assert!(!second.finish().stderr.contains("damaged"));
    assert!(
        !scratch.read("work/work.log").starts_with(&saved),
        "the step's work is dropped"
    );
}

#[test]
fn a_large_number_has_a_checkpoint_until_its_certificate_is_safe() {
    let scratch = Scratch::new();
    let n = (Integer::from(9097) << 6670u32) + 1u32;
    let arguments = [LARGE_EASY_PRIME, "--format=json"];
    let unwritten = scratch.run(&[&arguments[..], &["-o/dev/full"]].concat());
    assert_fails(
        &unwritten,
        3,
        &format!(
            "keeping a checkpoint in {}",
            scratch.path("state/ecpp").display()
        ),
    );
    assert_fails(&unwritten, 3, "to resume");
    assert_eq!(scratch.files_in("state/ecpp").len(), 1);
    assert_proves(&scratch.run(&arguments).stdout, &n);
    assert_fails(&scratch.run(&["10^2000+1"]), 1, "composite");
    assert_eq!(scratch.files_in("state/ecpp"), []);

    scratch.write("file", "");
    let homeless = run(scratch
        .prove(&arguments)
        .env("XDG_STATE_HOME", scratch.path("file")));
    assert_proves(&homeless.stdout, &n);
    assert!(
        homeless.stderr.contains("going on with no checkpoint"),
        "{homeless:?}"
    );
}

#[test]
fn a_certificate_that_is_only_on_the_screen_keeps_its_checkpoint() {
    let scratch = Scratch::new();
    let line = format!(r#""$PROVE" '{LARGE_EASY_PRIME}' --format=mpu -q"#);
    for ending in ["", "-o /dev/tty > /dev/null"] {
        let screen = scratch.on_a_terminal(&format!("{line} {ending}"));
        let is_told = screen.contains("Proof for:") && screen.contains("again with -o FILE");
        assert!(is_told, "{screen}");
        assert_eq!(scratch.names_in("state/ecpp").len(), 1);
    }
    // What the user has put in the folder stays.
    let folder = format!("state/ecpp/{}", scratch.names_in("state/ecpp")[0]);
    assert_eq!(scratch.on_a_terminal(&format!("{line} -o {folder}/n")), "");
    assert_eq!(scratch.names_in(&folder), ["n"]);
}

#[test]
fn running_out_of_memory_says_how_to_resume() {
    // The least room in which the program starts depends on the build, and a proof needs more.
    let scratch = Scratch::new();
    let limited = |kilobytes, n| {
        let prove = format!(r#""$PROVE" {n} --threads=1 --checkpoint={kilobytes}-{n}"#);
        run(&mut scratch.shell(&format!("ulimit -c 0; ulimit -v {kilobytes}; exec {prove}")))
    };
    let mut limits = (4_000..200_000).step_by(500);
    let least = limits.find(|&kilobytes| limited(kilobytes, "2^127-1").code == 0);
    let outcome = limited(least.unwrap() + 500, LARGE_PRIME);
    assert_fails(&outcome, -1, "if memory ran out");
    assert_fails(&outcome, -1, "to resume from the checkpoint in");
}

#[test]
fn a_file_system_without_locks_stops_nothing() {
    let scratch = Scratch::new();
    let source = "#include <errno.h>\nint flock(int file, int how) { errno = CODE; return -1; }";
    scratch.write("flock.c", source);
    for code in ["ENOLCK", "ENOSYS", "524"] {
        let outcome = run(&mut scratch.shell(&format!(
            r#"cc -shared -fPIC -DCODE={code} flock.c -o flock.so &&
               LD_PRELOAD=./flock.so "$PROVE" '{LARGE_EASY_PRIME}' --format=mpu -o n.mpu"#
        )));
        assert_fails(&outcome, 0, "nothing keeps a second run out");
        assert_eq!(scratch.files_in("state/ecpp"), []);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let scratch = Scratch::new();
    let line = format!(r#"trap '' INT; exec "$PROVE" '{LARGE_PRIME}' --checkpoint=work"#);
    let running = Running::start(&mut scratch.shell(&line));
    wait_until("the run has started", || records(&scratch, JOURNAL) > 0);
    // Of two that are pending, the lower is handled first.
    running.signal("INT");
    running.signal("TERM");
    assert_fails(&running.finish(), -15, "stopped by SIGTERM");
}
