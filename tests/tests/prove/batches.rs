//! `prove --batch`.

use std::collections::BTreeMap;

use ecpp_tests::{Outcome, run, run_with_input};
use serde_json::{Value, json};

use crate::support::*;

const BATCH: [&str; 4] = ["--batch", "list.txt", "--output-dir", "out"];

/// The outcome and the detail of each line of the list.
fn rows(outcome: &Outcome) -> BTreeMap<usize, (&str, &str)> {
    let rows = outcome.stdout.lines().map(|row| {
        let [line, outcome, detail] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not three columns: {row}");
        };
        (line.parse().unwrap(), (outcome, detail))
    });
    rows.collect()
}

fn outcomes(outcome: &Outcome) -> Vec<(usize, &str)> {
    rows(outcome)
        .into_iter()
        .map(|(line, (outcome, _))| (line, outcome))
        .collect()
}

/// The outcomes, in the order of the rows' first columns as text.
pub fn words(outcome: &Outcome) -> Vec<&str> {
    let mut rows = Vec::from_iter(outcome.stdout.lines());
    rows.sort();
    Vec::from_iter(rows.iter().filter_map(|row| row.split('\t').nth(1)))
}

/// Whether a large number's checkpoint in this folder has a few.
pub fn has_saved_steps(scratch: &Scratch, parent: &str) -> bool {
    let folders = std::fs::read_dir(scratch.path(parent))
        .into_iter()
        .flatten();
    let journal = |folder: std::fs::DirEntry| {
        std::fs::read_to_string(folder.path().join("journal-a.log")).unwrap_or_default()
    };
    // A small number's whole journal is shorter.
    let has_steps = |journal: String| journal.len() > 4000 && journal.matches("link").count() > 2;
    folders.flatten().map(journal).any(has_steps)
}

fn with_list(scratch: &Scratch, list: &str, options: &[&str]) -> Outcome {
    scratch.write("list.txt", list);
    scratch.run(&[&BATCH[..], options].concat())
}

#[test]
fn a_composite_or_a_bad_line_does_not_stop_the_rest() {
    let scratch = Scratch::new();
    let list = "\u{feff}# primes\r\n2^89-1\r\n\r\n91\r\n../../\x1b[2J\r\n  11#+1  # Euclid\r\n9^9^9^9\r\n// done\r\n(2^90-2)/2\r\n10 1";
    scratch.write("list.txt", list);
    let outcome = scratch.run(&[&BATCH[..], &["--threads", "1"]].concat());
    let expected = [
        (2, "proved"),
        (4, "not-prime"),
        (5, "bad-input"),
        (6, "proved"),
        (7, "bad-input"),
        (9, "repeated"),
        (10, "bad-input"),
    ];
    assert_eq!((outcome.code, outcomes(&outcome)), (2, expected.into()));
    assert!(
        outcome
            .stderr
            .contains("2 proved, 1 repeated, 1 not-prime, 3 bad-input"),
        "{outcome:?}"
    );
    assert!(!outcome.stdout.contains('\x1b'));

    let rows = rows(&outcome);
    assert_proves(&scratch.read(rows[&2].1), &"618970019642690137449562111");
    // `printf 2311 | sha256sum`
    assert_eq!(rows[&6].1, "out/4-digits-ed0478973a6c233d.out");
    assert!(rows[&7].1.starts_with("column 4") && rows[&7].1.ends_with("(in `9^9^9^9`)"));
    assert_eq!(rows[&4].1, "91 is composite: it has the factor 7");
    assert_eq!(
        (rows[&9].1, scratch.files_in("out").len()),
        ("see line 2, which also has 618970019642690137449562111", 2)
    );
}

#[test]
fn a_second_run_keeps_only_certificates_that_check() {
    let scratch = Scratch::new();
    let primes: Vec<_> = (0..40)
        .map(|seed| random_prime(60, seed).to_string())
        .collect();
    scratch.write("list.txt", primes.join("\n"));
    let first = scratch.run(&BATCH);
    let paths: Vec<_> = rows(&first).into_values().map(|(_, path)| path).collect();
    assert_eq!((first.code, paths.len()), (0, primes.len()));

    let whole = scratch.read(paths[0]);
    scratch.write(paths[0], &whole[..whole.len() / 2]);
    scratch.write(paths[1], whole);
    scratch.write(paths[2], scratch.read(paths[2]).replacen("S=$", "S=$1", 1));
    let second = scratch.run(&BATCH);
    for (line, outcome) in outcomes(&second) {
        assert_eq!(outcome, if line <= 3 { "proved" } else { "kept" });
    }
    assert!(second.stderr.contains("3 proved, 37 kept"), "{second:?}");
    for (path, n) in paths.iter().zip(&primes) {
        assert_proves(&scratch.read(path), n);
    }
}

#[test]
fn options_apply_to_every_line() {
    let scratch = Scratch::new();
    let arguments = [
        "--batch=-",
        "--output-dir=a/b",
        "--format=pari",
        "--checkpoint=work",
        "-q",
    ];
    let outcome = run_with_input(&mut scratch.prove(&arguments), "2^107-1\n2^107+1\n");
    assert_eq!((outcome.code, outcome.stderr.as_str()), (1, ""));
    let path = rows(&outcome)[&1].1;
    assert!(
        path.ends_with(".gp") && scratch.read(path).starts_with('['),
        "{path}"
    );
    assert_eq!(scratch.files_in("work"), []);
}

#[test]
fn a_batch_that_cannot_start_says_why() {
    let scratch = Scratch::new();
    assert_fails(&scratch.run(&BATCH), 2, "list.txt");
    assert_fails(&scratch.run(&BATCH[..2]), 2, "--output-dir");
    scratch.write("list.txt", "# nothing\n\n");
    assert_fails(&scratch.run(&BATCH), 2, "lists no number");
    scratch.write("list.txt", "7");
    scratch.write("out", "a file");
    assert_fails(&scratch.run(&BATCH), 3, "cannot create out");
}

#[test]
fn a_column_is_chosen_by_name_or_position() {
    let scratch = Scratch::new();
    scratch.write("list.txt", "p,q\n23,11\n47,91\n");
    assert_fails(&scratch.run(&BATCH), 2, "--column");
    let with = |column| scratch.run(&[&BATCH[..], &["--column", column]].concat());
    assert_eq!(outcomes(&with("p")), [(2, "proved"), (3, "proved")]);
    assert_eq!(outcomes(&with("2")), [(2, "proved"), (3, "not-prime")]);
    assert_fails(&with("r"), 2, "list.txt");
}

#[test]
fn what_a_killed_batch_left_is_cleared_away() {
    let scratch = Scratch::new();
    scratch.write("list.txt", "2311");
    assert_eq!(scratch.run(&BATCH).code, 0);
    // As if killed between the certificate and the removal of its checkpoint.
    let stale = "--checkpoint=work/4-digits-ed0478973a6c233d";
    assert_eq!(scratch.run(&["2311", stale]).code, 0);
    scratch.write("out/.prove-0123456789abcdef-9f9f5111", "[PRIMO");
    scratch.write("out/.prove-notes", "not ours");

    let outcome = scratch.run(&[&BATCH[..], &["--checkpoint=work"]].concat());
    assert_eq!(outcomes(&outcome), [(1, "kept")]);
    assert_eq!(scratch.files_in("work"), []);
    let left = [".prove-notes", "4-digits-ed0478973a6c233d.out"];
    assert_eq!(scratch.names_in("out"), left);
}

#[test]
fn files_for_coq_have_names_that_coq_takes_and_are_kept() {
    let scratch = Scratch::new();
    scratch.write("list.txt", "2^89-1");
    for word in ["proved", "kept"] {
        let outcome = scratch.run(&[&BATCH[..], &["--format=coq"]].concat());
        let (outcome, path) = rows(&outcome)[&1];
        assert!(path.starts_with("out/p_27_digits_") && path.ends_with(".v"));
        assert_eq!(outcome, word);
    }
}

#[test]
fn json_and_junit_have_every_entry_in_order() {
    let scratch = Scratch::new();
    let options = ["--json", "--junit=report.xml", "--max-digits=30"];
    let outcome = with_list(&scratch, "2^89-1\n91\nx\n2^127-1\n2^89-1\n", &options);
    let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(outcome.code == 2 && report["exit_code"] == 2 && report["version"] == 1);
    let results = report["results"].as_array().unwrap();
    let verdicts = Vec::from_iter(results.iter().map(|row| row["verdict"].clone()));
    assert_eq!(
        verdicts,
        ["proved", "not-prime", "bad-input", "unchecked", "repeated"]
    );
    let (n, file) = ("618970019642690137449562111", &scratch.names_in("out")[0]);
    let first = json!({
        "name": "line 1", "verdict": "proved", "message": format!("{n} is prime"),
        "file": "list.txt", "line": 1, "label": "1", "n": n, "digits": 27, "bits": 89,
        "certificates": [format!("out/{file}")], "kept": false,
    });
    assert_eq!(results[0], first);
    let xml = scratch.read("report.xml");
    let tags = ["<testcase ", "<failure ", "<error ", "<skipped "];
    assert_eq!(tags.map(|tag| xml.matches(tag).count()), [5, 1, 1, 2]);
}

#[test]
fn shards_share_out_the_numbers_whatever_the_largest_size() {
    let scratch = Scratch::new();
    let lines = |options: &[&str]| {
        let outcome = with_list(&scratch, "2^127-1\n7\n101\n7\n2^61-1\nx\n", options);
        Vec::from_iter(rows(&outcome).into_keys())
    };
    assert_eq!(lines(&["--shard=1/2"]), [2, 4, 5, 6]);
    assert_eq!(lines(&["--shard=2/2"]), [1, 3]);
    assert_eq!(lines(&["--shard=2/2", "--max-digits=20"]), [1, 3]);
    assert!(lines(&["--shard=9/9"]).is_empty());
}

#[test]
fn the_time_limit_says_what_remains_and_hides_no_fault() {
    let scratch = Scratch::new();
    let options = ["--time-limit=2", "--threads=1"];
    let outcome = with_list(&scratch, "10^4999+22669\n101\n", &options);
    assert_eq!((outcome.code, outcomes(&outcome)), (3, vec![(2, "proved")]));
    for words in [
        "1 proved, 1 unchecked",
        "1 of 2 numbers remains, which should take about",
    ] {
        assert!(outcome.stderr.contains(words), "{outcome:?}");
    }
    let outcome = with_list(&scratch, "10^4999+22669\n101\n91\n", &options);
    assert_eq!(
        (outcome.code, words(&outcome)),
        (1, vec!["kept", "not-prime"])
    );
}

#[test]
fn an_estimate_counts_what_is_left_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("list.txt", "2^89-1\n10^999+7\n10^1999+7321\n");
    let alone = scratch.run(&["--batch=list.txt", "--estimate"]);
    assert!(alone.code == 3 && alone.stdout.contains("3, of up to 2000 digits"));
    let estimate = |digits| {
        let options = ["--estimate", "--json", "--log=log", "--max-digits", digits];
        let outcome = scratch.run(&[&BATCH[..], &options].concat());
        serde_json::from_str::<Value>(&outcome.stdout).unwrap()["estimate"].take()
    };
    let (all, smaller) = (estimate("2000"), estimate("1000"));
    assert!(all["certificate_bytes"].as_f64() > smaller["certificate_bytes"].as_f64());
    assert!(smaller["seconds"].as_f64() > Some(0.0) && smaller["proofs"] == 2);
    assert_eq!(scratch.names_in("."), ["list.txt"]);
    assert_eq!(
        scratch
            .run(&[&BATCH[..], &["--max-digits=99"]].concat())
            .code,
        3
    );
    assert_eq!(estimate("1000")["proofs"], 1);
}

#[test]
fn a_batch_tells_of_each_step_and_of_the_time_left() {
    let scratch = Scratch::new();
    let told = with_list(&scratch, &format!("7\n{}", random_prime(350, 1)), &["-v"]).stderr;
    assert!(told.contains("line 2: descent: step 2,") && told.contains("0 of 2 numbers, about"));
    let screen = scratch.on_a_terminal(r#""$PROVE" --batch list.txt --output-dir other"#);
    assert!(screen.contains("of 2 numbers, about"), "{screen}");
}

#[test]
fn a_number_that_another_run_has_taken_is_put_off_and_then_kept() {
    for options in [&["--checkpoint=work"][..], &[]] {
        let scratch = Scratch::new();
        scratch.write("list.txt", format!("{}\n101\n", random_prime(500, 3)));
        let job = [&BATCH[..], &["--threads=1", "--backend=gmp"], options].concat();
        let first = Running::start(&mut scratch.prove(&job));
        let folder = if options.is_empty() { "out" } else { "work" };
        wait_until("steps are saved", || has_saved_steps(&scratch, folder));
        first.signal("STOP");
        let errors = std::fs::File::create(scratch.path("errors")).unwrap();
        let mut second = scratch.prove(&job);
        let second = (second.stdout(std::process::Stdio::piped()).stderr(errors))
            .spawn()
            .unwrap();
        wait_until("it waits", || {
            scratch.read("errors").contains("waiting for another run")
        });
        first.signal("CONT");
        assert_eq!(words(&first.finish()), ["proved", "kept"]);
        let rows = String::from_utf8(second.wait_with_output().unwrap().stdout).unwrap();
        assert!(
            rows.starts_with("2\tproved") && rows.contains("1\tkept"),
            "{rows}"
        );
    }
}

#[test]
fn the_junit_report_is_whole_at_every_moment() {
    let scratch = Scratch::new();
    scratch.write("list.txt", "7");
    let job = [&BATCH[..], &["--junit=report.xml"]].concat();
    for _ in 0..10 {
        let _ = std::fs::remove_file(scratch.path("report.xml"));
        let mut running = Running::start(&mut scratch.prove(&job));
        while !scratch.path("report.xml").exists() {
            std::thread::yield_now();
        }
        let first_seen = scratch.read("report.xml");
        running.kill();
        running.finish();
        for xml in [first_seen, scratch.read("report.xml")] {
            assert!(xml.ends_with("</testsuites>\n"), "{xml:?}");
        }
    }
    let limited =
        r#"ulimit -f 0; exec "$PROVE" --batch list.txt --output-dir out --junit report.xml"#;
    assert_fails(
        &run(&mut scratch.shell(limited)),
        2,
        "cannot write the JUnit report",
    );
    assert!(scratch.read("report.xml").ends_with("</testsuites>\n"));
}

#[test]
fn known_factors_and_elliptic_steps_apply_to_a_batch() {
    let scratch = Scratch::new();
    let q = random_prime(60, 1);
    let multiples = (1u32..).map(|k| q.clone() * (2 * k) + 1u32);
    let mut primes = multiples.filter(|n| n.is_probably_prime(25) != rug::integer::IsPrime::No);
    let list = primes.next().unwrap().to_string();
    scratch.write("factors", format!("{q}\n1000003\n"));
    let proof = |options: &[&str]| {
        let outcome = with_list(&scratch, &list, &[&["--format=mpu"], options].concat());
        assert_eq!(words(&outcome), ["proved"]);
        (scratch.read(rows(&outcome)[&1].1), outcome.stderr)
    };
    let (text, told) = proof(&["--factors=factors"]);
    assert!(
        text.contains(&q.to_string()) && text.contains("Type BLS"),
        "{text}"
    );
    assert!(told.contains("line 2: 1000003 divides neither") && !told.contains("line 1"));
    // That certificate will not do for a checker that knows only curves.
    assert!(!proof(&["--elliptic"]).0.contains("Type BLS"));
}
