//! True parameters: the fixtures, and fresh ones from OpenSSL and OpenSSH.

use std::fs;

use ecpp_tests::{fixture, gp, skipped};

use super::*;

/// Both programs pass every entry, and say the same of it.
#[track_caller]
fn assert_certified(scratch: &Scratch, entries: usize, certificates: usize) -> Vec<Value> {
    let (proved, verified) = (report(prove(scratch), 0), report(verify(scratch), 0));
    assert_eq!(column(&proved, "verdict"), vec!["proved"; entries]);
    assert_eq!(scratch.names_in("proofs").len(), certificates);
    for field in [
        "name",
        "line",
        "kind",
        "bits",
        "n",
        "verdict",
        "message",
        "certificates",
    ] {
        assert!(!proved[0][field].is_null(), "{field}");
        assert_eq!(column(&proved, field), column(&verified, field));
    }
    proved
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("parameters/{name}"))).unwrap()
}

pub(super) fn is_installed(program: &str) -> bool {
    let found = run(Command::new("sh").args(["-c", r#"command -v "$0""#, program])).code == 0;
    if !found {
        skipped(&format!("{program} is not installed"));
    }
    found
}

#[test]
fn the_samples_pass_and_a_safe_prime_has_one_certificate() {
    for (name, kind, entries, certificates) in [
        ("moduli", "moduli", 3, 3),
        ("dh.pem", "PKCS #3", 1, 1),
        ("dh.der", "PKCS #3", 1, 1),
        ("dh-with-text.pem", "PKCS #3", 1, 1),
        ("x942.pem", "X9.42", 1, 2),
        ("dsa.pem", "DSA", 1, 2),
        ("ec-explicit.pem", "curve", 1, 2),
    ] {
        let results = assert_certified(&with_parameters(sample(name)), entries, certificates);
        assert_eq!(results[0]["kind"], kind);
        let message = results[0]["message"].as_str().unwrap();
        assert_eq!(
            message.contains("not singular"),
            kind == "curve",
            "{message}"
        );
    }
}

#[test]
fn a_modulus_that_is_not_safe_fails_alone() {
    let scratch = with_parameters(sample("bad-moduli-not-safe"));
    for mut command in [prove(&scratch), verify(&scratch)] {
        let outcome = run(&mut command);
        let rows: Vec<_> = outcome.stdout.lines().collect();
        assert_eq!((outcome.code, rows.len()), (1, 6), "{outcome:?}");
        assert!(rows[1].starts_with("line 2 (moduli, 640 bits)  PROVED"));
        assert!(rows[4].starts_with("line 5 (moduli, 640 bits)  REJECTED"));
        assert!(rows[4].contains("not a safe prime"), "{outcome:?}");
        assert_eq!(rows[5], "4 in all: 3 proved, 1 rejected");
    }
}

#[test]
fn the_order_of_the_generator_is_the_one_that_pari_finds() {
    let p = safe_prime(100, 1);
    let lines: String = (2..8).map(|g| moduli_line(&p, &g.into())).collect();
    for (g, result) in (2..).zip(assert_certified(&with_parameters(lines), 6, 1)) {
        let order = match gp(&format!("print(({p} - 1) / znorder(Mod({g}, {p})))")).as_str() {
            "1" => "has order p - 1",
            _ => "has order (p - 1)/2",
        };
        let message = result["message"].as_str().unwrap();
        assert!(message.contains(order), "{g}: {message}");
    }
}

#[test]
fn every_format_serves() {
    let p = safe_prime(256, 2);
    for (format, certificates) in [("pari", 2), ("mpu", 1), ("json", 1), ("coq", 1)] {
        let scratch = with_parameters(moduli_line(&p, &2.into()));
        for kept in [false, true] {
            let outcome = run(prove(&scratch).args(["--json", "--format", format]));
            assert_eq!(results(&outcome, 0)[0]["kept"], kept, "{format}");
        }
        assert_eq!(scratch.names_in("proofs").len(), certificates, "{format}");
        if format != "coq" {
            report(verify(&scratch), 0);
        }
    }
}

#[test]
fn fresh_parameters_from_openssl_pass() {
    if !is_installed("openssl") {
        return;
    }
    let scratch = Scratch::new();
    let script = "set -e
        openssl dhparam -text 512
        openssl genpkey -genparam -algorithm DHX -pkeyopt dh_paramgen_prime_len:1024 \
            -pkeyopt dh_paramgen_subprime_len:160 -text
        openssl dsaparam -text 1024
        openssl ecparam -name secp384r1 -param_enc explicit -text";
    let made = run(&mut scratch.shell(script));
    assert_eq!(made.code, 0, "{made:?}");
    scratch.write("parameters", made.stdout);
    let results = assert_certified(&scratch, 4, 7);
    assert_eq!(
        column(&results, "kind"),
        ["PKCS #3", "X9.42", "DSA", "curve"]
    );
    assert_eq!(column(&results, "bits"), [512, 1024, 1024, 384]);
}

#[test]
fn the_manuals_way_to_supply_q_works() {
    if !is_installed("openssl") {
        return;
    }
    let manual = include_str!("../../../../docs/parameters.md");
    let (_, recipe) = manual.split_once("cat > group.conf").unwrap();
    let (recipe, _) = recipe.split_once("prove --parameters").unwrap();
    let scratch = Scratch::new();
    run(&mut scratch.shell(&format!("cat > group.conf{recipe}mv group.der parameters")));
    assert_eq!(report(prove(&scratch), 0)[0]["kind"], "X9.42");
}

#[test]
fn keys_certificates_and_other_curves_are_refused_by_name() {
    if !is_installed("openssl") {
        return;
    }
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("proofs")).unwrap();
    let key = "genpkey -algorithm ed25519";
    for (arguments, words) in [
        (key, "private key"),
        (
            "req -x509 -newkey ed25519 -nodes -keyout key -subj /CN=x",
            "certificate",
        ),
        ("ecparam -name prime256v1", "named curve"),
        (
            "ecparam -name sect163k1 -param_enc explicit",
            "binary field",
        ),
    ] {
        let made = run(&mut scratch.shell(&format!("openssl {arguments}")));
        scratch.write("parameters", &made.stdout);
        let body = made.stdout.lines().nth(1).unwrap();
        for mut command in [prove(&scratch), verify(&scratch)] {
            let outcome = run(&mut command);
            assert_fails(&outcome, 2, words);
            assert!(!outcome.stderr.contains(&body[body.len() - 8..]));
        }
    }
}

/// Its own sieve takes minutes at any size, so `ssh-keygen` is given the candidates to screen.
#[test]
fn fresh_moduli_from_ssh_keygen_pass() {
    if !is_installed("ssh-keygen") {
        return;
    }
    let scratch = Scratch::new();
    let candidate =
        |(seed, safe)| format!("20260101000000 4 2 1 510 0 {:X}\n", half(511, seed, safe));
    scratch.write(
        "candidates",
        [(1, true), (2, false), (3, true)].map(candidate).concat(),
    );
    let made = run(&mut scratch.shell("ssh-keygen -M screen -f candidates parameters"));
    assert_eq!(made.code, 0, "{made:?}");
    assert_eq!(
        column(&assert_certified(&scratch, 2, 2), "bits"),
        [512, 512]
    );
}
