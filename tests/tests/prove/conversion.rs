//! `prove --convert`.

use std::path::Path;
use std::{env, fs};

use ecpp_certificate_format::{Format, Kind, read};
use ecpp_tests::{fixture, fixtures_in, prove, run, run_with_input};
use rayon::prelude::*;

use crate::formats::assert_accepted;
use crate::support::*;

/// Converts a file to each format, and returns the formats that refuse it.
fn formats_that_refuse(path: &Path) -> Vec<&'static str> {
    let (_, original) = read(fs::File::open(path).unwrap()).unwrap();
    let refuses = |format: &&str| {
        let outcome = run(prove()
            .arg("--convert")
            .arg(path)
            .args(["--format", format]));
        if outcome.code != 0 {
            assert_fails(&outcome, 3, "cannot express");
            assert!(outcome.stderr.contains("(line "), "{outcome:?}");
            return true;
        }
        assert_accepted(&outcome.stdout, format, &original.n);
        false
    };
    FORMATS.into_par_iter().filter(refuses).collect()
}

#[test]
fn other_programs_certificates_convert_where_the_format_allows() {
    let cases: [(_, &[&str]); 12] = [
        ("0003-digits-pari.gp", &[]),
        ("0003-digits-pari.out", &[]),
        ("0027-digits-mpu-lucas.mpu", &["primo"]),
        ("0039-digits-mpu-bls5.mpu", &["primo"]),
        ("0060-digits-q-larger-than-n.gp", &["mpu"]),
        ("0060-digits-q-larger-than-n.out", &["mpu"]),
        ("0078-digits-pari-n-minus-1.gp", &["primo"]),
        ("0102-digits-cm-printed.gp", &[]),
        ("0154-digits-mpu-maurer.mpu", &[]),
        ("0154-digits-mpu-shawe-taylor.mpu", &[]),
        ("0183-digits-mpu.mpu", &["pari"]),
        ("0301-digits-mpu.mpu", &["pari"]),
    ];
    for (name, refusing) in cases {
        assert_eq!(
            formats_that_refuse(&fixture("generated").join(name)),
            refusing,
            "{name}"
        );
    }
}

#[test]
fn a_refusal_names_the_step_and_the_reason() {
    let path = fixture("generated/0183-digits-mpu.mpu");
    let outcome = run(prove()
        .arg("--convert")
        .arg(path)
        .args(["--format", "pari"]));
    assert_fails(&outcome, 3, "BLS15 block 2 (line 16): it is an N+1 step");
}

#[test]
fn a_tour_of_the_formats_comes_back_to_the_same_text() {
    let start = certificate(&random_prime(120, 4), &["--format", "pari"]);
    let end = ["mpu", "pari"]
        .iter()
        .fold(start.clone(), |text, format| convert(&text, format));
    assert_eq!(end, start);
    let start = certificate(&random_prime(120, 4), &[]);
    assert_eq!(convert(&convert(&start, "json"), "primo"), start);
}

#[test]
fn steps_that_the_verifier_passes_over_are_dropped() {
    let n = random_prime(60, 4);
    let clean = certificate(&n, &["--format", "mpu"]);
    let unchecked = format!("Type Small\nN {n}\n\nType BLS3\nN {n}\nQ 2\nA 1\n\nType ");
    let cluttered = clean.replacen("Type ", &unchecked, 1);
    assert_eq!(convert(&cluttered, "json"), convert(&clean, "json"));
}

fn convert(text: &str, format: &str) -> String {
    let outcome = run_with_input(prove().args(["--convert", "-", "--format", format]), text);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    outcome.stdout
}

#[test]
fn no_forgery_is_converted() {
    for path in fixtures_in("forged") {
        let outcome = run(prove()
            .arg("--convert")
            .arg(&path)
            .args(["--format", "json"]));
        let readable = read(fs::File::open(&path).unwrap()).is_ok();
        let (code, words) = if readable {
            (1, "proves nothing")
        } else {
            (2, "forged")
        };
        assert_fails(&outcome, code, words);
    }
}

#[test]
fn published_certificates_convert() {
    let Some(folder) = env::var_os("ECPP_PUBLISHED") else {
        return eprintln!("skipped: ECPP_PUBLISHED names no folder of certificates");
    };
    // Each file is checked a dozen times, which is slow in portable arithmetic.
    let has_ifma = ecpp_verifier::Backend::fastest().to_string() == "ifma";
    let most_digits = if has_ifma { 1500 } else { 750 };
    let mut formats_seen = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "tsv") {
            continue;
        }
        let (format, original) = read(fs::File::open(&path).unwrap()).unwrap();
        if original.n.to_string().len() > most_digits {
            continue;
        }
        let refusing = formats_that_refuse(&path);
        let is_classical =
            |kind: &Kind| matches!(kind, Kind::NMinusOne { .. } | Kind::NPlusOne { .. });
        let mixed = original.steps.iter().any(|step| is_classical(&step.kind));
        assert!(
            refusing.is_empty() || (mixed && refusing == ["pari"]),
            "{path:?}: {refusing:?}"
        );
        eprintln!("{}: refused by {refusing:?}", path.display());
        formats_seen.push(format);
    }
    assert!(
        formats_seen.contains(&Format::Primo4),
        "the folder has no Primo certificate"
    );
}
