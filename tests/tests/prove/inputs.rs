//! Numbers as people write them: on the command line, in a file, and in a list.

use std::fs;
use std::process::Command;

use ecpp_tests::{Outcome, fixture, prove, prove_path, run, run_with_input};

use crate::support::*;

/// The rows of a table among the fixtures, without its header.
fn table(name: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(fixture(name)).unwrap();
    let cells = |row: &str| row.split('\t').map(String::from).collect();
    let rows: Vec<_> = text.lines().skip(1).map(cells).collect();
    assert!(rows.len() > 10);
    rows
}

#[track_caller]
fn assert_read_as(outcome: &Outcome, value: &str) {
    if value == "refused" {
        return assert_fails(outcome, 2, "prove: ");
    }
    assert_eq!(outcome.code, 0, "{value}: {outcome:?}");
    assert_proves(&outcome.stdout, &value);
}

/// The numbers that the certificates in a folder prove, sorted as text.
pub fn proved_in(scratch: &Scratch, folder: &str) -> Vec<String> {
    let prove = |(_, bytes): (_, Vec<u8>)| {
        let (_, certificate) = ecpp_certificate_format::read(&bytes[..]).unwrap();
        ecpp_verifier::verify(&certificate).unwrap().to_string()
    };
    let mut numbers: Vec<_> = scratch.files_in(folder).into_iter().map(prove).collect();
    numbers.sort();
    numbers
}

#[test]
fn each_expression_has_one_value_wherever_it_is_given() {
    let scratch = Scratch::new();
    for (index, row) in table("inputs/expressions.tsv").iter().enumerate() {
        let (expression, value, folder) = (&row[0], &row[1], &index.to_string());
        scratch.write("n.txt", expression);
        assert_read_as(&scratch.run(&[expression]), value);
        assert_read_as(&scratch.run(&["-i", "n.txt"]), value);
        let batch = scratch.run(&["--batch", "n.txt", "--output-dir", folder]);
        if value == "refused" {
            assert!(batch.code == 2 && batch.stdout.contains(expression));
        } else {
            assert_eq!(proved_in(&scratch, folder), [value.as_str()], "{batch:?}");
        }
    }
}

#[test]
fn each_file_is_read_as_its_author_meant() {
    let scratch = Scratch::new();
    for row in table("inputs/files.tsv") {
        let (name, option, primes) = (&row[0], &row[1], &row[2]);
        let mut command = scratch.prove(&[option]);
        command.arg(fixture(&format!("inputs/{name}")));
        if option == "-i" {
            assert_read_as(&run(&mut command), primes);
            continue;
        }
        let outcome = run(command.args(["--output-dir", name]));
        let mut primes: Vec<_> = primes.split(' ').filter(|&n| n != "none").collect();
        primes.sort_unstable();
        assert_eq!(proved_in(&scratch, name), primes, "{name}: {outcome:?}");
        assert!(outcome.code <= 1, "{name}: {outcome:?}");
    }
}

#[test]
fn joined_pieces_are_told_even_to_a_quiet_run() {
    let scratch = Scratch::new();
    scratch.write("n.txt", "170141183460469231731\n687303715884105727\n");
    scratch.write("list.txt", "7\n2 147 483 647\n");
    let cases: [(&[&str], _); 3] = [
        (&["2 147 483 647"], "2147483647"),
        (&["-i", "n.txt"], M127),
        (&["--batch=list.txt", "--output-dir=out"], "2147483647"),
    ];
    for (arguments, n) in cases {
        let outcome = run(scratch.prove(arguments).arg("-q"));
        let is_told = outcome.stderr.contains("joined") && outcome.stderr.contains(n);
        assert!(outcome.code == 0 && is_told, "{outcome:?}");
    }
    scratch.write("n.txt", "170141183460469231731\\\n687303715884105727\n");
    assert_eq!(scratch.run(&["-i", "n.txt"]).stderr, "");
}

#[test]
fn a_composite_is_named() {
    for (n, words) in [
        ("7*13", "prove: 91 is composite: it has the factor 7"),
        ("3-2", "prove: 1 is not prime"),
        (
            "10^100+1",
            "100000000000…000000000001 (101 digits) is composite",
        ),
    ] {
        assert_fails(&run_prove(&[n]), 1, words);
    }
}

#[test]
fn a_file_in_the_wrong_place_gets_a_hint() {
    let scratch = Scratch::new();
    scratch.write("number", "2^127-1");
    scratch.write("list", "2^127-1\n2^89-1\n");
    scratch.write("proof", certificate(&M127, &[]));
    fs::copy(fixture("parameters/dh.pem"), scratch.path("dh")).unwrap();
    let cases: [(&[&str], _); 9] = [
        (&["number"], "use -i number"),
        (&["absent.txt"], "use -i absent.txt"),
        (&["-"], "use -i -"),
        (&["list"], "use --batch list"),
        (&["-i", "list"], "use --batch list"),
        (&["proof"], "`verify proof`"),
        (&["-i", "dh"], "use --parameters dh"),
        (&["--convert", "dh"], "use --parameters dh"),
        (&["--parameters=number", "--output-dir=d"], "use -i number"),
    ];
    for (arguments, words) in cases {
        assert_fails(&scratch.run(arguments), 2, words);
    }
    assert!(!scratch.run(&["1.5"]).stderr.contains("-i"));
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let scratch = Scratch::new();
    scratch.write("huge", "7".repeat(2000));
    let huge = fs::File::options().write(true).open(scratch.path("huge"));
    huge.unwrap().set_len(5_000_000_000).unwrap();
    for option in [
        "-i",
        "--convert",
        "--output-dir=d --batch",
        "--output-dir=d --parameters",
    ] {
        let line = format!(r#"ulimit -v 200000; "$PROVE" --threads=1 {option} huge"#);
        assert_fails(&run(&mut scratch.shell(&line)), 2, "limit");
    }
}

#[test]
fn n_may_be_spelled_in_many_ways() {
    let hex = format!("7{}", "F".repeat(31));
    for spelling in [
        M127,
        "2^127-1",
        " (2^128 - 2) / 2",
        &format!("0x{hex}"),
        &format!("${hex}"),
    ] {
        assert_proves(&certificate(&spelling, &[]), &M127);
    }
    assert_proves(&certificate(&"11!+1", &[]), &39916801);
    assert_proves(&certificate(&"11#+1", &[]), &2311);
}

#[test]
fn n_may_come_from_a_file_or_standard_input() {
    let scratch = Scratch::new();
    let n = format!("1{:0>99}", 289);
    let (head, tail) = n.split_at(70);
    let utf16 = "\u{feff}10^99+289\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    for content in [
        format!("{head}\n{tail}").into(),
        format!("{head}\\\r\n{tail}\r\n").into(),
        utf16.collect::<Vec<_>>(),
    ] {
        scratch.write("n.txt", &content);
        assert_proves(&scratch.run(&["-i", "n.txt"]).stdout, &n);
        assert_proves(
            &run_with_input(prove().args(["-i", "-"]), content).stdout,
            &n,
        );
    }
}

#[test]
fn oversized_expressions_are_refused_before_memory_is_spent() {
    let nested = format!("{}7{}", "(".repeat(10_000), ")".repeat(10_000));
    for n in [
        "9^9^9^9",
        "1000000000!",
        "10000000000#",
        "2^1000000+1",
        &nested,
    ] {
        let mut limited = Command::new("sh");
        limited.args(["-c", r#"ulimit -v 200000; exec "$0" --threads 1 "$1""#]);
        assert_fails(&run(limited.arg(prove_path()).arg(n)), 2, "limit");
    }
}
