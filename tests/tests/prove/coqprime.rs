//! `--format coq`, before the real `coqc` (Debian's `coq` and `libcoq-coqprime`).

use std::fs;
use std::process::Command;

use ecpp_tests::{Outcome, fixture, prove, run, run_with_input, skipped};
use rug::Integer;
use rug::rand::RandState;

fn export(n: &Integer) -> String {
    succeeded(run(prove().args([&n.to_string(), "--format", "coq"])))
}

fn convert(certificate: &str) -> Outcome {
    let arguments = ["--convert", "-", "--format", "coq"];
    run_with_input(prove().args(arguments), certificate)
}

#[track_caller]
fn succeeded(outcome: Outcome) -> String {
    assert_eq!(outcome.code, 0, "{outcome:?}");
    outcome.stdout
}

/// What `coqc` says of a file, if it is installed.
fn coqc(source: &str) -> Option<Outcome> {
    if Command::new("coqc").arg("--version").output().is_err() {
        skipped("there is no coqc: install coq and libcoq-coqprime");
        return None;
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("export.v"), source).unwrap();
    Some(run(Command::new("coqc")
        .arg("export.v")
        .current_dir(folder.path())))
}

/// Each export proves its number. They share a file, since loading Coqprime takes seconds.
fn assert_coq_accepts(exports: impl IntoIterator<Item = (Integer, String)>) {
    let module = |(index, (n, text)): (usize, (Integer, String))| {
        assert!(text.contains(&format!("\nTheorem is_prime : prime {n}.\n")));
        let claim = format!("Check (Export{index}.is_prime : Znumtheory.prime {n}).");
        format!("Module Export{index}.\n{text}End Export{index}.\n{claim}\n")
    };
    let modules: String = exports.into_iter().enumerate().map(module).collect();
    coqc(&format!("Require Import ZArith.\n{modules}")).map(succeeded);
}

fn with_export(n: Integer) -> (Integer, String) {
    let text = export(&n);
    (n, text)
}

fn power(bits: u32) -> Integer {
    Integer::from(1) << bits
}

#[test]
fn a_prime_of_256_bits_is_accepted_as_written_and_in_silence() {
    let text = export(&(power(256) - power(32) - 977));
    assert!(text.contains("Ell_certif"));
    if let Some(outcome) = coqc(&text) {
        assert_eq!((outcome.code, &*outcome.stderr), (0, ""));
    }
}

#[test]
fn primes_from_2_to_160_bits_are_accepted() {
    let mut random = RandState::new();
    let sizes = (7..64).step_by(4).chain([64, 65, 66, 80, 96, 128, 160]);
    let mut of_size = |bits: u32| power(bits - 1) + power(bits - 2).random_below(&mut random);
    let primes = (0..15).scan(Integer::new(), |p, _| {
        p.next_prime_mut();
        Some(p.clone())
    });
    let primes = primes.chain(sizes.map(|bits| of_size(bits).next_prime()));
    assert_coq_accepts(primes.map(with_export));
}

#[test]
fn primes_of_special_forms_are_accepted() {
    let primes = [
        power(64).prev_prime(),
        power(64).next_prime(),
        power(127) - 1,
        power(189) * 3 + 1,
        Integer::from(Integer::factorial(37)) + 1,
        Integer::from(Integer::primorial(31)) + 1,
        // A safe prime.
        power(128) - 15449,
    ];
    assert_coq_accepts(primes.map(with_export));
}

#[test]
fn other_formats_convert_with_their_n_plus_1_steps() {
    let names = [
        "0003-digits-pari.gp",
        "0027-digits-mpu-lucas.mpu",
        "0039-digits-mpu-bls5.mpu",
        "0060-digits-q-larger-than-n.gp",
        "0078-digits-pari-n-minus-1.gp",
    ];
    let read = |name| fs::read_to_string(fixture("generated").join(name)).unwrap();
    let ours = (0u32..).map(|k| (power(100) + 1000 * k).next_prime().to_string());
    let with_n_plus_1 = (ours.take(100).map(|n| succeeded(run(prove().arg(n)))))
        .filter(|primo| primo.contains("\nQ="));
    let originals: Vec<_> = (names.map(read).into_iter())
        .chain(with_n_plus_1.take(4))
        .collect();
    assert_eq!(originals.len(), names.len() + 4);
    assert_coq_accepts(originals.iter().map(|text| {
        let (_, original) = ecpp_certificate_format::read(text.as_bytes()).unwrap();
        let n = original.n.to_string().parse().unwrap();
        (n, succeeded(convert(text)))
    }));
}

#[test]
fn a_damaged_export_is_rejected() {
    let n = power(100).next_prime();
    let text = export(&n);
    // The last digit of the first point's ordinate.
    let curve = text.find("Ell_certif").unwrap();
    let digit = curve + text[curve..].find(")\n").unwrap() - 1;
    let mut moved_point = text.clone().into_bytes();
    moved_point[digit] ^= 1;
    let another_number = text.replace(&n.to_string(), &(n.clone() + 2u32).to_string());
    for damaged in [String::from_utf8(moved_point).unwrap(), another_number] {
        if let Some(outcome) = coqc(&damaged) {
            let is_refuted = outcome.code == 1 && outcome.stderr.contains("test_Certif");
            assert!(is_refuted, "{outcome:?}");
        }
    }
}
