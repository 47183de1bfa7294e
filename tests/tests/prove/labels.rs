//! Where the entries of a batch come from, what their certificates are called, and `--log`.

use std::fs;

use ecpp_tests::{Outcome, fixture};

use crate::batches::words;
use crate::support::*;

fn named(scratch: &Scratch, table: &str, options: &[&str]) -> Outcome {
    scratch.write("list.tsv", format!("id\tnumber\n{table}"));
    let job = ["--batch=list.tsv", "--output-dir=out", "--name={label}"];
    scratch.run(&[&job[..], options].concat())
}

#[test]
fn a_folder_gives_its_input_files_and_names_what_it_passes_over() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("work/more")).unwrap();
    scratch.write("work/a.in", "[Candidate]\nN=2^89-1\n");
    scratch.write("work/cut.in", "[Candid");
    scratch.write("work/more/b", "[Candidate]\nN=2^107-1\n");
    scratch.write("work/README", "Prove these,\nand send them back.\n");
    scratch.write("list", "2^61-1\n2^89-1\n");
    let job = "--batch=work --batch=list --output-dir=work --log=work/log --name={label}";
    let job = Vec::from_iter(job.split(' '));
    let outcome = scratch.run(&job);
    let mut rows = Vec::from_iter(outcome.stdout.lines());
    rows.sort();
    assert!(rows.remove(3).starts_with("work/cut.in\tbad-input\t"));
    let expected = [
        "list:1\tproved\twork/list-1.out",
        "list:2\trepeated\tsee work/a.in, which also has 618970019642690137449562111",
        "work/a.in\tproved\twork/a.out",
        "work/more/b\tproved\twork/b.out",
    ];
    assert_eq!((outcome.code, rows), (2, expected.into()));
    assert!(outcome.stderr.contains("work/README: passed over"));

    // The certificates and the log that now lie among the input files are no entries.
    let summary = "3 logged, 1 repeated, 1 bad-input";
    assert!(scratch.run(&job).stderr.contains(summary));
    fs::create_dir(scratch.path("empty")).unwrap();
    let empty = scratch.run(&["--batch=empty", "--output-dir=out"]);
    assert_fails(&empty, 2, "empty holds no input file");
}

#[test]
fn a_label_is_text_wherever_it_goes() {
    let scratch = Scratch::new();
    let table = "../up\t101\n/root\t103\n..\t107\n-rf\t109\n=1+1\t113\n%2Froot\t127\né 1\t131\nNul\t137\n@x\t91\n";
    let outcome = named(&scratch, table, &["--log=log"]);
    let files = "%252Froot %2Drf %2E.%2Fup %2E. %2Froot %4Eul =1+1"
        .split(' ')
        .chain(["é 1"]);
    let files = Vec::from_iter(files.map(|stem| format!("{stem}.out")));
    assert_eq!(scratch.names_in("out"), files);
    assert_eq!(scratch.names_in("."), ["list.tsv", "log", "out"]);
    assert_proves(&scratch.read("out/%2E.%2Fup.out"), &101);
    assert!(outcome.stdout.contains("\tnot-prime\t'@x: 91 is composite"));
    let log = scratch.read("log");
    assert!(log.contains("'=1+1\tproved") && log.contains("'-rf\tproved"));

    let coq = named(&scratch, "7-up\t101\n", &["--format=coq"]);
    assert_eq!(coq.stdout, "2\tproved\tout/p_7_up.v\n");
}

#[test]
fn names_that_cannot_be_are_refused_before_any_work() {
    let scratch = Scratch::new();
    let twins = named(&scratch, "x\t7\na\t101\nA\t103\n", &["--shard=1/3"]);
    assert_fails(&twins, 2, "line 3 (a) and line 4 (A) are different numbers");
    let long = named(&scratch, &format!("{}\t7\n", "x".repeat(300)), &[]);
    assert_fails(&long, 2, "255 is the most");
    for name in ["../{label}", ".{label}", "{id}", "{label", "same"] {
        let job = ["--batch=list.tsv", "--output-dir=out", "--name", name];
        assert_fails(&scratch.run(&job), 2, "--name");
    }
    assert_eq!(scratch.names_in("."), ["list.tsv"]);
}

#[test]
fn a_template_has_several_fields() {
    let scratch = Scratch::new();
    scratch.write("list", "# exponents\n61\n");
    let job =
        "--batch=list --formula=2^n-1 --output-dir=out --name=M{n}_{line}_{digits}_{label}.out";
    let outcome = scratch.run(&Vec::from_iter(job.split(' ')));
    assert_eq!(outcome.stdout, "2\tproved\tout/M61_2_19_61.out\n");
    let packed = scratch.run(&["--batch=list", "--output-dir=back.zip"]);
    assert!(packed.stderr.contains("will hold loose certificates"));
}

#[test]
fn a_certificate_is_kept_under_any_name_and_nothing_else_is_overwritten() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("out/old")).unwrap();
    let proof = certificate(&"2^89-1", &[]);
    scratch.write("out/old/m89", &proof);
    scratch.write("out/m107.gp", certificate(&"2^107-1", &["--format=pari"]));
    scratch.write("out/c.out", certificate(&M127, &[]));
    scratch.write("out/d.out", "Notes on the run.\n");
    scratch.write("out/e.out", &proof[..proof.len() / 2]);
    let table = "a\t2^89-1\nb\t2^107-1\nc\t101\nd\t103\ne\t107\n";
    let outcome = named(&scratch, table, &[]);
    assert_eq!(
        words(&outcome),
        ["kept", "proved", "failed", "failed", "proved"]
    );
    assert!(outcome.stdout.contains("2\tkept\tout/old/m89\n"));
    assert!(outcome.code == 3 && outcome.stdout.contains("out/d.out is not its certificate"));
    assert_proves(&scratch.read("out/c.out"), &M127);
    assert_eq!(scratch.read("out/d.out"), "Notes on the run.\n");
}

#[test]
fn a_log_of_version_1_is_read_however_it_was_saved() {
    let log = fs::read_to_string(fixture("batch-log-1.tsv")).unwrap();
    let windows = format!("\u{feff}{}", log.replace('\n', "\r\n"));
    for (saved, last) in [
        (&*log, "logged"),
        (&windows, "logged"),
        (&log[..log.len() - 20], "proved"),
    ] {
        let scratch = Scratch::new();
        scratch.write("log", saved);
        let sitting = || {
            named(
                &scratch,
                "a\t2^89-1\nb\t91\nc\t2311\nd\t7\n",
                &["--log=log"],
            )
        };
        let outcome = sitting();
        assert_eq!(words(&outcome), ["logged", "not-prime", last, "proved"]);
        assert_eq!(
            outcome.stderr.contains("line 3 is no whole row"),
            last == "proved"
        );
        assert_eq!(
            words(&sitting()),
            ["logged", "not-prime", "logged", "logged"]
        );
    }
}

#[test]
fn a_file_that_is_no_log_or_no_manifest_is_left_alone() {
    let scratch = Scratch::new();
    scratch.write("notes", "Notes");
    scratch.write("later", "a\tproved\tout/a.out\t1-digits-0\tprove-log-2\n");
    for (option, words) in [
        ("--log=notes", "no log of `prove`"),
        ("--log=list.tsv", "no log of `prove`"),
        ("--log=later", "later version"),
        ("--write-manifest=notes", "will not overwrite"),
    ] {
        assert_fails(&named(&scratch, "a\t7\n", &[option]), 2, words);
    }
    assert_eq!(scratch.read("notes"), "Notes");
    assert_fails(
        &named(&scratch, "a\t7\n", &["--log=absent/log"]),
        3,
        "absent/log",
    );
}

#[test]
fn a_manifest_has_each_number_as_verify_can_read_it() {
    let scratch = Scratch::new();
    let table = "m\t2^89 - 1\nnext\tnextprime(100)\ntwin\t101\n";
    for _ in 0..2 {
        let options = ["--write-manifest=out/all.toml", "--log=log"];
        assert_eq!(named(&scratch, table, &options).code, 0);
        let manifest = scratch.read("out/all.toml");
        assert_eq!(manifest.matches("[[record]]").count(), 2);
        for record in [
            "name = \"m\"\nnumber = \"2^89 - 1\"\ncertificate = \"m.out\"",
            "name = \"next\"\nnumber = \"101\"",
        ] {
            assert!(manifest.contains(record), "{manifest}");
        }
    }
}

#[test]
fn a_large_proof_in_another_format_is_converted() {
    let (scratch, n) = (Scratch::new(), random_prime(340, 1));
    fs::create_dir(scratch.path("out")).unwrap();
    // With another seed, a new search would not find this proof.
    scratch.write(
        "out/old.gp",
        certificate(&n, &["--format=pari", "--seed=5"]),
    );
    let outcome = named(&scratch, &format!("a\t{n}\n"), &["--format=json"]);
    assert_eq!(words(&outcome), ["proved"]);
    let converted = scratch.run(&["--convert=out/old.gp", "--format=json"]);
    assert_eq!(scratch.read("out/a.json"), converted.stdout);
}
