//! Primes of special forms: proving and verifying, against one probable-prime test of PARI/GP.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use ecpp_certificate_format::Expression;

use crate::pari::Pari;
use crate::primes::digits;
use crate::programs::Setup;
use crate::table::{Table, cell, figure, seconds};

#[derive(clap::Args)]
pub struct Arguments {
    /// Primes that one classical step proves
    #[arg(default_values = ["2^44497-1", "3*2^41628-1", "3507!-1", "15877#-1", "23801#+1"])]
    primes: Vec<String>,
    /// Fail if proving or verifying takes more than so many times PARI's test
    #[arg(long, value_name = "RATIO")]
    at_most: Option<f64>,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let programs = arguments.setup.programs()?;
    let (mut table, mut backends, mut worst) = (Table::default(), Vec::new(), 0f64);
    for text in &arguments.primes {
        eprintln!("{text}");
        let n = ecpp_prover::evaluate(&Expression::parse(text)?)?;
        let test = Pari { threads: 1 }.test(&n)?.cpu_seconds;
        let proof = programs.run_prove(&["--format=json", "--", text].map(AsRef::as_ref), "")?;
        let expect = format!("--expect={text}");
        let (check, verdicts) = programs.verify(Path::new("-"), &[&expect], &proof.stdout)?;
        let steps = verdicts.results.first().context("no verdict")?.steps;
        ensure!(steps == 1, "{text} took {steps} steps");
        let [proving, verifying] = [proof.usage, check].map(|usage| usage.cpu_seconds);
        worst = worst.max(proving.max(verifying) / test);
        table.push([
            cell("Prime", format!("`{text}`")),
            cell("Digits", digits(&n)),
            cell("`ispseudoprime`", seconds(test)),
            cell("`prove`", seconds(proving)),
            cell("Proving, in tests", figure(proving / test)),
            cell("`verify`", seconds(verifying)),
            cell("Verifying, in tests", figure(verifying / test)),
        ]);
        backends.push(verdicts.backend);
    }
    let report = format!(
        "{} CPU time of each whole process; `prove` includes its screening and its self-check.\n\n{table}",
        programs.machine.caption(&backends)
    );
    let most = arguments.at_most.unwrap_or(f64::INFINITY);
    ensure!(worst <= most, "{report}\nthat is more than {most} tests");
    Ok(report)
}
