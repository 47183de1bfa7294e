//! `verify --parameters`: relations, the search for certificates, and long checks of a file.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use ecpp_certificate_format::{Group, Number, read, read_parameters};
use ecpp_tests::{Outcome, fixture, gp, prove, run, run_with_input, verify};
use ecpp_verifier::programs::part_for;
use ecpp_verifier::{Backend, judge_parameters, judge_parameters_with, outline};
use rug::Integer;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

/// Three safe primes of 128 bits, and for each the MPU blocks that prove its half.
static SAFE: LazyLock<Vec<(Integer, String)>> = LazyLock::new(|| {
    let script = "p = 2^127; for(i = 1, 3, until(isprime(p \\ 2), p = nextprime(p + 1)); print(p))";
    let with_blocks = |line: &str| {
        let p: Integer = line.parse().unwrap();
        let text = run(prove().arg(half(&p).to_string()).args(["--format", "mpu"])).stdout;
        (p, text[text.find("Type ").unwrap()..].to_owned())
    };
    gp(script).lines().map(with_blocks).collect()
});

fn half(p: &Integer) -> Integer {
    p.clone() >> 1
}

fn row(p: &Integer, g: u32) -> String {
    let size = p.significant_bits() - 1;
    format!("20260101000000 2 6 100 {size} {g:X} {p:X}\n")
}

fn mpu(n: &Integer, blocks: &str) -> String {
    format!("[MPU - Primality Certificate]\nVersion 1.0\nProof for:\nN {n}\n{blocks}")
}

/// The blocks that prove a safe prime by way of its half, if the base is a witness.
fn safe_blocks(index: usize, base: u32) -> String {
    let (p, blocks) = &SAFE[index];
    format!("Type Pocklington\nN {p}\nQ {}\nA {base}\n{blocks}", half(p))
}

fn save(folder: &TempDir, name: &str, text: impl AsRef<[u8]>) {
    let path = folder.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// A file `moduli` of the three primes, and their certificates `proofs/0` to `proofs/2`.
fn moduli() -> TempDir {
    let folder = tempdir().unwrap();
    let rows: String = SAFE.iter().map(|(p, _)| row(p, 2)).collect();
    save(&folder, "moduli", format!("# A comment\n{rows}"));
    for (index, (p, _)) in SAFE.iter().enumerate() {
        save(
            &folder,
            &format!("proofs/{index}"),
            mpu(p, &safe_blocks(index, 2)),
        );
    }
    folder
}

fn check(folder: &TempDir, options: &[&str]) -> Outcome {
    let mut command = verify();
    command.current_dir(folder).args(["--parameters", "moduli"]);
    run(command.args(options).arg("proofs"))
}

/// The exit code, and for each entry its hypothesis or else its verdict.
fn findings(folder: &TempDir, options: &[&str]) -> (i32, String) {
    let outcome = check(folder, &[&["--json"], options].concat());
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    let word = |result: &Value| {
        let word = result.get("hypothesis").unwrap_or(&result["verdict"]);
        word.as_str().unwrap().to_owned()
    };
    let words = Vec::from_iter(report["results"].as_array().unwrap().iter().map(word));
    (outcome.code, words.join(" "))
}

#[test]
fn each_entry_gets_a_row_with_its_line_size_and_order_of_g() {
    let folder = moduli();
    let outcome = check(&folder, &["--junit", "report.xml"]);
    let mut table = "entry                      verdict     detail\n".to_owned();
    for ((p, _), line) in SAFE.iter().zip(2..) {
        let order = if p.mod_u(8) == 7 {
            "(p - 1)/2"
        } else {
            "p - 1"
        };
        table += &format!(
            "line {line} (moduli, 128 bits)  PROVED      \
             p = {p} (39 digits) and (p - 1)/2 are prime; g = 2 has order {order}\n"
        );
    }
    assert_eq!(
        (outcome.code, outcome.stdout),
        (0, table + "3 in all: 3 proved\n")
    );
    let xml = fs::read_to_string(folder.path().join("report.xml")).unwrap();
    let counts = [r#"tests="3""#, r#"failures="0""#, r#"errors="0""#];
    assert!(counts.iter().all(|count| xml.contains(count)));

    let report: Value = serde_json::from_str(&check(&folder, &["--json"]).stdout).unwrap();
    let fields = ["line", "kind", "bits", "n", "certificates"];
    assert_eq!(
        json!(fields.map(|field| &report["results"][1][field])),
        json!([3, "moduli", 128, SAFE[1].0.to_string(), ["proofs/1"]])
    );
}

#[test]
fn the_samples_pass_with_their_certificates_and_not_without() {
    for (name, words) in [
        ("dh.der", "g = 2 has order"),
        ("x942.pem", "g has order q"),
        ("dsa.pem", "g has order q"),
        ("ec-explicit.pem", "has that order; the cofactor is 1"),
    ] {
        let (path, folder) = (fixture("parameters").join(name), tempdir().unwrap());
        let check = || run(verify().arg("--parameters").arg(&path).arg(folder.path()));
        let entry = &read_parameters(fs::File::open(&path).unwrap()).unwrap()[0];
        for (prime, n) in judge_parameters(entry).unwrap().primes.iter().rev() {
            let outcome = check();
            assert!(outcome.code == 1 && outcome.stdout.contains("no certificate for p = "));
            let certificate = run(prove().arg(n.to_string()).args(["--format", "pari"])).stdout;
            save(&folder, &prime.replace('/', ""), certificate);
        }
        let outcome = check();
        assert!(
            outcome.code == 0 && outcome.stdout.contains(words),
            "{outcome:?}"
        );
    }
    let mut command = verify();
    command
        .arg("--parameters")
        .arg(fixture("parameters/bad-moduli-not-safe"));
    let outcome = run(command.arg(fixture("receipts")));
    assert!(
        outcome.code == 1 && outcome.stdout.contains("not a safe prime"),
        "{outcome:?}"
    );
}

#[test]
fn each_damaged_relation_of_a_subgroup_has_its_hypothesis() {
    let file = fs::File::open(fixture("parameters/dsa.pem")).unwrap();
    let mut entry = read_parameters(file).unwrap().remove(0);
    let (p, Group::Subgroup { q, g }) = (entry.p.clone(), entry.group.clone()) else {
        panic!("DSA parameters have a subgroup");
    };
    let flip = |n: &Number, bits: u64| {
        Number::from_limbs(false, [&[n.limbs()[0] ^ bits], &n.limbs()[1..]].concat())
    };
    for (p, q, g, hypothesis) in [
        (&flip(&p, 1), &q, &g, "prime"),
        (&1.into(), &q, &g, "prime"),
        (&p, &0.into(), &g, "prime"),
        (&p, &flip(&q, 2), &g, "q-divides-p-1"),
        (&p, &q, &1.into(), "generator-range"),
        (&p, &q, &p, "generator-range"),
        (&p, &q, &flip(&g, 1), "generator-order"),
        (&p, &q, &flip(&p, 1), "generator-order"),
    ] {
        let (q, g) = (q.clone(), g.clone());
        (entry.p, entry.group) = (p.clone(), Group::Subgroup { q, g });
        assert_eq!(
            judge_parameters(&entry).unwrap_err().hypothesis(),
            hypothesis
        );
    }
}

#[test]
fn a_conclusion_needs_every_prime_from_a_check() {
    let entry = &read_parameters(row(&SAFE[0].0, 2).as_bytes()).unwrap()[0];
    let promise = judge_parameters_with(entry, Backend::portable()).unwrap();
    let [p, half] = [0, 1].map(|index| promise.primes[index].1.clone());
    for proved in [vec![], vec![p.clone()], vec![half.clone(), 7.into()]] {
        let rejection = promise.conclude(&proved).unwrap_err();
        assert_eq!(rejection.hypothesis(), "missing-certificate");
    }
    assert_eq!(promise.conclude(&[half, p.clone()]).unwrap().0, p);
}

#[test]
fn a_bad_entry_is_named_and_the_others_are_still_done() {
    let (folder, p) = (moduli(), &SAFE[0].0);
    let not_safe = gp("p = 2^127; until(p % 4 == 3 && !isprime(p \\ 2), p = nextprime(p + 1)); p");
    let rows = [
        row(p, 1),
        row(p, 2).replace(" 127 ", " 128 "),
        row(&(p.clone() * 5), 2),
        row(&not_safe.parse().unwrap(), 2),
        row(&Integer::from(23), 5),
        row(p, 5),
    ];
    save(&folder, "moduli", rows.concat());
    let words = "generator-range stated-size prime safe-prime proved proved";
    assert_eq!(findings(&folder, &[]), (1, words.to_owned()));
}

#[test]
fn both_primes_need_a_certificate_and_a_forged_one_is_none() {
    let folder = moduli();
    save(&folder, "proofs/0", mpu(&half(&SAFE[0].0), &SAFE[0].1));
    save(
        &folder,
        "proofs/1",
        gp(&format!("print(primecert({}))", SAFE[1].0)),
    );
    save(&folder, "proofs/2", mpu(&SAFE[2].0, &safe_blocks(2, 1)));
    save(&folder, "proofs/cut-off", "[[1,");
    let words = "missing-certificate missing-certificate witness";
    assert_eq!(findings(&folder, &[]), (1, words.to_owned()));
    let outcome = check(&folder, &[]);
    assert!(outcome.stdout.contains("no certificate for (p - 1)/2 = "));
    assert!(
        outcome.stdout.contains("proofs/2: Pocklington block 1"),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("skipped proofs/cut-off: line 1"));

    // The forgery's lower steps still prove the half.
    for index in [0, 2] {
        let primo = gp(&format!(
            "print(primecertexport(primecert({}), 1))",
            SAFE[index].0
        ));
        save(&folder, &format!("proofs/more/{index}"), primo);
    }
    save(&folder, "proofs/half", mpu(&half(&SAFE[1].0), &SAFE[1].1));
    assert_eq!(findings(&folder, &[]), (0, "proved proved proved".into()));
}

#[test]
fn certificates_are_found_at_any_depth_and_on_the_way_and_others_are_not_checked() {
    let folder = moduli();
    let path = |name: &str| folder.path().join("proofs").join(name);
    // Only the part below p is needed, so the false step above it does not matter.
    let (p, above) = (&SAFE[0].0, SAFE[0].0.clone() * 4 + 1);
    let blocks = format!(
        "Type Pocklington\nN {above}\nQ {p}\nA 1\n{}",
        safe_blocks(0, 2)
    );
    fs::remove_file(path("0")).unwrap();
    save(&folder, "proofs/a/b/c/any name", mpu(&above, &blocks));
    std::os::unix::fs::symlink(path(""), path("a/loop")).unwrap();
    for other in [
        "faults/big100000.mpu.gz",
        "forged/cycle.gp",
        "parameters/dh.der",
    ] {
        fs::copy(
            fixture(other),
            path("a").join(Path::new(other).file_name().unwrap()),
        )
        .unwrap();
    }
    let outcome = check(&folder, &["-q"]);
    assert_eq!(
        (outcome.code, &*outcome.stdout, &*outcome.stderr),
        (0, "", "")
    );

    fs::rename(path("a"), path(".a")).unwrap();
    assert_eq!(
        findings(&folder, &[]).1,
        "missing-certificate proved proved"
    );
}

#[test]
fn every_number_on_a_primo_chain_has_its_part() {
    let file = fs::File::open(fixture("generated/0060-digits-q-larger-than-n.out")).unwrap();
    let certificate = read(file).unwrap().1;
    let chain = outline(&certificate).unwrap();
    assert!(chain.len() > 3);
    for (index, (n, _)) in chain.iter().enumerate() {
        let part = part_for(certificate.clone(), n);
        assert_eq!(outline(&part).unwrap(), chain[index..]);
        assert_eq!(ecpp_verifier::verify(&part).as_ref(), Ok(n));
    }
    let stranger = Number::from_limbs(false, vec![13, 1]);
    assert!(ecpp_verifier::verify(&part_for(certificate, &stranger)).is_err());
}

#[test]
fn limits_checkpoints_and_shards_work_as_for_a_manifest() {
    let folder = moduli();
    for limit in ["--time-limit=0", "--max-digits=38", "--info"] {
        assert_eq!(findings(&folder, &[limit]), (3, ["unchecked"; 3].join(" ")));
    }
    for rests in [0, 3] {
        let outcome = check(&folder, &["--checkpoint=saved"]);
        let caveats = outcome.stdout.matches("the checkpoint saved").count();
        assert_eq!((outcome.code, caveats), (0, rests));
    }
    for index in ["1", "2"] {
        let outcome = check(&folder, &["--json", &format!("--shard={index}/2")]);
        assert_eq!(outcome.code, 3);
        save(&folder, index, outcome.stdout);
    }
    assert_eq!(
        findings(&folder, &["--merge", "1", "2"]),
        (0, ["proved"; 3].join(" "))
    );
    assert_eq!(
        findings(&folder, &["--merge", "2"]),
        (1, ["receipts"; 3].join(" "))
    );
}

#[test]
fn the_file_may_be_standard_input_and_what_cannot_be_read_exits_2() {
    let folder = moduli();
    let with = |arguments: &str| {
        let mut command = verify();
        command.current_dir(&folder).args(arguments.split(' '));
        run_with_input(&mut command, row(&SAFE[0].0, 2))
    };
    assert_eq!(with("--parameters - proofs").code, 0);
    for (arguments, cause) in [
        ("--parameters moduli", "needs a folder"),
        ("--parameters moduli absent", "absent: "),
        ("--parameters absent proofs", "absent: cannot open"),
        ("--parameters proofs/0 proofs", "this is a certificate"),
        ("moduli", "use --parameters"),
    ] {
        let outcome = with(arguments);
        assert!(
            outcome.code == 2 && outcome.stderr.contains(cause),
            "{outcome:?}"
        );
    }
}
