//! Which certificates are accepted and which are not, on every back end.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use ecpp_certificate_format::{Certificate, read};
use ecpp_tests::{
    fixture, fixtures_in, gp, mpu_accepts, pari_accepts, run, verify, workspace_root,
};
use ecpp_verifier::{Backend, Plan, Rejection};
use serde_json::Value;

fn parse(text: &str) -> Certificate {
    read(text.as_bytes()).unwrap().1
}

/// The hypothesis that fails, on which the back ends must agree.
fn failure(text: &str) -> Option<&'static str> {
    let certificate = parse(text);
    let on = |backend| {
        let verdict = Plan::new(&certificate).and_then(|plan| plan.verify(backend, |_| ()));
        verdict
            .map(|n| assert_eq!(n, certificate.n))
            .err()
            .as_ref()
            .map(Rejection::hypothesis)
    };
    let portable = on(Backend::portable());
    for backend in backends() {
        assert_eq!(on(backend), portable, "{backend}");
    }
    portable
}

/// Those that users get, and each fast one made to take small numbers too.
fn backends() -> Vec<Backend> {
    [Backend::available(), Backend::under_test()].concat()
}

/// The exit code and the result of the command on each back end.
fn results(path: &Path) -> impl Iterator<Item = (i32, Value)> {
    Backend::available().into_iter().map(move |backend| {
        let name = backend.to_string();
        let outcome = run(verify().arg(path).args(["--json", "--backend", &name]));
        let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(report["backend"], name);
        (outcome.code, report["results"][0].clone())
    })
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[test]
fn every_generated_certificate_is_accepted() {
    let outcome = run(verify().arg(fixture("generated")));
    assert!(
        outcome.code == 0 && outcome.stdout.ends_with("16 in all: 16 proved\n"),
        "{outcome:?}"
    );
    // One of the four 1,001-digit files is enough for the slower back ends.
    let mut files = fixtures_in("generated");
    files.retain(|path| !stem(path).starts_with("1001") || path.ends_with("1001-digits-cm.out"));
    for backend in Backend::available() {
        let outcome = run(verify().arg(format!("--backend={backend}")).args(&files));
        assert_eq!(outcome.code, 0, "{outcome:?}");
    }
}

#[test]
fn every_forgery_is_rejected() {
    let forgeries = fixtures_in("forged");
    assert_eq!(forgeries.len(), 61);
    for path in forgeries {
        let is_malformed = ["empty", "two-candidates", "count-too-large"].contains(&stem(&path));
        for (code, result) in results(&path) {
            assert_eq!(code, if is_malformed { 2 } else { 1 }, "{result}");
            assert!(!result["message"].as_str().unwrap().contains("composite"));
        }
        assert!(is_malformed || failure(&fs::read_to_string(&path).unwrap()).is_some());
    }
}

#[test]
fn each_forged_combined_step_is_stopped_by_the_hypothesis_that_it_aims_at() {
    for (name, hypothesis) in [
        // Every congruence holds for these five composites.
        ("split-by-sum", "cube-root-test"),
        ("split-by-difference", "cube-root-test"),
        ("split-by-negative-difference", "cube-root-test"),
        ("split-in-the-fifth-turn", "cube-root-test"),
        ("split-beyond-the-bound", "enough-factored"),
        ("two-discriminants-209", "lucas-unit"),
        ("two-discriminants-1189", "lucas-unit"),
        ("composite-mersenne", "lucas-zero"),
        ("composite-factor", "premise-proved"),
        ("factor-of-the-other-side", "q-divides"),
        ("factor-repeated", "enough-factored"),
    ] {
        let text = fs::read_to_string(fixture(&format!("forged/combined-{name}.json"))).unwrap();
        assert_eq!(failure(&text), Some(hypothesis), "{name}");
    }
}

#[test]
fn each_hypothesis_has_a_certificate_that_fails_it_and_a_line_in_the_manual() {
    let manual = fs::read_to_string(workspace_root().join("docs/soundness.md")).unwrap();
    for path in fixtures_in("hypotheses") {
        for (code, result) in results(&path) {
            assert_eq!(
                (code, result["hypothesis"].as_str()),
                (1, Some(stem(&path))),
                "{result}"
            );
        }
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(failure(&text), Some(stem(&path)));
        assert!(manual.contains(&format!("`{}`", stem(&path))), "{path:?}");
    }
}

#[test]
fn a_fault_in_any_step_is_found_and_placed() {
    let text = fs::read_to_string(fixture("generated/0102-digits-cm-printed.gp")).unwrap();
    let steps = parse(&text).steps.len();
    let vector = text
        .trim()
        .trim_start_matches("c =")
        .trim_end_matches(';')
        .replace('\n', "");
    let tamper = "for(i = 1, #c, d = c; d[i][5][2]++; print(d))";
    let forgeries = gp(&format!("c = {vector};\n{tamper}"));
    assert_eq!(forgeries.lines().count(), steps);
    for (index, forgery) in forgeries.lines().enumerate() {
        let plan = Plan::new(&parse(forgery)).unwrap();
        for backend in backends() {
            assert_eq!(
                plan.verify(backend, |_| ()).unwrap_err().step(),
                Some(index + 1)
            );
        }
    }
}

#[test]
fn unusual_steps_that_pari_accepts_are_accepted() {
    // For the prime n and each order m, a curve with m points and a point that proves n.
    let script = r#"
        step(n, m) = my(q = vecmax(factor(m)[, 1]), E, P); \
            until(#E && ellcard(E) == m && #ellmul(E, P = random(E), m / q) == 2, \
                E = ellinit([random(n), random(n)], n)); \
            [[n, n + 1 - m, m / q, lift(E.a4), lift(P)]];
        setrand(1);
        forprime(n = 5, 400, foreach([n + 1 - sqrtint(4 * n), n + 1 + sqrtint(4 * n)], m, \
            if(m > 1 && vecmax(factor(m)[, 1]) > (n^0.25 + 1)^2, c = step(n, m); \
                if(primecertisvalid(c), print(c)))))"#;
    let edges_of_hasses_interval = gp(script);
    assert!(edges_of_hasses_interval.lines().count() > 50);
    for certificate in edges_of_hasses_interval.lines() {
        assert_eq!(failure(certificate), None, "{certificate}");
    }
    // The nodal curve y² = x³ − 3x + 2 has n + 1 smooth points, as 3 is no square modulo this n.
    let singular = gp(
        "n = 2^64; until(n % 12 == 5 && isprime((n + 1) / 6), n = nextprime(n + 1)); \
                       print([[n, 0, 6, n - 3, [2, 2]]])",
    );
    assert!(pari_accepts(&singular));
    assert_eq!(failure(&singular), None);
}

#[test]
fn n_minus_one_certificates_from_pari_get_their_witnesses() {
    // Every prime up to 379 is a square modulo 379# + 1.
    let script = "foreach([vecprod(primes([2, 379])) + 1, 27! + 1, 2^127 - 1, 2^521 - 1, 3 * 2^189 + 1], n, \
                  print(primecert(n, 1)))";
    let certificates = gp(script);
    assert_eq!(certificates.lines().count(), 5);
    certificates
        .lines()
        .for_each(|text| assert_eq!(failure(text), None, "{text}"));
    // The search ends when there is nothing to find: 1729 is a Carmichael number.
    assert_eq!(failure("[1729, [2, 3]]"), Some("witness"));
}

#[test]
fn mpu_blocks_are_judged_as_mpu_judges_them() {
    let proof = |n: u64, blocks: &str| {
        let blocks = blocks.replace(", ", "\n");
        format!("[MPU - Primality Certificate]\nVersion 1.0\nProof for:\nN {n}\n{blocks}\n")
    };
    for (n, blocks) in [
        (43, "Type BLS3, N 43, Q 3, A 3"),
        (79, "Type BLS15, N 79, Q 5, LP 1, LQ -4"),
        (
            11,
            "Type ECPP, N 11, A 1, B 6, M 13, Q 13, X 2, Y 7, Type Small, N 13",
        ),
        (
            23,
            "Type Pocklington, N 23, Q 11, A 28, Type Pocklington, N 47, Q 23, A 5",
        ),
        (101, "Type BLS5, N 101, Q[1] 5, Q[2] 5, Q[3] 2, ----"),
    ] {
        // Math::Prime::Util insists on q < n, which the theorem does not need.
        assert_eq!(mpu_accepts(&proof(n, blocks)), n != 11, "{blocks}");
        assert_eq!(failure(&proof(n, blocks)), None, "{blocks}");
    }
    assert_eq!(
        failure(&proof(23, "Type Pocklington, N 23, Q 11, A 0")),
        Some("fermat")
    );
    assert_eq!(
        failure(&proof(91, "Type Small, N 91")),
        Some("premise-proved")
    );
}

/// A Primo certificate for 2^bits + 1 with these steps.
fn primo(bits: usize, steps: &[String]) -> String {
    let (count, zeros) = (steps.len(), "0".repeat(bits / 4 - 1));
    let section = |(step, i)| format!("[{i}]\n{step}\n");
    let steps: String = steps.iter().zip(1..).map(section).collect();
    format!(
        "[PRIMO - Primality Certificate]\nFormat=4\nTestCount={count}\n[Candidate]\nN=$1{zeros}1\n{steps}"
    )
}

#[test]
fn invented_chains_for_huge_numbers_fail_before_any_large_curve() {
    // If one of these reached a curve modulo its n, the test would run for days.
    let creep = vec!["S=$1\nW=-$5\nA=$1\nB=$1\nT=$1".to_owned(); 20_000];
    assert_eq!(failure(&primo(300_000, &creep)), Some("chain-size"));
    assert_eq!(
        failure(&primo(300_000, &creep[..3])),
        Some("premise-proved")
    );

    // A chain through the numbers 2^k + 1, down to 65537, with sound links and sizes.
    let (mut bits, mut steps) = (100_000, Vec::new());
    while bits > 16 {
        let next = (bits * 3 / 16 * 4).max(16);
        let drop = bits - next;
        let (s, w) = ("0".repeat(drop / 4), "F".repeat(drop / 4 - 1));
        steps.push(format!("S=$1{s}\nW=-${w}E\nA=$1\nB=$1\nT=$1"));
        bits = next;
    }
    let plan = Plan::new(&parse(&primo(100_000, &steps))).unwrap();
    assert!(plan.verify(Backend::fastest(), |_| ()).unwrap_err().step() > Some(20));
}

#[test]
fn progress_rises_to_one() {
    let text = fs::read_to_string(fixture("generated/0301-digits-mpu.mpu")).unwrap();
    let seen = Mutex::new(Vec::new());
    let record = |done| seen.lock().unwrap().push(done);
    Plan::new(&parse(&text))
        .unwrap()
        .verify(Backend::fastest(), record)
        .unwrap();
    let seen = seen.into_inner().unwrap();
    assert!(
        seen.len() > 2 && seen.is_sorted() && seen.last() == Some(&1.0),
        "{seen:?}"
    );
}

#[test]
fn the_verifier_depends_on_no_c_and_no_big_integers() {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(
        "tree --offline -p ecpp-verifier --all-features -e normal,build --prefix none".split(' '),
    );
    let outcome = run(tree.current_dir(workspace_root()));
    let crates: Vec<_> = outcome
        .stdout
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(crates.contains(&"ecpp-kernel"), "{outcome:?}");
    let builds_c = ["cc", "cmake", "bindgen", "pkg-config"];
    let arithmetic = [
        "gmp",
        "rug",
        "bigint",
        "bignum",
        "malachite",
        "dashu",
        "ibig",
        "ramp",
        "bnum",
        "uint",
        "ecpp-lanes",
        "ecpp-prover",
    ];
    // These two are plain Rust, whatever their names.
    let is_rust = |name: &str| ["libbz2-rs-sys", "linux-raw-sys"].contains(&name);
    for name in crates.into_iter().filter(|name| !is_rust(name)) {
        assert!(
            !builds_c.contains(&name) && !name.ends_with("-sys"),
            "{name}"
        );
        assert!(!arithmetic.iter().any(|word| name.contains(word)), "{name}");
    }
}
