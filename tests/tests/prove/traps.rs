//! Ordinary files that are easy to misread: each row of `traps/files.tsv` gives its right result.

use std::fs;

use ecpp_tests::{Outcome, fixture, run, verify};
use rug::Integer;
use rug::ops::Pow;

use crate::inputs::proved_in;
use crate::support::*;

/// The exit status, the numbers that are proved, and words that must be printed.
type Expected = (i32, Vec<Integer>, &'static [&'static str]);

/// k·2ⁿ + c
fn form(k: u32, n: u32, c: i32) -> Integer {
    (Integer::from(k) << n) + c
}

fn digits(texts: &[&str]) -> Vec<Integer> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

fn of_list(name: &str) -> Expected {
    let primorials = |all: &[u32]| {
        let each = all.iter();
        each.map(|&k| Integer::from(Integer::primorial(151)) * k + 1)
            .collect()
    };
    let mersenne = |all: &[u32]| all.iter().map(|&p| form(1, p, -1)).collect::<Vec<_>>();
    let above = |power: u32, offset: u32| Integer::from(10).pow(power) + offset;
    match name {
        "tower.abc" | "tower.log" => (2, vec![], &["PFGW reads `a^b^c`", "write the brackets"]),
        "dot-product.abc" => (0, primorials(&[1039, 1113, 1114]), &[]),
        "dot-product.log" => (0, primorials(&[1039, 1113]), &[]),
        "sieve.npg" => (1, vec![form(77, 287, 1)], &["3\tnot-prime"]),
        "binomial.txt" => (0, vec![Integer::from(92).binomial(46) + 1], &[]),
        "sections.vec" => (1, vec![above(30, 12367)], &["5\tnot-prime"]),
        "list-floor-division-taken-for-comment.txt" => {
            (2, vec![], &["1\tbad-input", "2\tbad-input", "3\tbad-input"])
        }
        "csv-rows-starting-with-hash-dropped.csv" => {
            (1, digits(&["101"]), &["2\tnot-prime", "3\tnot-prime"])
        }
        "csv-headerless-bad-first-row-dropped.csv" => (2, mersenne(&[61]), &["1\tbad-input"]),
        "csv-excel-notation-proves-other-column.csv" => (
            2,
            vec![],
            &["a spreadsheet has rounded those under `mersenne`"],
        ),
        "pfgw.log" => {
            let others = vec![form(3, 189, 1), above(12, 61), above(12, 63)];
            (0, [others, mersenne(&[89, 107])].concat(), &[])
        }
        "pfgw.out" => (0, mersenne(&[127, 31]), &[]),
        "expression-values.abc" => (0, vec![form(3, 189, 1)], &["ignored the columns"]),
        "two-columns-with-spaces.txt" => (
            0,
            vec![above(24, 4323), above(24, 4503), above(27, 789)],
            &[],
        ),
        "csv-with-dates.csv" => (0, mersenne(&[89, 107]), &[]),
        "hex-groups-with-backslashes.txt" => {
            let hex = "91520ef29c17c45ea9ba362b251de766fb83cdadb874d71ef90010dd50843063";
            (0, vec![Integer::from_str_radix(hex, 16).unwrap()], &[])
        }
        "remainder.txt" => (0, digits(&["9999999993000000000000017"]), &[]),
        "pi-formula.txt" => (0, digits(&["3982441812995697363688351114001"]), &[]),
        _ => panic!("{name} has no expected result"),
    }
}

fn of_certificates(name: &str) -> Expected {
    match name {
        "gp-coloured.txt" => (0, vec![form(1, 89, -1)], &[]),
        "two-proofs.mpu" => {
            let both = [
                "2503155504993241601315571986085959",
                "88817841970012523233890533447265721",
            ];
            (0, digits(&both), &[])
        }
        "two-pari-exports.txt" => {
            let both = [
                "8033466925460409696426540600794797147373",
                "1009703978654650038691595169861847723219",
            ];
            (0, digits(&both), &[])
        }
        "titled-pari-exports.txt" => (
            0,
            digits(&["1000000000000000000004323", "1000000000000000000000000789"]),
            &[],
        ),
        "forged-vector-then-true-proof.txt" | "forged-json-then-true-proof.txt" => {
            (2, vec![], &["part of a second certificate"])
        }
        "one-shot.txt" => (2, vec![], &["Sutherland's one-shot certificates"]),
        _ => panic!("{name} has no expected result"),
    }
}

/// The file, the options and the right exit statuses of the rows whose last option is `option`.
fn rows(option: &str) -> Vec<(String, Vec<String>, Vec<i32>)> {
    let table = fs::read_to_string(fixture("traps/files.tsv")).unwrap();
    let mut rows = Vec::new();
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let options: Vec<_> = cells[1].split(' ').map(String::from).collect();
        let last = options.last().unwrap().as_str();
        assert!(["--batch", "verify", "--parameters"].contains(&last));
        if last == option {
            let exits = cells[2].split(' ').map(|exit| exit.parse().unwrap());
            rows.push((cells[0].into(), options, exits.collect()));
        }
    }
    assert!(!rows.is_empty());
    rows
}

fn prove_file(scratch: &Scratch, name: &str, options: &[String]) -> Outcome {
    let mut command = scratch.prove(&["--output-dir", name]);
    run(command.args(options).arg(fixture("traps").join(name)))
}

#[track_caller]
fn assert_is(outcome: &Outcome, mut proved: Vec<String>, exits: &[i32], expected: Expected) {
    let (exit, numbers, words) = expected;
    let mut numbers: Vec<_> = numbers.iter().map(Integer::to_string).collect();
    numbers.sort();
    proved.sort();
    assert!(outcome.code == exit && exits.contains(&exit), "{outcome:?}");
    assert_eq!(proved, numbers, "{outcome:?}");
    let printed = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(
        words.iter().all(|words| printed.contains(words)),
        "{outcome:?}"
    );
}

#[test]
fn each_list_proves_the_numbers_that_it_means() {
    let scratch = Scratch::new();
    for (name, options, exits) in rows("--batch") {
        fs::create_dir(scratch.path(&name)).unwrap();
        let outcome = prove_file(&scratch, &name, &options);
        assert_is(&outcome, proved_in(&scratch, &name), &exits, of_list(&name));
    }
}

#[test]
fn each_certificate_has_its_verdict() {
    for (name, _, exits) in rows("verify") {
        let outcome = run(verify().arg(fixture("traps").join(&name)));
        let verdicts = outcome
            .stdout
            .lines()
            .filter(|line| line.contains("PROVED"));
        let is_long =
            |word: &&str| word.len() > 20 && word.bytes().all(|byte| byte.is_ascii_digit());
        let proved = verdicts.map(|line| line.split_whitespace().find(is_long).unwrap().into());
        assert_is(&outcome, proved.collect(), &exits, of_certificates(&name));
    }
}

/// The tests of `parameters` have the messages.
#[test]
fn each_parameter_file_has_its_exit_status() {
    let scratch = Scratch::new();
    for (name, options, exits) in rows("--parameters") {
        let outcome = prove_file(&scratch, &name, &options);
        assert!(exits.contains(&outcome.code), "{name}: {outcome:?}");
    }
}
