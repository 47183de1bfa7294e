//! Files as they really come: each `--parameters` row of `traps/files.tsv`.

use std::fs;

use ecpp_tests::fixture;

use super::*;

/// The exit status, and words that both programs print.
const EXPECTED: [(&str, i32, &[&str]); 24] = [
    (
        "moduli-composite-row-after-semicolon",
        1,
        &["composite", "1 proved"],
    ),
    (
        "moduli-composite-first-row-plus-signs",
        1,
        &["composite", "1 proved"],
    ),
    (
        "moduli-composite-first-row-zero-padded",
        1,
        &["composite", "1 proved"],
    ),
    (
        "moduli-composite-first-row-hash-after-time",
        1,
        &["composite", "1 proved"],
    ),
    (
        "moduli-first-row-head-cut-off",
        2,
        &["line 1: this looks like data"],
    ),
    (
        "moduli-row-marked-composite",
        1,
        &["sshd drops this row", "marks it as composite"],
    ),
    (
        "moduli-one-row-of-type-0",
        1,
        &["sshd drops this row: type 0", "1 proved"],
    ),
    (
        "dh-composite-block-behind-long-comment.pem",
        2,
        &["line 1: OpenSSL may load"],
    ),
    (
        "dh-first-block-autocorrected-dashes.pem",
        2,
        &["line 1: the line that opens"],
    ),
    (
        "dh-text-says-2048-block-is-640.pem",
        1,
        &["p has 640 bits", "2048"],
    ),
    (
        "dh-composite-small-factor.pem",
        1,
        &["  p = ", "the factor 353"],
    ),
    (
        "dh-prime-not-safe.pem",
        1,
        &["not a safe prime", "supply q"],
    ),
    (
        "dh-private-length-9999.pem",
        1,
        &["the private length, 9999 bits"],
    ),
    (
        "dh-private-length-8.der",
        0,
        &["PKCS #3", "private values have 8 bits"],
    ),
    ("dh-no-leading-zero.pem", 0, &["PKCS #3, 384 bits"]),
    ("dh-dated-title.pem", 0, &["line 2 (X9.42"]),
    (
        "certificate-then-dh.pem",
        0,
        &["line 1: passed over an X.509 certificate"],
    ),
    ("srp-groups.conf", 0, &["SRP, 384 bits"]),
    ("x942-wrong-j.pem", 1, &["j is not (p - 1)/q"]),
    ("x942-short-generator.der", 0, &["X9.42"]),
    ("dsa-small-generator.der", 0, &["DSA"]),
    (
        "curve-generator-off-the-curve.der",
        1,
        &["not on the curve"],
    ),
    (
        "curve-generator-of-order-4n.der",
        1,
        &["n*G is not the identity"],
    ),
    ("curve-wrong-order.der", 1, &["n*G is not the identity"]),
];

#[test]
fn every_trap_gives_its_right_result() {
    let table = fs::read_to_string(fixture("traps/files.tsv")).unwrap();
    let rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
    let rows = Vec::from_iter(rows.filter(|row| row[1] == "--parameters"));
    assert_eq!(rows.len(), EXPECTED.len());
    // Many have the same prime, which is then proved once.
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("proofs")).unwrap();
    for row in rows {
        let (name, code, words) = EXPECTED.iter().find(|(name, ..)| *name == row[0]).unwrap();
        assert!(row[2].contains(&code.to_string()), "{name}");
        scratch.write("parameters", fs::read(fixture("traps").join(name)).unwrap());
        for mut command in [prove(&scratch), verify(&scratch)] {
            let outcome = run(&mut command);
            let said = format!("{}{}", outcome.stdout, outcome.stderr);
            let is_right = outcome.code == *code && words.iter().all(|part| said.contains(part));
            assert!(is_right, "{name}: {outcome:?}");
        }
    }
}
