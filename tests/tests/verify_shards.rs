//! Shards, receipts and merging.

use std::fs;
use std::path::{Path, PathBuf};

use ecpp_certificate_format::read;
use ecpp_tests::{Outcome, fixture, fixtures_in, run, verify};
use ecpp_verifier::{Backend, Plan, Shard};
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
