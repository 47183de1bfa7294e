//! The jobs of `docs/jobs.md`, each stopped in the middle.

use std::fs::{self, File};
use std::io::Write;

use ecpp_tests::{Outcome, run, verify_path};
use serde_json::Value;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::batches::{has_saved_steps, words};
use crate::support::*;

/// One thread and the slowest back end leave time for a kill.
const SLOWLY: [&str; 2] = ["--threads=1", "--backend=gmp"];

fn verify(scratch: &Scratch, arguments: &[&str]) -> Outcome {
    run(scratch.command(verify_path()).args(arguments))
}

#[test]
fn a_zip_of_input_files_is_proved_over_several_sittings() {
    let scratch = Scratch::new();
    let numbers = [(11, 600), (12, 40), (13, 30)].map(|(id, size)| (id, random_prime(size, id)));
    let mut zip = ZipWriter::new(File::create(scratch.path("work.zip")).unwrap());
    for (id, n) in numbers.iter().chain([&(14, 91.into())]) {
        let name = format!("primo_{id}.in");
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        write!(zip, ";ID {id}\r\n[Candidate]\r\nN$={n:X}\r\n").unwrap();
    }
    zip.finish().unwrap();
    let job =
        "--batch work.zip --output-dir proofs --name {label} --log done.tsv --time-limit 28800";
    let job = Vec::from_iter(job.split(' '));

    let mut first = Running::start(scratch.prove(&job).args(SLOWLY));
    wait_until("steps are saved", || has_saved_steps(&scratch, "proofs"));
    first.kill();
    let first = first.finish();
    let smallest_first = "work.zip/primo_14.in\tnot-prime\tprimo_14: 91 is composite: it has the factor 7\n\
        work.zip/primo_13.in\tproved\tproofs/primo_13.out\n\
        work.zip/primo_12.in\tproved\tproofs/primo_12.out\n";
    assert_eq!(first.stdout, smallest_first);

    // What is done is handed in, and so leaves the folder.
    for (id, n) in &numbers[1..] {
        let name = format!("proofs/primo_{id}.out");
        assert_proves(&scratch.read(&name), n);
        assert!(
            scratch
                .read(&name)
                .contains(&format!("\nFile=primo_{id}\n"))
        );
        fs::remove_file(scratch.path(&name)).unwrap();
    }
    let second = scratch.run(&job);
    assert!(second.stderr.contains("resuming with"), "{second:?}");
    assert_eq!(words(&second), ["proved", "logged", "logged", "not-prime"]);
    assert_eq!(second.code, 1);
    assert_eq!(scratch.names_in("proofs"), ["primo_11.out"]);

    let log = scratch.read("done.tsv");
    let labels = Vec::from_iter(log.lines().filter_map(|row| row.split('\t').next()));
    assert_eq!(labels, ["primo_14", "primo_13", "primo_12", "primo_11"]);
    let checked = verify(&scratch, &["proofs", "--expect", &numbers[0].1.to_string()]);
    assert_eq!(checked.code, 0, "{checked:?}");
}

#[test]
fn a_b_file_of_indices_is_proved_up_to_a_size_and_then_checked() {
    let scratch = Scratch::new();
    let indices = [2, 19, 23, 317, 1031, 49081, 8177207];
    let rows = (1..).zip(indices).map(|(k, n)| format!("{k} {n}\n"));
    scratch.write("b004023.txt", String::from_iter(rows));
    let list = ["--batch", "b004023.txt", "--formula", "(10^n-1)/9"];
    let job = |digits| [&list[..], &["--max-digits", digits, "--output-dir=proofs"]].concat();
    let verdicts = |digits, code| {
        let options = ["--max-digits", digits, "--json", "proofs"];
        let outcome = verify(&scratch, &[&list[..], &options].concat());
        assert_eq!(outcome.code, code, "{outcome:?}");
        let report: Value = serde_json::from_str(&outcome.stdout).unwrap();
        let results = report["results"].as_array().unwrap().iter();
        Vec::from_iter(results.map(|row| row["verdict"].as_str().unwrap().to_owned())).join(" ")
    };

    let running = Running::start(scratch.prove(&job("2000")).args(SLOWLY));
    wait_until("steps are saved", || has_saved_steps(&scratch, "proofs"));
    running.signal("TERM");
    let stopped = running.finish();
    assert_eq!((stopped.code, words(&stopped)), (-15, vec!["proved"; 4]));
    assert!(
        stopped
            .stderr
            .contains("1 of 7 numbers remains, which should take about"),
        "{stopped:?}"
    );
    assert_eq!(
        verdicts("2000", 1),
        "proved proved proved proved rejected unchecked unchecked"
    );

    let outcome = scratch.run(&[&job("2000")[..], &["--write-manifest=terms.toml"]].concat());
    assert!(outcome.stderr.contains("resuming with"), "{outcome:?}");
    assert!(outcome.stderr.contains("1 proved, 4 kept, 2 unchecked"));
    assert!(outcome.code == 3 && outcome.stderr.contains("only 5 of the 7"));
    assert_eq!(
        verdicts("2000", 3),
        "proved proved proved proved proved unchecked unchecked"
    );
    assert!(scratch.read("terms.toml").contains(r#""(10^1031-1)/9""#));
    assert_eq!(verify(&scratch, &["--manifest=terms.toml"]).code, 0);
}

#[test]
fn a_b_file_without_its_formula_gets_a_warning() {
    let scratch = Scratch::new();
    let warns = |list: &str| {
        scratch.write("b.txt", list);
        let outcome = scratch.run(&["--batch=b.txt", "--output-dir=out", "-q"]);
        outcome.code == 0 && outcome.stderr.contains("--formula")
    };
    assert!(warns("1 2\n2 19\n3 23\n"));
    assert!(!warns("1 11\n2 1111111111111111111\n"));
}
