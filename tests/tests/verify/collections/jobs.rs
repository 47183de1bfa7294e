//! Whole jobs, as the manual gives them, with a kill in the middle.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use ecpp_tests::{prove, run, verify};

use super::support::*;

/// The start of OEIS A004023.
const REPUNITS: &str = "# Indices of prime repunits\n1 2\n2 19\n3 23\n4 317\n5 1031\n6 49081\n";

/// Kills a check of `arguments` as soon as it has saved a step in the folder `checked`.
fn kill_in_the_middle(folder: &Folder, arguments: &str) {
    let slowly = format!("{arguments} --checkpoint checked --portable --threads 1");
    let mut command = folder.command(verify(), &slowly);
    let mut child = (command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()).unwrap();
    let has_saved = || {
        let mut files = fs::read_dir(folder.path("checked")).into_iter().flatten();
        files.any(|file| file.unwrap().metadata().unwrap().len() > 0)
    };
    while child.try_wait().unwrap().is_none() && !has_saved() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_saved());
}

#[test]
fn an_editor_checks_the_terms_of_a_sequence() {
    let folder = Folder::new();
    folder.save("b004023.txt", REPUNITS);
    let list = "--batch b004023.txt --formula (10^n-1)/9 --max-digits 400";
    for index in [2, 19, 23, 317] {
        let outcome = run(prove().arg(format!("(10^{index}-1)/9")));
        folder.save(&format!("proofs/r{index}"), outcome.stdout);
    }
    kill_in_the_middle(&folder, &format!("{list} proofs"));
    let outcome = folder.verify(&format!("{list} proofs --checkpoint checked"));
    assert_says(&outcome, 3, "6 in all: 4 proved, 2 unchecked");
    assert_says(&outcome, 3, "rests on the steps saved");

    assert_eq!(folder.verify("--batch b004023.txt proofs").code, 1);
    fs::remove_file(folder.path("proofs/r19")).unwrap();
    let outcome = folder.verify(&format!("{list} proofs"));
    assert_says(
        &outcome,
        1,
        &format!("no certificate for N = {} ", "1".repeat(19)),
    );
}

#[test]
fn a_maintainer_checks_a_collection_and_then_holds_it_to_a_manifest() {
    let folder = Folder::new();
    folder
        .save("tree/README.md", README)
        .copy("tree/2019/a", M127);
    folder.copy("tree/2019/old.tar.gz", "verify-archives/proofs.tar.gz");
    let large = bytes_of("generated/0301-digits-mpu.mpu");
    folder.save("tree/2020/sent.zip", zip_of(&[("large", &large)]));
    let first = "--recursive tree --write-manifest tree/records.toml --junit report.xml";
    kill_in_the_middle(&folder, first);
    assert!(folder.read("report.xml").contains("</testsuites>"));
    let outcome = folder.verify(&format!("{first} --checkpoint checked"));
    assert_says(&outcome, 0, "4 in all: 4 proved; ");
    assert_says(&outcome, 0, "rests on the steps saved");

    let later = "--manifest tree/records.toml --strict";
    assert_says(
        &folder.verify(later),
        0,
        "4 in all: 4 proved; 2 passed over",
    );
    folder.copy("tree/2021/new", LUCAS);
    folder.save("tree/2020/sent.zip", zip_of(&[("large", &bytes_of(CHAIN))]));
    let rows = "1; tree/2019/a proved; tree/2019/old.tar.gz/proofs/m127.mpu proved; \
                tree/2019/old.tar.gz/proofs/small/lucas.mpu proved; \
                tree/2020/sent.zip/large expected-sha256; tree/2021/new no-record";
    assert_eq!(folder.rows(later), rows);
}
