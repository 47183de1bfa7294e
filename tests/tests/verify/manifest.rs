//! Lists of records, and the JUnit report.

use std::fs;

use ecpp_tests::{Outcome, fixture, run, verify};
use serde_json::Value;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

/// A folder with a manifest, a true certificate for 2^127 − 1 and a false one for 91.
fn records(manifest: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(
        fixture("generated/0039-digits-mpu-bls5.mpu"),
        folder.path().join("m127"),
    )
    .unwrap();
    fs::write(folder.path().join("91"), "91").unwrap();
    fs::write(folder.path().join("records.toml"), manifest).unwrap();
    folder
}

fn record(name: &str, number: &str, certificate: &str) -> String {
    format!(
        "[[record]]\nname = \"{name}\"\nnumber = \"{number}\"\ncertificate = \"{certificate}\"\n"
    )
}

fn check(folder: &TempDir, options: &[&str]) -> Outcome {
    run(verify()
        .arg("--manifest")
        .arg(folder.path().join("records.toml"))
        .args(options))
}

#[test]
fn true_records_make_a_table() {
    let digest = Sha256::digest(fs::read(fixture("generated/0039-digits-mpu-bls5.mpu")).unwrap());
    let manifest = format!(
        "{}sha256 = \"{digest:X}\"\n",
        record("Mersenne", "2^127 - 1", "m127")
    );
    let outcome = check(&records(&manifest), &[]);
    let table = "record    verdict     detail\n\
                 Mersenne  PROVED      170141183460469231731687303715884105727 (39 digits) is prime\n\
                 1 in all: 1 proved\n";
    assert_eq!((outcome.code, &*outcome.stdout), (0, table));
}

#[test]
fn each_fault_fails_the_run_and_the_next_record_is_still_checked() {
    let hashed =
        |digest: &str| format!("{}sha256 = \"{digest}\"\n", record("a", "2^127-1", "m127"));
    for (faulty, code, cause) in [
        (record("a", "2^127+1", "m127"), 1, "another number"),
        (record("a", "91", "91"), 1, "direct test"),
        (hashed(&"0".repeat(64)), 1, "SHA-256"),
        (hashed(""), 2, "64 hexadecimal digits"),
        (record("a", "7", "absent"), 2, "cannot open"),
        (record("a", "7", "-"), 2, "cannot open"),
        (record("a", "7", "."), 2, "not a plain file"),
        (record("a", "7/2", "m127"), 2, "number: "),
    ] {
        let folder = records(&(faulty + &record("b", "2^127-1", "m127")));
        let outcome = check(&folder, &["--json"]);
        let results = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["results"];
        assert_eq!(outcome.code, code, "{results}");
        assert!(
            results[0]["message"].as_str().unwrap().contains(cause),
            "{results}"
        );
        assert!(results[1]["name"] == "b" && results[1]["verdict"] == "proved");
    }
}

#[test]
fn an_empty_or_mistyped_manifest_is_refused() {
    for (manifest, cause) in [
        ("# nothing yet\n".to_owned(), "no [[record]]"),
        (
            record("a", "2^127-1", "m127") + "sha265 = \"\"\n",
            "line 5: unknown field `sha265`",
        ),
        (
            "[[record]]\nname = \"a\"\ncertificate = \"m127\"\n".to_owned(),
            "missing field `number`",
        ),
    ] {
        let outcome = check(&records(&manifest), &[]);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
    }
}

#[test]
fn the_junit_report_counts_and_escapes() {
    let manifest = [
        record(r#"<a> & \"b\" \u001b"#, "2^127-1", "m127"),
        record("false", "91", "91"),
        record("missing", "7", "absent"),
    ];
    let folder = records(&manifest.concat());
    let path = folder.path().join("report.xml");
    for _ in 0..2 {
        assert_eq!(check(&folder, &["--junit", path.to_str().unwrap()]).code, 2);
    }
    let report = fs::read_to_string(path).unwrap();
    for count in [r#"tests="3""#, r#"failures="1""#, r#"errors="1""#] {
        assert_eq!(report.matches(count).count(), 2, "{report}");
    }
    assert!(
        report.contains(r#"name="&lt;a&gt; &amp; &quot;b&quot; \u{1b}""#),
        "{report}"
    );
    assert_eq!(
        ["<testcase ", "<failure ", "<error "].map(|tag| report.matches(tag).count()),
        [3, 1, 1]
    );
}

#[test]
fn a_junit_path_that_is_unwritable_or_taken_is_reported_before_the_work() {
    let folder = records(&record("a", "2^127-1", "m127"));
    for name in ["absent/report.xml", "91"] {
        let outcome = check(
            &folder,
            &["--junit", folder.path().join(name).to_str().unwrap()],
        );
        assert_eq!((outcome.code, &*outcome.stdout), (2, ""));
    }
    assert_eq!(fs::read_to_string(folder.path().join("91")).unwrap(), "91");
}
