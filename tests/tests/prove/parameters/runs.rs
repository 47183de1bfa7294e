//! Long runs: what is kept, stopping and resuming, shards, and the reports.

use std::fs;

use ecpp_tests::{fixture, gp};

use super::*;
use crate::batches::has_saved_steps;

/// A quick entry, and then the 2,048-bit group of RFC 3526, which takes long enough to be stopped.
fn quick_and_slow() -> Scratch {
    let record = fixture("../../examples/records/certificates/modp2048.cert");
    let (_, certificate) = ecpp_certificate_format::read(fs::File::open(record).unwrap()).unwrap();
    let p = certificate.n.to_string().parse().unwrap();
    with_parameters(moduli(&[safe_prime(128, 1), p]))
}

fn start_slowly(scratch: &Scratch, options: &[&str]) -> Running {
    Running::start(
        prove(scratch)
            .args(["--threads=1", "--backend=gmp"])
            .args(options),
    )
}

#[test]
fn a_killed_run_resumes_within_an_entry_and_leaves_only_certificates() {
    let scratch = quick_and_slow();
    let mut running = start_slowly(&scratch, &[]);
    wait_until("steps are saved", || has_saved_steps(&scratch, "proofs"));
    running.kill();
    running.finish();
    assert_eq!(
        column(&report(verify(&scratch), 1), "verdict"),
        ["proved", "rejected"]
    );

    let outcome = run(&mut prove(&scratch));
    assert!(outcome.stderr.contains("resuming with"), "{outcome:?}");
    assert!(outcome.stdout.ends_with("2 in all: 2 proved (1 kept)\n"));
    assert_eq!(scratch.names_in("proofs").len(), 2);
    report(verify(&scratch), 0);
}

#[test]
fn a_signal_leaves_a_report_of_what_is_done() {
    let scratch = quick_and_slow();
    let running = start_slowly(
        &scratch,
        &["--json", "--junit=report.xml", "--checkpoint=work"],
    );
    wait_until("steps are saved", || has_saved_steps(&scratch, "work"));
    running.signal("TERM");
    let outcome = running.finish();
    assert!(outcome.code == -15 && outcome.stderr.contains("to resume"));
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["stopped"], "SIGTERM");
    let verdicts = column(report["results"].as_array().unwrap(), "verdict");
    assert_eq!(verdicts, ["proved", "unchecked"]);
    assert_eq!(scratch.read("report.xml").matches("<skipped").count(), 1);
}

#[test]
fn the_time_limit_leaves_entries_undone_and_hides_no_fault() {
    // The safe prime of RFC 3526's 8,192-bit group, whose proof takes minutes.
    let formula = "2^8192 - 2^8128 - 1 + 2^64 * (floor(2^8062 * Pi) + 4743158)";
    let p = gp(&format!("default(realprecision, 3000);\nprint({formula})"));
    let slow = moduli_line(&p.parse().unwrap(), &2.into());
    let scratch = with_parameters(&slow);
    let limited = || run(prove(&scratch).args(["--json", "--time-limit=1", "--threads=1"]));
    let outcome = limited();
    assert_eq!(column(&results(&outcome, 3), "verdict"), ["unchecked"]);
    assert!(outcome.stdout.contains("time-limit") && outcome.stderr.contains("to resume"));

    scratch.write("parameters", moduli_line(&23.into(), &1.into()) + &slow);
    assert_eq!(
        column(&results(&limited(), 1), "verdict"),
        ["rejected", "unchecked"]
    );

    scratch.write("parameters", moduli(&[safe_prime(128, 1)]));
    results(
        &run(prove(&scratch).args(["--json", "--time-limit=1e9"])),
        0,
    );
}

#[test]
fn shards_share_out_the_entries_and_a_repeated_prime_stays_in_one() {
    let scratch = with_parameters(moduli(&[1, 2, 3, 1, 4].map(|seed| safe_prime(128, seed))));
    let lines = |shard| {
        let outcome = run(prove(&scratch).args(["--json", "--shard", shard]));
        column(&results(&outcome, 0), "line")
    };
    assert_eq!(lines("1/2"), [1, 3, 4]);
    report(verify(&scratch), 1);
    assert_eq!(lines("2/2"), [2, 5]);
    assert!(lines("9/9").is_empty());
    report(verify(&scratch), 0);
}

#[test]
fn a_collection_under_other_names_and_formats_is_kept_as_it_is() {
    let (p, other) = (safe_prime(256, 5), safe_prime(256, 6));
    let scratch = with_parameters(moduli(&[p.clone(), other.clone()]));
    fs::create_dir_all(scratch.path("proofs/a/b")).unwrap();
    scratch.write("proofs/a/b/first", certificate(&p, &[]));
    scratch.write("proofs/a/p.gp", certificate(&other, &["--format=pari"]));
    scratch.write(
        "proofs/half.gp",
        certificate(&(other >> 1u32), &["--format=pari"]),
    );
    scratch.write("proofs/README", "Proofs of our groups.");
    let before = scratch.files_in("proofs");
    assert_eq!(column(&report(prove(&scratch), 0), "kept"), [true, true]);
    assert_eq!(scratch.files_in("proofs"), before);
    report(verify(&scratch), 0);
}

#[test]
fn the_junit_report_has_a_case_an_entry_and_is_never_stale() {
    let good = moduli(&[safe_prime(128, 1)]);
    let scratch = with_parameters(good.clone() + &moduli_line(&23.into(), &1.into()));
    let with_report = || run(prove(&scratch).arg("--junit=report.xml")).code;
    assert_eq!(with_report(), 1);
    let xml = scratch.read("report.xml");
    assert!(xml.contains(r#"tests="2""#) && xml.contains(r#"failures="1""#));
    assert!(xml.contains("line 2 (moduli, 5 bits)"));

    scratch.write("parameters", good);
    assert_eq!(with_report(), 0);
    scratch.write("parameters", "no parameters");
    assert_eq!(with_report(), 2);
    assert!(!scratch.read("report.xml").contains("line 1 (moduli"));

    let outcome = run(prove(&scratch).arg("--junit=parameters"));
    assert_fails(&outcome, 2, "will not overwrite");
}

#[test]
fn one_bar_gives_the_time_left_for_the_whole_file() {
    let scratch = Scratch::new();
    fs::copy(fixture("parameters/moduli"), scratch.path("moduli")).unwrap();
    let line = r#""$PROVE" --parameters moduli --output-dir proofs --threads 1 --backend gmp"#;
    let screen = scratch.on_a_terminal(line);
    assert!(screen.contains("of 3 entries, about"), "{screen}");
}
