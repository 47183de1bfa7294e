//! `prove` against PARI/GP's `primecert`, in turn on each prime.

pub mod results;
mod tables;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use rug::Integer;

use crate::pari::Pari;
use crate::primes::{Selection, digits};
use crate::programs::{Invocation, Programs, Setup};
use crate::table::seconds;
use results::{OurRun, Results, RivalRun};

#[derive(clap::Args)]
pub struct Arguments {
    /// The back ends to set against one run of PARI
    #[arg(long, value_delimiter = ',', default_value = "auto")]
    #[arg(value_parser = ["auto", "ifma", "avx2", "gmp"])]
    backends: Vec<String>,
    /// Our certificates' format. PARI can check only its own, which has no N-1 or N+1 steps
    #[arg(long, default_value = "pari", value_parser = ["pari", "primo", "mpu", "json"])]
    format: String,
    /// Do not run primecert
    #[arg(long)]
    no_rival: bool,
    /// Do not have PARI check our certificates
    #[arg(long)]
    no_check: bool,
    /// Keep the raw results as JSON, for `plot` and `tables`; rewritten after each run
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Keep our last certificate of each size in this folder, as DIGITS.cert
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
}

#[derive(clap::Args)]
pub struct SavedRuns {
    /// Files from `prove --save`, all of one CPU and thread count
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    ensure!(
        arguments.no_check || arguments.format == "pari",
        "PARI cannot check the format {}: add --no-check",
        arguments.format
    );
    let primes = arguments.selection.primes()?;
    let programs = arguments.setup.programs()?;
    let threads = programs.machine.threads;
    let pari = Pari { threads };
    let mut results = Results::new(programs.machine.clone());
    let save = |results: &Results| (arguments.save.iter()).try_for_each(|path| results.save(path));
    // A path that cannot be written should fail before the work.
    save(&results)?;
    if let Some(folder) = &arguments.keep {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }

    for n in &primes {
        for backend in &arguments.backends {
            let run = run_ours(n, backend, arguments, &programs, &pari)?;
            let time = seconds(run.usage.wall_seconds);
            eprintln!("{} digits, {backend}: {time}", run.digits);
            results.ours.push(run);
            save(&results)?;
        }
        if !arguments.no_rival {
            let (digits, proof) = (digits(n), pari.prove(n)?);
            let time = seconds(proof.usage.wall_seconds);
            eprintln!("{digits} digits, PARI: {time}");
            let n = n.to_string();
            results.rival.push(RivalRun { n, digits, proof });
            save(&results)?;
        }
    }
    Ok(tables::report(&results))
}

pub fn reprint(saved: &SavedRuns) -> Result<String> {
    Ok(tables::report(&Results::load_all(&saved.files)?))
}

fn run_ours(
    n: &Integer,
    backend: &str,
    arguments: &Arguments,
    programs: &Programs,
    pari: &Pari,
) -> Result<OurRun> {
    let options = format!("--backend={backend} --format={}", arguments.format);
    let proof = programs.prove(n, &Invocation::with_options(&options))?;
    if let Some(folder) = &arguments.keep {
        let path = folder.join(format!("{}.cert", digits(n)));
        (fs::write(&path, &proof.certificate))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    if !arguments.no_check {
        let mut words = proof.certificate.split(['[', ',']).map(str::trim);
        ensure!(
            words.find(|word| !word.is_empty()) == Some(&n.to_string()),
            "the certificate for {n} is about another number"
        );
        (pari.check(&proof.certificate)).with_context(|| format!("while checking {n}"))?;
    }
    Ok(OurRun {
        n: n.to_string(),
        digits: digits(n),
        backend: backend.to_owned(),
        format: arguments.format.clone(),
        checked_by_pari: !arguments.no_check,
        usage: proof.usage,
        certificate_bytes: proof.certificate.len(),
        stats: proof.stats,
    })
}
