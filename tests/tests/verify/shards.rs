//! Shards, receipts and merging.

use std::fs;
use std::path::{Path, PathBuf};

use ecpp_certificate_format::read;
use ecpp_tests::{Outcome, fixture, fixtures_in, run, verify};
use ecpp_verifier::{Backend, Plan, Shard, outline};
use serde_json::{Value, json};

fn certificate() -> PathBuf {
    fixture("generated/0183-digits-mpu.mpu")
}

fn receipt(certificate: &Path, shard: &str, options: &[&str]) -> Value {
    let outcome = run(verify()
        .arg(certificate)
        .args(["--json", "--shard", shard])
        .args(options));
    assert_eq!(outcome.code, 3, "{outcome:?}");
    serde_json::from_str(&outcome.stdout).unwrap()
}

/// Merges receipts from files called `a`, `b`, …
fn merge(receipts: &[&Value]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let mut command = verify();
    command
        .current_dir(&folder)
        .arg(certificate())
        .arg("--merge");
    for (receipt, name) in receipts.iter().zip('a'..) {
        fs::write(folder.path().join(name.to_string()), receipt.to_string()).unwrap();
        command.arg(name.to_string());
    }
    run(&mut command)
}

#[test]
fn receipts_from_different_machines_merge_in_any_order() {
    let first = receipt(&certificate(), "1/3", &["--portable"]);
    let second = receipt(&certificate(), "2/3", &["--threads", "1"]);
    let outcome = merge(&[&receipt(&certificate(), "3/3", &[]), &first, &second]);
    assert!(
        outcome.code == 0 && outcome.stdout.contains("rests on the machines"),
        "{outcome:?}"
    );
}

#[test]
fn a_shard_never_exits_0() {
    for path in [certificate(), fixture("generated/0003-digits-pari.gp")] {
        for shard in ["1/1", "1000/1000"] {
            let outcome = run(verify().arg(&path).args(["--shard", shard]));
            assert!(
                outcome.code == 3 && outcome.stdout.contains("PARTIAL"),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn every_shard_sees_a_broken_link_and_exactly_one_a_bad_point() {
    let codes = |name| {
        let code = |shard| run(verify().arg(fixture(name)).args(["--shard", shard])).code;
        let mut codes = ["1/3", "2/3", "3/3"].map(code);
        codes.sort();
        codes
    };
    assert_eq!(codes("forged/step-missing.gp"), [1, 1, 1]);
    assert_eq!(codes("forged/last-point-moved.gp"), [1, 3, 3]);
}

#[test]
fn missing_repeated_and_foreign_receipts_are_named() {
    let [first, second, third] =
        ["1/2", "2/2", "2/3"].map(|shard| receipt(&certificate(), shard, &[]));
    let copy = tempfile::NamedTempFile::new().unwrap();
    fs::write(
        &copy,
        fs::read_to_string(certificate()).unwrap() + "# a comment\n",
    )
    .unwrap();
    let foreign = receipt(copy.path(), "2/2", &[]);
    let altered = |field: &str, value: Value| {
        let mut altered = second.clone();
        altered[field] = value;
        altered
    };
    for (receipts, fault) in [
        (vec![&first], "missing: shard 2/2"),
        (vec![&first, &second, &first], "c: shard 1/2 is repeated"),
        (vec![&first, &foreign], "b is foreign"),
        (vec![&first, &second, &foreign], "c is foreign"),
        (vec![&foreign], "every shard is missing"),
        (vec![&first, &third], "b: shard 2/3 is from another split"),
        (
            vec![&first, &altered("proof_sha256", json!("00"))],
            "b: shard 2/2 is foreign",
        ),
        (
            vec![&first, &altered("receipt_version", json!(2))],
            "unknown receipt version 2",
        ),
        (
            vec![&first, &altered("checked_steps", json!([]))],
            "no receipt covers step",
        ),
    ] {
        let outcome = merge(&receipts);
        assert!(
            outcome.code == 1 && outcome.stdout.contains(fault),
            "{fault}: {outcome:?}"
        );
    }
    for malformed in [json!({"verdict": "proved"}), altered("shard", json!("3/2"))] {
        let outcome = merge(&[&first, &malformed]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains("b: not a receipt"),
            "{outcome:?}"
        );
    }
}

#[test]
fn version_1_receipts_are_still_written_and_read() {
    let paths = fixtures_in("receipts");
    for path in &paths {
        let stored: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        assert_eq!(
            receipt(&certificate(), stored["shard"].as_str().unwrap(), &[]),
            stored
        );
    }
    assert_eq!(
        run(verify().arg(certificate()).arg("--merge").args(paths)).code,
        0
    );
}

#[test]
fn shares_partition_the_steps_and_balance_the_cost() {
    let file = fs::File::open(fixture("generated/1001-digits-pari.gp")).unwrap();
    let certificate = read(file).unwrap().1;
    let plan = Plan::new(&certificate).unwrap();
    let cost = |step: &usize| {
        certificate.steps[step - 1]
            .n
            .as_ref()
            .unwrap()
            .bits()
            .pow(3)
    };
    let count = 7;
    let check = |index| {
        plan.check_shard(
            Shard::new(index, count).unwrap(),
            Backend::fastest(),
            |_| (),
        )
    };
    let receipts: Vec<_> = (1..=count).map(|index| check(index).unwrap()).collect();
    let mut steps: Vec<_> = receipts
        .iter()
        .flat_map(|r| r.checked_steps().to_vec())
        .collect();
    steps.sort();
    assert_eq!(steps, Vec::from_iter(1..=plan.steps()));
    let fair = steps.iter().map(cost).sum::<u64>() / count as u64;
    for receipt in &receipts {
        assert!(receipt.checked_steps().iter().map(cost).sum::<u64>() < fair + fair / 10);
    }
    assert_eq!(plan.merge(&receipts), Ok(certificate.n));
}

#[test]
fn the_certificate_may_follow_the_receipts() {
    let receipts = fixtures_in("receipts");
    let outcome = run(verify().arg("--merge").args(receipts).arg(certificate()));
    assert_eq!(outcome.code, 0, "{outcome:?}");
}

#[test]
fn shares_are_balanced_over_all_the_proofs() {
    // Each has a single step, so balance within a proof would give them all to the first shard.
    let file = fs::File::open(fixture("generated/0039-digits-mpu-bls5.mpu")).unwrap();
    let steps = [outline(&read(file).unwrap().1).unwrap()[0].1];
    let mut times_dealt = [0; 12];
    for index in 1..=4 {
        let shares = Shard::new(index, 4).unwrap().deal(&[&steps[..]; 12]);
        assert_eq!(shares.concat().len(), 3);
        for (times, share) in times_dealt.iter_mut().zip(shares) {
            *times += share.len();
        }
    }
    assert_eq!(times_dealt, [1; 12]);
}

/// Runs `verify` on a manifest of four records, two of them alike, in the folder of its receipts.
fn on_list(arguments: &[&str]) -> Outcome {
    let mut command = verify();
    command.current_dir(fixture("list-receipts"));
    run(command.args(["--manifest", "records.toml"]).args(arguments))
}

/// Merges the stored receipt of the first shard with another.
fn merge_list(second: &str) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, second).unwrap();
    on_list(&["--merge", "1-of-2.json", file.path().to_str().unwrap()])
}

#[test]
fn version_1_receipts_of_a_list_are_still_written_and_read() {
    for index in [1, 2] {
        let stored = fs::read(fixture(&format!("list-receipts/{index}-of-2.json"))).unwrap();
        let stored: Value = serde_json::from_slice(&stored).unwrap();
        let outcome = on_list(&["--json", &format!("--shard={index}/2")]);
        let written: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(outcome.code, 3);
        for field in ["list_receipt_version", "shard", "proofs"] {
            assert_eq!(written[field], stored[field]);
        }
    }
    let outcome = on_list(&["--merge", "2-of-2.json", "1-of-2.json"]);
    let caveats = outcome.stdout.matches("rests on the machines").count();
    assert_eq!((outcome.code, caveats), (0, 4));
}

#[test]
fn a_merged_list_is_proved_only_as_far_as_its_shards_came() {
    let second = |options: &[&str]| on_list(&[&["--json", "--shard=2/2"], options].concat()).stdout;
    let honest = second(&[]);
    let other_split = on_list(&["--json", "--shard=2/3", "--time-limit=0"]).stdout;
    let stopped = second(&["--time-limit=0"]);
    for (receipt, code, words) in [
        (stopped.clone(), 3, "shard 2/2 left it undone"),
        (
            stopped.replace("\"unchecked\"", "\"rejected\""),
            1,
            "reports: ",
        ),
        (other_split, 1, "missing: shard 2/2"),
        (honest.replace("2/2", "1/2"), 1, "is repeated"),
        (
            honest.replace("file_sha256\": \"", "file_sha256\": \"0"),
            1,
            "is foreign",
        ),
        (
            honest.replace("list_receipt_version\": 1", "list_receipt_version\": 2"),
            2,
            "unknown version",
        ),
    ] {
        let outcome = merge_list(&receipt);
        let output = outcome.stdout + &outcome.stderr;
        assert!(outcome.code == code && output.contains(words), "{output}");
        assert!(!output.contains("PROVED"), "{output}");
    }
}

#[test]
fn a_merge_says_that_a_shard_used_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    for is_resumed in [false, true] {
        let outcome = merge_list(&on_list(&["--json", "--shard=2/2", "--checkpoint", path]).stdout);
        assert_eq!(
            (outcome.code, outcome.stdout.contains(path)),
            (0, is_resumed)
        );
    }
}

#[test]
fn a_stopped_shard_of_one_certificate_leaves_it_unchecked() {
    let stopped = receipt(&certificate(), "2/2", &["--time-limit=0"]);
    let outcome = merge(&[&receipt(&certificate(), "1/2", &[]), &stopped]);
    assert!(
        outcome.code == 3 && outcome.stdout.contains("UNCHECKED"),
        "{outcome:?}"
    );
}
