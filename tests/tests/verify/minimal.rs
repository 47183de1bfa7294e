//! `verify-minimal` as a program: it agrees with `verify`, and refuses clearly what it cannot read.

use std::path::{Path, PathBuf};
use std::{env, fs};

use ecpp_certificate_format::{Format, Kind, read};
use ecpp_tests::{Outcome, fixture, fixtures_in, gp, prove, run, skipped, verify, verify_minimal};
use rayon::prelude::*;
use tempfile::NamedTempFile;

const N: &str = "914017983328210304172665785374642932090589652428389192799241";

fn vector() -> String {
    fs::read_to_string(fixture("generated/0060-digits-q-larger-than-n.gp")).unwrap()
}

fn primo() -> String {
    fs::read_to_string(fixture("generated/0060-digits-q-larger-than-n.out")).unwrap()
}

/// A file in Format 4, given the keys of each step.
fn primo_of(n: &str, steps: &[&str]) -> String {
    let count = steps.len();
    let head = format!("[PRIMO - Primality Certificate]\nFormat=4\nTestCount={count}\n");
    let section = |(number, keys): (usize, &&str)| format!("[{number}] {keys} ").replace(' ', "\n");
    let sections: String = (1..).zip(steps).map(section).collect();
    format!("{head}[Candidate]\nN={n}\n{sections}")
}

fn judge(text: impl AsRef<[u8]>, arguments: &[&str]) -> Outcome {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    run(verify_minimal().arg(file.path()).args(arguments))
}

#[track_caller]
fn assert_proves(outcome: Outcome, n: &str) {
    let Outcome {
        code,
        stdout,
        stderr,
    } = outcome;
    assert_eq!((code, stdout, &*stderr), (0, format!("{n}\n"), ""));
}

#[track_caller]
fn assert_fails(outcome: Outcome, code: i32, message: &str) {
    assert_eq!((outcome.code, &*outcome.stdout), (code, ""), "{outcome:?}");
    assert!(outcome.stderr.contains(message), "{outcome:?}");
}

/// Compares the two verifiers on a file. Returns false if it is in a format that only `verify` reads.
fn agrees_with_verify(path: &Path) -> bool {
    println!("{}", path.display());
    let ours = run(verify_minimal().arg(path));
    let Ok((format, certificate)) = read(fs::File::open(path).unwrap()) else {
        assert_fails(ours, 2, "prove --convert");
        return true;
    };
    let mut kinds = certificate.steps.iter().map(|step| &step.kind);
    let is_vector =
        format == Format::Pari && kinds.all(|kind| matches!(kind, Kind::Elliptic { .. }));
    if format != Format::Primo4 && !is_vector {
        assert_fails(ours, 2, "prove --convert");
        return false;
    }
    match run(verify().arg("--threads=1").arg(path)).code {
        0 => assert_proves(ours, &certificate.n.to_string()),
        code => assert_fails(ours, code, "no proof"),
    }
    true
}

fn digits_in_name(path: &Path) -> Option<usize> {
    let (digits, _) = path.file_name()?.to_str()?.split_once("-digits-")?;
    digits.parse().ok()
}

#[test]
fn it_agrees_with_verify_on_the_fixtures_and_forgeries() {
    let mut paths = ["generated", "forged", "hypotheses"]
        .map(fixtures_in)
        .concat();
    paths.retain(|path| digits_in_name(path).is_none_or(|digits| digits < 1000));
    let compared = paths.iter().filter(|path| agrees_with_verify(path)).count();
    assert!(compared >= 59, "{compared}");
}

/// Those in other formats go through `prove --convert`, as the message advises.
#[test]
fn it_agrees_with_verify_on_published_and_generated_proofs_up_to_1001_digits() {
    let Some(folder) = env::var_os("ECPP_PUBLISHED") else {
        return skipped("ECPP_PUBLISHED names no folder of published certificates");
    };
    let published = fs::read_dir(folder).unwrap();
    let mut paths: Vec<PathBuf> = published.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| digits_in_name(path).is_some_and(|digits| digits <= 1001));
    assert!(!paths.is_empty());
    let generated = fixtures_in("generated").into_iter();
    paths.extend(generated.filter(|path| digits_in_name(path) == Some(1001)));
    let check = |path: &PathBuf| {
        if !agrees_with_verify(path) {
            let converted = run(prove().arg("--convert").arg(path));
            let (_, original) = read(fs::File::open(path).unwrap()).unwrap();
            assert_proves(judge(converted.stdout, &[]), &original.n.to_string());
        }
    };
    paths.par_iter().for_each(check);
}

#[test]
fn it_reads_what_prove_and_pari_write() {
    for start in ["2", "18446744073709551557", "10^79", "3^150"] {
        let decimal = gp(&format!("print(nextprime({start}))"));
        let certificate = format!("primecert({decimal})");
        let texts = [
            run(prove().arg(&decimal)).stdout,
            run(prove().args([&decimal, "--format=pari"])).stdout,
            gp(&format!("print({certificate})")),
            gp(&format!("print(primecertexport({certificate}, 1))")),
        ];
        for text in texts {
            assert_proves(judge(text, &[]), &decimal);
        }
    }
}

#[test]
fn it_reads_primos_classical_steps() {
    // 1000003 = 6·166667 + 1.
    assert_proves(judge(primo_of("1000003", &["S=6 B=2"]), &[]), "1000003");
    // 1000033 = 854·1171 − 1. (P, Q) may be (1, 10) or (2, 40), and P is 2 if Q is written odd.
    for (q, code) in [
        ("$A", 0),
        ("1000073", 0),
        ("-2000056", 0),
        ("40", 1),
        ("3", 1),
    ] {
        let text = primo_of("1000033", &[&format!("S=854 Q={q}")]);
        assert_eq!(judge(&text, &[]).code, code, "Q={q}");
    }
}

#[test]
fn the_second_argument_must_be_the_number() {
    assert_proves(judge(vector(), &[N]), N);
    assert_proves(judge(primo(), &[&format!("00{N}")]), N);
    // The chain proves its later numbers too, but is not about them.
    let second = gp(&format!("c = {}; print(c[2][1])", vector().trim()));
    for other in ["101", "0", &second, &format!("{N}0")] {
        assert_fails(
            judge(vector(), &[other]),
            1,
            &format!("another number, {N}"),
        );
    }
    for not_decimal in ["", "0x65", "10^2+1", "-101", "1 01", "١٠١"] {
        assert_fails(judge("101", &[not_decimal]), 2, "decimal");
    }
}

#[test]
fn files_as_people_save_them_give_the_same_number() {
    let wrapped = vector().replace(", ", ",\n  ").replace("[[", "[\n\t[ ");
    for text in [
        primo(),
        vector(),
        wrapped,
        format!("c = {};\n", vector().trim()),
    ] {
        assert_proves(judge(&text, &[]), N);
        assert_proves(judge(text.trim(), &[]), N);
        assert_proves(judge(text.replace('\n', "\r"), &[]), N);
        let from_windows = format!("\u{feff}\n{text}\n").replace('\n', " \r\n");
        assert_proves(judge(from_windows, &[]), N);
    }
    let latin_1 = [primo().as_bytes(), b"[Comments]\nN=4 by Andr\xE9\n"].concat();
    assert_proves(judge(latin_1, &[]), N);
}

#[test]
fn anything_else_is_refused_with_its_place() {
    let edit = |from: &str, to: &str| primo().replacen(from, to, 1);
    let before_last_step = primo().split("[6]").next().unwrap().to_owned();
    for (text, message) in [
        (String::new(), "line 1, column 1: expected a certificate"),
        (
            format!("Title\n{}", primo()),
            "line 1, column 1: expected a certificate",
        ),
        (
            edit("Format=4", "Format=3"),
            "line 2, column 8: expected 4 as the format",
        ),
        (
            edit("TestCount=6\n", ""),
            "line 1, column 1: expected `TestCount=`",
        ),
        (
            before_last_step,
            "line 3, column 11: expected 5 as the count",
        ),
        (
            edit("[Candidate]", "[Other]"),
            "line 9, column 1: expected [Candidate]",
        ),
        (edit("[2]", "[3]"), "line 19, column 1: expected [2]"),
        (
            edit("S=0x1\n", "S=0x1\nS=0x1\n"),
            "line 14, column 1: expected no key twice",
        ),
        (
            edit("S=0x1\n", "S=0x1\n0\n"),
            "line 14, column 1: expected `key=value`",
        ),
        (
            edit("S=0x1\n", "S=0x1g\n"),
            "line 13, column 3: expected a number",
        ),
        (
            edit("S=0x1\n", "S=0x1\nJ=0\n"),
            "line 12, column 1: expected a step with",
        ),
        (primo().repeat(2), "expected [7]"),
        ("[]".into(), "line 1, column 2: expected `[`"),
        (
            vector().repeat(2),
            "line 2, column 1: expected the end of the file",
        ),
        (vector().replace("]]]", "]]"), "expected `]`"),
        // What has been read of a wrapped number must not be judged.
        (
            "[[13, 1, 1\n0, 1, [1, 3]]]".into(),
            "line 2, column 1: expected `,`",
        ),
        (
            "0\n101".into(),
            "line 2, column 1: expected the end of the file",
        ),
    ] {
        assert_fails(judge(&text, &[]), 2, message);
        assert_fails(judge(&text, &[]), 2, "prove --convert");
    }
}

#[test]
fn no_cut_of_a_proof_passes_or_panics() {
    for text in [vector(), primo()] {
        let text = text.trim();
        for length in (0..text.len()).rev().step_by(11).skip(1) {
            let Outcome { code, stdout, .. } = judge(&text[..length], &[]);
            assert!(matches!(code, 1 | 2) && stdout.is_empty(), "{length}");
        }
    }
}

#[test]
fn absurd_numbers_are_refused_before_any_power() {
    let power_of_16 = |zeros: usize| format!("$1{}1", "0".repeat(zeros));
    let positive = "this must be positive";
    let no_divisor = "does not divide";
    for (text, code, message) in [
        ("0".into(), 1, positive),
        ("-7".into(), 1, positive),
        ("[[0, 0, 1, 0, [0, 0]]]".into(), 1, positive),
        (
            "[[13, 14, 1, 1, [1, 3]]]".into(),
            1,
            "the trace is too large",
        ),
        (primo_of("1", &["S=1 B=2", "S=1 B=2"]), 1, no_divisor),
        (primo_of("13", &["S=0 Q=2"]), 1, positive),
        (
            primo_of("13", &[&format!("S=1 W=-{} J=1 T=1", power_of_16(20))]),
            1,
            "too large",
        ),
        (
            primo_of(&power_of_16(10_000), &["S=1 B=2"; 2000]),
            1,
            "too many digits",
        ),
        (primo_of(&power_of_16(250_000), &[]), 2, "a million bits"),
    ] {
        assert_fails(judge(text, &[]), code, message);
    }
}

#[test]
fn it_takes_one_file_and_no_options() {
    let usage = "Usage: verify-minimal FILE [N]";
    for arguments in [
        &[][..],
        &["--help"],
        &["a", "1", "2"],
        &["."],
        &["no\u{1b}file"],
    ] {
        let outcome = run(verify_minimal().args(arguments));
        assert!(!outcome.stderr.contains('\u{1b}'));
        assert_fails(outcome, 2, usage);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_number_that_cannot_be_printed_is_no_success() {
    let mut command = verify_minimal();
    command.arg(fixture("generated/0003-digits-pari.gp"));
    let full = fs::File::create("/dev/full").unwrap();
    let output = command.stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot print"));
}
