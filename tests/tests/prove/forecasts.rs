//! What `prove` says of a proof before it has made one.

use crate::support::*;

/// The figure in a row of `--estimate`, in seconds or bytes.
fn amount(report: &str, row: &str) -> f64 {
    let line = report.lines().find(|line| line.starts_with(row)).unwrap();
    let mut words = line
        .split([' ', ','])
        .skip_while(|word| *word != "about")
        .skip(1);
    let figure: f64 = words.next().unwrap().parse().unwrap();
    figure
        * match words.next().unwrap() {
            "bytes" | "seconds" => 1.0,
            "kB" => 1e3,
            "MB" => 1e6,
            "GB" => 1e9,
            "minutes" => 60.0,
            "hours" => 3600.0,
            "days" => 86_400.0,
            "years" => 3.2e7,
            unit => panic!("{unit}"),
        }
}

fn estimate(arguments: &[&str]) -> String {
    let scratch = Scratch::new();
    let outcome = scratch.run(&[&["--estimate", "-on.cert"], arguments].concat());
    assert!(
        outcome.code == 3 && outcome.stderr.contains("nothing was"),
        "{outcome:?}"
    );
    assert!(scratch.names_in(".").is_empty());
    outcome.stdout
}

#[test]
fn an_estimate_has_about_the_size_of_the_certificate() {
    let n = random_prime(300, 4).to_string();
    for format in ["primo", "pari", "mpu", "json", "coq"] {
        let size = certificate(&n, &["--format", format]).len() as f64;
        let estimated = amount(&estimate(&[&n, "--format", format]), "certificate");
        assert!(
            (0.6..1.6).contains(&(estimated / size)),
            "{format}: {estimated} for {size}"
        );
    }
}

#[test]
fn an_estimate_grows_with_the_number_and_tests_nothing() {
    let reports = ["0", "10^1000", "10^10000", "2^999999"].map(|n| estimate(&[n]));
    for row in ["time", "memory", "certificate"] {
        let amounts = reports.each_ref().map(|report| amount(report, row));
        assert!(amounts.is_sorted_by(|a, b| a < b), "{reports:?}");
    }
    assert_fails(&run_prove(&["--estimate", "9x"]), 2, "column 2");
}

#[test]
fn a_long_run_shows_its_screening_and_then_its_forecast() {
    let outcome = Scratch::new().run(&["9097*2^6670+1", "--format=mpu", "-v"]);
    let place = |words| {
        outcome
            .stderr
            .find(words)
            .unwrap_or_else(|| panic!("{outcome:?}"))
    };
    assert!(
        place("screening") < place("probable prime") && place("probable prime") < place("is prime")
    );
}

#[test]
fn a_limit_on_memory_lowers_the_bound_and_one_too_low_is_refused() {
    let megabytes = |limit: &str| {
        let outcome = run_prove(&["10^2999+1887", "--estimate", "--threads=2", limit]);
        let row = outcome.stdout.lines().find(|row| row.starts_with("memory"));
        let amount = row.and_then(|row| row.split_whitespace().nth(2)?.parse::<u32>().ok());
        amount.unwrap_or_else(|| panic!("{outcome:?}"))
    };
    assert!(megabytes("--memory=100M") <= 100 && megabytes("--memory=8G") > 100);

    let n = random_prime(300, 2).to_string();
    assert_proves(&certificate(&n, &["--memory=16M", "--threads=2"]), &n);
    assert_fails(&run_prove(&[&n, "--memory=2M"]), 3, "raise --memory");
    assert_fails(&run_prove(&[&n, "--memory=200"]), 2, "with its unit");
}

#[test]
fn an_estimate_for_more_threads_than_cores_says_so() {
    let cores = std::thread::available_parallelism().unwrap().get();
    let says_so = |threads: usize| {
        let outcome = run_prove(&[LARGE_PRIME, "--estimate", &format!("--threads={threads}")]);
        let words = format!("; on {threads} cores like them it would take");
        outcome.stdout.contains(&words)
    };
    assert!(says_so(2 * cores) && !says_so(cores));
}
