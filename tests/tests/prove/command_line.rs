//! Usage, progress, statistics, and what `prove` says about itself.

use crate::support::*;

#[test]
fn bad_input_is_named() {
    let scratch = Scratch::new();
    scratch.write("bad.txt", "# a prime?\n12y4\n");
    scratch.write("empty.txt", "");
    let cases: [(&[&str], _); 19] = [
        (&["12y4"], "column 3"),
        (&["7/2"], "column 2"),
        (&[""], "cannot read N"),
        (&["-i", "bad.txt"], "bad.txt: line 2"),
        (&["-i", "empty.txt"], "empty.txt"),
        (&["-i", "absent.txt"], "absent.txt"),
        (&["-i", "."], "directory"),
        (&[], "Usage"),
        (&["7", "-i", "bad.txt"], "cannot be used with"),
        (&["7", "--fromat", "pari"], "--format"),
        (&["7", "--json"], "cannot be used with"),
        (&["7", "--column=n"], "cannot be used with"),
        (
            &["--parameters=-", "--output-dir=d", "--formula=n"],
            "cannot be used with",
        ),
        (&["--parameters=-"], "--output-dir"),
        (
            &["--parameters=-", "--output-dir=d", "--time-limit=-1"],
            "a number of seconds",
        ),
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

#[test]
fn a_terminal_shows_progress_and_honours_no_color() {
    let scratch = Scratch::new();
    let screen =
        scratch.on_a_terminal(r#""$PROVE" 10^499+153 --backend gmp --threads 1 -o n.cert"#);
    for words in ["descent", "bits left, about", "is prime"] {
        assert!(screen.contains(words), "{words}: {screen}");
    }
    assert_eq!(
        scratch.on_a_terminal(r#""$PROVE" 10^99+289 -q -o n.cert"#),
        ""
    );
    assert!(scratch.on_a_terminal(r#""$PROVE" --help"#).contains('\x1b'));
    assert!(
        !scratch
            .on_a_terminal(r#"NO_COLOR=1 "$PROVE" --help"#)
            .contains('\x1b')
    );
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

#[test]
fn more_threads_than_the_machine_can_use_are_not_started() {
    let scratch = Scratch::new();
    let outcome = scratch.run(&["10^49+9", "--threads=4096", "--stats=s.json"]);
    assert_proves(&outcome.stdout, &format!("1{:0>49}", 9));
    let cores = std::thread::available_parallelism().unwrap().get();
    let threads = (2 * cores).max(16);
    assert_eq!(scratch.json("s.json")["threads"], threads);
    let note = format!("using {threads} threads, not 4096");
    assert!(outcome.stderr.contains(&note), "{outcome:?}");
}

#[test]
fn a_name_that_promises_another_format_gets_a_warning() {
    let scratch = Scratch::new();
    let cases: [(&[&str], _); 7] = [
        (&["-on.gp"], "use --format pari"),
        (&["-on.JSON", "--format=mpu"], "use --format json"),
        (&["-on.v"], "use --format coq"),
        (&["-on.cert.gz"], "not what .gz suggests"),
        (&["--plot=x.png"], "x.png will hold SVG"),
        (&["--stats=x.csv"], "x.csv will hold JSON"),
        (&["-o25519.v", "--format=coq"], "coqc will refuse"),
    ];
    for (options, words) in cases {
        let outcome = scratch.run(&[&[M127], options].concat());
        let is_warned = outcome.stderr.contains("warning") && outcome.stderr.contains(words);
        assert!(outcome.code == 0 && is_warned, "{outcome:?}");
    }
    for options in [
        ["-on.gp", "--format=pari"],
        ["-on.out", "--format=mpu"],
        ["-op25519.v", "--format=coq"],
        ["--stats=x.json", "--plot=x.SVG"],
    ] {
        let outcome = scratch.run(&[&[M127], &options[..]].concat());
        assert_eq!((outcome.code, outcome.stderr.as_str()), (0, ""));
    }
}
