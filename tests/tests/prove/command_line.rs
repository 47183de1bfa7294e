//! Input, output, and what `prove` says about itself.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use ecpp_tests::{prove, prove_path, run, run_with_input};

use crate::support::*;

const M127: &str = "170141183460469231731687303715884105727";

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
fn bad_input_is_named() {
    let scratch = Scratch::new();
    scratch.write("bad.txt", "# a prime?\n12x4\n");
    scratch.write("empty.txt", "");
    let cases: [(&[&str], _); 14] = [
        (&["12x4"], "column 3"),
        (&["7/2"], "column 2"),
        (&[""], "cannot read N"),
        (&["-i", "bad.txt"], "bad.txt: line 2"),
        (&["-i", "empty.txt"], "empty.txt"),
        (&["-i", "absent.txt"], "absent.txt"),
        (&["-i", "."], "directory"),
        (&[], "Usage"),
        (&["7", "-i", "bad.txt"], "cannot be used with"),
        (&["7", "--fromat", "pari"], "--format"),
        (&["7", "--threads", "0"], "--threads"),
        (&["7", "--strip", "qs"], "rho, pm1, pp1"),
        (
            &["7", "-o", "same", "--stats", "./same"],
            "a file of their own",
        ),
        (&["7", "--plot", "-"], "a file of their own"),
    ];
    for (arguments, words) in cases {
        assert_fails(&scratch.run(arguments), 2, words);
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

#[test]
fn an_output_file_is_replaced_only_by_a_certificate() {
    let scratch = Scratch::new();
    scratch.write("n.cert", "old");
    assert_fails(&scratch.run(&["2^127+1", "-o", "n.cert"]), 1, "composite");
    assert_eq!(scratch.files_in("."), [("n.cert".into(), b"old".into())]);
    let outcome = scratch.run(&[M127, "-o", "n.cert"]);
    assert_eq!(
        (outcome.code, outcome.stdout + &outcome.stderr),
        (0, String::new())
    );
    assert_proves(&scratch.read("n.cert"), &M127);
    assert_eq!(scratch.files_in(".").len(), 1);
}

#[test]
fn links_and_devices_are_written_through() {
    let scratch = Scratch::new();
    scratch.write("target", "old");
    std::os::unix::fs::symlink("target", scratch.path("link")).unwrap();
    scratch.run(&[M127, "-o", "link"]);
    assert_proves(&scratch.read("target"), &M127);

    scratch.write("log", "earlier\n");
    let log = File::options()
        .append(true)
        .open(scratch.path("log"))
        .unwrap();
    scratch
        .prove(&[M127, "-o", "/dev/stdout"])
        .stdout(log)
        .status()
        .unwrap();
    assert_proves(
        scratch.read("log").strip_prefix("earlier\n").unwrap(),
        &M127,
    );
}

#[test]
fn an_unwritable_output_is_reported_before_the_work() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("folder")).unwrap();
    for option in ["-o", "--stats", "--plot"] {
        for path in ["absent/file", "folder", "new/"] {
            // Any work at all would show this number to be composite.
            assert_fails(
                &scratch.run(&["91", option, path]),
                3,
                &format!("cannot write {path}"),
            );
        }
    }
}

#[test]
fn a_closed_pipe_or_a_full_output_is_no_panic() {
    for argument in [M127, "--man", "--version", "--completions=bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = prove().arg(argument).stdout(writer).output().unwrap();
        assert_eq!(
            (closed.status.code(), closed.stderr.len()),
            (Some(141), 0),
            "{argument}"
        );
    }
    let full = || File::create("/dev/full").unwrap();
    let output = prove().arg(M127).stdout(full()).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
    let status = prove()
        .args([M127, "-v"])
        .stdout(Stdio::null())
        .stderr(full())
        .status();
    assert_eq!(status.unwrap().code(), Some(0));
}

#[test]
fn verbose_runs_tell_each_stage() {
    let outcome = run_prove(&["10^99+289", "-v"]);
    for words in [
        "descent: step 2",
        "curves",
        "self-check",
        "(100 digits) is prime",
    ] {
        assert!(outcome.stderr.contains(words), "{words}: {outcome:?}");
    }
    assert_eq!(outcome.stdout, certificate(&"10^99+289", &[]));
}

/// Runs a shell command on a pseudo-terminal, through util-linux's `script`.
fn on_a_terminal(scratch: &Scratch, line: &str) -> String {
    let mut script = scratch.command("script");
    script.args([
        "-qec",
        &format!("stty cols 120 rows 24; {line}"),
        "/dev/null",
    ]);
    script
        .env("PROVE", prove_path())
        .env("TERM", "xterm")
        .env("SHELL", "/bin/sh");
    let outcome = run(script.env_remove("NO_COLOR"));
    assert_eq!(outcome.code, 0, "{outcome:?}");
    outcome.stdout
}

#[test]
fn a_terminal_shows_progress_and_honours_no_color() {
    let scratch = Scratch::new();
    let screen = on_a_terminal(
        &scratch,
        r#""$PROVE" 10^499+153 --backend gmp --threads 1 -o n.cert"#,
    );
    for words in ["descent", "bits left, about", "is prime"] {
        assert!(screen.contains(words), "{words}: {screen}");
    }
    assert_eq!(
        on_a_terminal(&scratch, r#""$PROVE" 10^99+289 -q -o n.cert"#),
        ""
    );
    assert!(on_a_terminal(&scratch, r#""$PROVE" --help"#).contains('\x1b'));
    assert!(!on_a_terminal(&scratch, r#"NO_COLOR=1 "$PROVE" --help"#).contains('\x1b'));
}

#[test]
fn the_program_describes_itself() {
    let cases: [(&[&str], &[&str]); 5] = [
        (&["--help"], &["Examples:", "Exit status:", "--checkpoint"]),
        (
            &["--man"],
            &[".TH prove 1", ".SH EXAMPLES", "EXIT STATUS", r"\-\-strip"],
        ),
        (
            &["--completions", "zsh"],
            &["#compdef prove", "--output-dir"],
        ),
        (&["--version"], &["prove 0.", "back end"]),
        (&["--version", "--backend", "gmp"], &["back end gmp"]),
    ];
    for (arguments, parts) in cases {
        let outcome = run_prove(arguments);
        let complete = parts.iter().all(|part| outcome.stdout.contains(part));
        assert!(outcome.code == 0 && complete, "{outcome:?}");
    }
}

#[test]
fn stats_and_plot_describe_the_proof() {
    let scratch = Scratch::new();
    let outcome = scratch.run(&[
        "10^199+153",
        "--stats=s.json",
        "--plot=p.svg",
        "--threads=3",
        "--backend=gmp",
    ]);
    let stats = scratch.json("s.json");
    for (field, value) in [
        ("version", 1),
        ("digits", 200),
        ("bits", 662),
        ("threads", 3),
    ] {
        assert_eq!(stats[field], value, "{field}");
    }
    assert_eq!(stats["backend"], "gmp");
    let steps = stats["steps"].as_array().unwrap().len();
    assert!(outcome.stdout.contains(&format!("TestCount={steps}\n")));
    let phases = stats["phases"].as_object().unwrap();
    let charged: f64 = phases
        .values()
        .map(|phase| phase["seconds"].as_f64().unwrap())
        .sum();
    assert!(0.0 < charged && charged <= stats["seconds"].as_f64().unwrap());

    let svg = scratch.read("p.svg");
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"));
    assert_eq!(
        svg.matches("<circle").count(),
        steps + 2,
        "a dot a step, and the legend's"
    );
    assert!(
        phases
            .keys()
            .all(|name| svg.contains(&name.replace('_', " ")))
    );
    for no_chain in ["2", "3*2^189+1"] {
        assert_eq!(
            scratch
                .run(&[no_chain, "--format=json", "--plot=p.svg"])
                .code,
            0
        );
    }
}
