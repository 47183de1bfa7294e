//! One classical step in place of a descent: forms, algebraic factors and `--factors`.

use ecpp_tests::{fixture, mpu_accepts, workspace_root};
use rug::Integer;
use serde_json::Value;

use crate::formats::assert_accepted;
use crate::support::*;

/// The kind and the bits of each step of a certificate that checks.
fn outline(text: &str) -> Vec<(&'static str, usize)> {
    let (_, read) = ecpp_certificate_format::read(text.as_bytes()).unwrap();
    ecpp_verifier::verify(&read).unwrap();
    let steps = ecpp_verifier::outline(&read).unwrap().into_iter();
    steps.map(|(_, step)| (step.kind(), step.bits())).collect()
}

fn version(text: &str) -> Value {
    serde_json::from_str::<Value>(text).unwrap()["version"].clone()
}

/// A folder with a sample's number in `n`, and its factors in `known`.
fn sample(name: &str) -> Scratch {
    let scratch = Scratch::new();
    for (file, ending) in [("n", "txt"), ("known", "factors")] {
        let path = fixture(&format!("special/{name}.{ending}"));
        scratch.write(file, std::fs::read(path).unwrap());
    }
    scratch
}

/// The least prime k·f + offset with k above 2^bits.
fn prime_beside(f: &Integer, bits: u32, offset: i32) -> Integer {
    let start = Integer::from(Integer::u_pow_u(3, bits * 100 / 158));
    let mut candidates = (0..).map(|k: u32| (start.clone() + k) * f + offset);
    (candidates.find(|n| n.is_probably_prime(25) != rug::integer::IsPrime::No)).unwrap()
}

fn prime_of(bits: u32) -> Integer {
    (Integer::from(5) << (bits - 3)).next_prime()
}

#[test]
fn each_form_takes_one_step_and_version_2_only_if_it_must() {
    for (n, kind) in [
        ("2^1279-1", "n+1"),
        ("3*2^827-1", "n+1"),
        ("166!-1", "n+1"),
        ("991#-1", "n+1"),
        ("2*3^644-1", "n+1"),
        ("1021#+1", "n-1"),
        ("154!+1", "n-1"),
        ("3*2^534+1", "n-1"),
        ("120^128+1", "n-1"),
    ] {
        let text = certificate(&n, &["--format=json"]);
        assert_eq!(
            Vec::from_iter(outline(&text).iter().map(|it| it.0)),
            [kind],
            "{n}"
        );
        assert_eq!(version(&text), if kind == "n-1" { 1 } else { 2 }, "{n}");
    }
    assert_eq!(
        version(&certificate(&random_prime(80, 1), &["--format=json"])),
        1
    );
}

#[test]
fn composites_of_each_form_are_refused() {
    // None has a small factor, and the first and the last pass Miller–Rabin to base 2.
    for n in [
        "2^1277-1",
        "3*2^803-1",
        "3*2^800+1",
        "151!-1",
        "811#-1",
        "809#+1",
        "2^1024+1",
    ] {
        assert_fails(&run_prove(&[n, "--format=json"]), 1, "is composite");
    }
}

#[test]
fn four_samples_take_one_step_and_the_proofs_of_their_factors() {
    for (name, kind) in [
        ("minus-35-plus-0", "n-1"),
        ("minus-0-plus-35", "n+1"),
        ("minus-28-plus-20", "combined"),
        ("minus-20-plus-28", "combined"),
    ] {
        let scratch = sample(name);
        let outcome = scratch.run(&["-in", "--factors=known", "--format=json"]);
        assert_eq!(outcome.stderr, "");
        assert_proves(&outcome.stdout, &scratch.read("n").trim());
        let steps = outline(&outcome.stdout);
        assert!(
            steps[0].0 == kind && steps[1..].iter().all(|step| step.1 < 240),
            "{steps:?}"
        );
        assert_eq!(version(&outcome.stdout), if kind == "n-1" { 1 } else { 2 });
    }
    let mpu = sample("minus-35-plus-0").run(&["-in", "--factors=known", "--format=mpu"]);
    assert!(mpu_accepts(&mpu.stdout) && outline(&mpu.stdout)[1].1 < 240);
}

#[test]
fn too_few_factors_are_measured_and_the_descent_follows() {
    let scratch = sample("minus-20-plus-10");
    let outcome = scratch.run(&["-in", "--factors=known", "--format=json"]);
    assert!(
        outcome.stderr.contains("N − 1: 20%, N + 1: 10%"),
        "{outcome:?}"
    );
    assert!(outline(&outcome.stdout)[1].1 > 1800);
}

#[test]
fn lines_are_split_or_named_and_only_needed_factors_are_proved() {
    let [a, b, c, d, large] = [100, 101, 102, 103, 330].map(prime_of);
    let (small, hard) = (prime_of(30), prime_of(120) * prime_of(121));
    let known = [&a, &b, &c, &d, &large, &small, &hard];
    let n = prime_beside(&(known.into_iter().product::<Integer>() * 2u32), 100, -1);
    let run = |lines: String| {
        let scratch = Scratch::new();
        scratch.write("known", lines);
        let outcome = scratch.run(&[&n.to_string(), "--factors=known", "--format=json"]);
        assert_proves(&outcome.stdout, &n);
        assert!(
            outline(&outcome.stdout)[1..]
                .iter()
                .all(|step| step.1 <= 103)
        );
        outcome
    };
    assert_eq!(run(format!("{large}\n{a}\n{b}\n{c}\n{d}")).stderr, "");
    let outcome = run(format!(
        "# helper\n\n{a}*{b}\n{b}\n{c}*{small}\n10^20+39\n{hard}\n{d}\n0\n"
    ));
    let notes = Vec::from_iter(outcome.stderr.lines());
    let says = |note: &str, line, words| note.contains(line) && note.contains(words);
    assert!(
        notes.len() == 3
            && says(notes[0], "known: line 6", "divides neither")
            && says(notes[1], "known: line 9", "divides neither")
            && says(notes[2], "known: line 7", "set aside"),
        "{notes:?}"
    );
}

#[test]
fn a_bad_file_of_factors_is_refused_and_an_empty_one_is_not() {
    let scratch = Scratch::new();
    scratch.write("bad", "3\n7/2\n");
    scratch.write("empty", "");
    assert_fails(
        &scratch.run(&[M127, "--factors=bad"]),
        2,
        "bad: line 2: column 2",
    );
    assert_fails(&scratch.run(&[M127, "--factors=missing"]), 2, "missing");
    assert_fails(
        &scratch.run(&[M127, "--factors=empty", "-oempty"]),
        2,
        "empty",
    );
    assert_proves(&scratch.run(&[M127, "--factors=empty"]).stdout, &M127);
}

#[test]
fn a_prime_above_the_square_root_serves_primo_and_mpu_too() {
    let (q, scratch) = (prime_of(260), Scratch::new());
    scratch.write("known", q.to_string());
    for (offset, kind) in [(1, "n-1"), (-1, "n+1")] {
        let n = prime_beside(&(q.clone() * 2u32), 230, offset).to_string();
        for format in ["primo", "mpu", "json"] {
            let text = scratch
                .run(&[&n, "--factors=known", "--format", format])
                .stdout;
            assert_accepted(&text, format, &n);
            let steps = outline(&text);
            assert!(steps[0].0 == kind && steps[1].1 == 260 && !text.contains("combined"));
        }
    }
}

#[test]
fn an_expression_shows_its_algebraic_factors() {
    let largest_factor = |n: &str| {
        let steps = outline(&certificate(&n, &["--format=json"]));
        100 * steps[1..].iter().map(|step| step.1).max().unwrap_or(0) / steps[0].1
    };
    for n in [
        "(13^137-1)/12",
        "Phi(137,13)",
        "(2^347+1)/3",
        "fibonacci(571)",
    ] {
        assert!(largest_factor(n) < 60, "{n}");
    }
    let digits = Integer::from(Integer::u_pow_u(13, 137)) / 12u32;
    assert!(largest_factor(&digits.to_string()) > 60);
}

#[test]
fn a_safe_prime_of_a_form_takes_a_step_to_its_half_and_one_more() {
    let steps = outline(&certificate(&"8865*2^521-1", &["--format=json"]));
    assert_eq!(Vec::from_iter(steps.iter().map(|it| it.0)), ["n-1", "n+1"]);
}

#[test]
fn estimates_know_the_shortcuts_and_name_the_formats_that_have_them() {
    let estimate = |arguments: &[&str]| run_prove(&[&["--estimate"], arguments].concat());
    let short = estimate(&["3*2^20909+1", "--format=json"]);
    assert!(short.stdout.contains("by one step from N − 1") && short.stdout.contains("in 1 step"));
    assert!(!short.stderr.contains("--format"));
    for (n, formats) in [
        ("2^9689-1", "json would"),
        ("3*2^20909+1", "json (or pari, mpu, coq)"),
    ] {
        let long = estimate(&[n]);
        assert!(!long.stdout.contains("one step"), "{long:?}");
        assert!(
            long.stderr.contains(&format!("--format {formats}")),
            "{long:?}"
        );
    }
    let curves = estimate(&["3*2^20909+1", "--format=json", "--elliptic"]);
    assert!(!curves.stdout.contains("one step") && !curves.stderr.contains("--format"));
    let known =
        sample("minus-28-plus-20").run(&["--estimate", "-in", "--factors=known", "--format=json"]);
    assert!(
        known.stdout.contains("from N − 1 and N + 1 and the proofs"),
        "{known:?}"
    );
}

#[test]
fn a_descent_in_the_wrong_format_says_so_at_once_and_gives_way_to_the_right_one() {
    let scratch = Scratch::new();
    let mut slow = Running::start(&mut scratch.prove(&["2^3217-1", "--checkpoint=saved"]));
    wait_until("a link is saved", || {
        scratch.read("saved/journal-b.log").contains("link")
    });
    slow.kill();
    assert!(slow.finish().stderr.contains("--format json would take"));
    let quick = scratch.run(&["2^3217-1", "--checkpoint=saved", "--format=json"]);
    assert_eq!(outline(&quick.stdout), [("n+1", 3217)]);
}

#[test]
fn the_proof_of_a_factor_resumes_from_its_own_checkpoint() {
    let (q, scratch) = (prime_of(520), Scratch::new());
    let n = prime_beside(&(q.clone() * 2u32), 800, -1).to_string();
    scratch.write("known", q.to_string());
    let run = || scratch.run(&[&n, "--factors=known", "--format=json", "--checkpoint=saved"]);
    let (first, second) = (run(), run());
    assert_proves(&first.stdout, &n);
    let steps = outline(&first.stdout).len() - 1;
    assert!(
        second
            .stderr
            .contains(&format!("resuming with {steps} steps")),
        "{second:?}"
    );
    assert_eq!(second.stdout, first.stdout);
}

#[test]
fn elliptic_uses_curves_alone() {
    for (n, format) in [
        ("3*2^189+1", "pari"),
        ("2^256-36113", "primo"),
        (M127, "json"),
    ] {
        let steps = outline(&certificate(&n, &["--elliptic", "--format", format]));
        assert!(
            !steps.is_empty() && steps.iter().all(|step| step.0 == "elliptic"),
            "{n}"
        );
    }
}

#[test]
fn conversion_names_a_combined_step_that_it_cannot_express() {
    let scratch = Scratch::new();
    scratch.write("n.json", certificate(&M127, &["--format=json"]));
    for format in ["primo", "pari", "mpu", "coq"] {
        let outcome = scratch.run(&["--convert=n.json", "--format", format]);
        assert_fails(
            &outcome,
            3,
            "cannot express step 1 (line 6): it is an N+1 step",
        );
    }
    assert_eq!(
        scratch.run(&["--convert=n.json", "--format=json"]).stdout,
        scratch.read("n.json")
    );
}

#[test]
fn a_primo_step_with_q_above_n_gets_a_warning() {
    let path = fixture("generated/0060-digits-q-larger-than-n.gp");
    let convert = |format| run_prove(&["--convert", path.to_str().unwrap(), "--format", format]);
    let primo = convert("primo");
    assert!(
        primo.code == 0 && primo.stderr.contains("step [1] has q > n"),
        "{primo:?}"
    );
    assert_eq!(convert("json").stderr, "");
}

#[test]
fn the_fixture_of_version_2_checks_and_has_the_keys_of_its_schema() {
    let load = |path| std::fs::read_to_string(workspace_root().join(path)).unwrap();
    let text = load("certificate-format/tests/version-2.json");
    assert_eq!(outline(&text), [("combined", 98)]);
    let [fixture, old, mut new] = [
        text,
        load("docs/certificate.schema.json"),
        load("docs/certificate-2.schema.json"),
    ]
    .map(|text| serde_json::from_str::<Value>(&text).unwrap());
    assert_eq!(new["properties"]["version"]["const"], fixture["version"]);
    let combined = new["$defs"]["step"]["oneOf"]
        .as_array_mut()
        .unwrap()
        .pop()
        .unwrap();
    let mut step = fixture["steps"][0].as_object().unwrap().clone();
    assert_eq!(combined["properties"]["kind"]["const"], step["kind"]);
    step.remove("n");
    assert!(
        step.keys()
            .eq(combined["properties"].as_object().unwrap().keys())
    );
    assert_eq!(new["$defs"], old["$defs"]);
}

#[test]
fn a_batch_takes_factors_and_names_the_lines_that_served_no_number() {
    let scratch = sample("minus-28-plus-20");
    scratch.write("list", scratch.read("n") + "2^521-1\n");
    scratch.write("more", "10^20+39\n");
    let arguments = ["--batch=list", "--output-dir=out", "--format=json"];
    let outcome = scratch.run(&[&arguments[..], &["--factors=known", "--factors=more"]].concat());
    let unused = outcome
        .stderr
        .lines()
        .filter(|line| line.contains("divides neither"));
    assert!(
        unused.map(|line| line.contains("more: line 1")).eq([true]),
        "{outcome:?}"
    );
    let names = scratch
        .names_in("out")
        .into_iter()
        .filter(|name| name.ends_with(".json"));
    let first_steps = names.map(|name| outline(&scratch.read(&format!("out/{name}")))[0].0);
    assert_eq!(Vec::from_iter(first_steps), ["n+1", "combined"]);
}
