//! Throughput: `prove --batch` against `parapply(primecert, …)`.

use std::collections::BTreeSet;
use std::num::NonZero;

use anyhow::{Result, ensure};
use clap::value_parser;
use rug::Integer;
use tempfile::TempDir;

use crate::pari::Pari;
use crate::primes::with_bits;
use crate::programs::{Invocation, Programs, Setup};
use crate::table::{Table, cell, figure, ratio};

#[derive(clap::Args)]
pub struct Arguments {
    /// The sizes to draw
    #[arg(
        long,
        value_name = "B,...",
        value_delimiter = ',',
        default_value = "256,1024,2048"
    )]
    #[arg(value_parser = value_parser!(u32).range(65..100_000))]
    bits: Vec<u32>,
    /// How many primes to draw of each size
    #[arg(long, value_name = "K", default_value = "20")]
    count: NonZero<usize>,
    /// The seed of the draw
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Do not run PARI
    #[arg(long)]
    no_rival: bool,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let programs = arguments.setup.programs()?;
    let threads = programs.machine.threads;
    let (mut table, mut backends) = (Table::default(), BTreeSet::new());
    for &bits in &arguments.bits {
        let count = arguments.count.get();
        eprintln!("{count} primes of {bits} bits");
        let primes = Vec::from_iter(with_bits(bits, arguments.seed).take(count));
        // A batch writes no stats, so a single proof tells which back end this size gets.
        let single = programs.prove(&primes[0], &Invocation::default())?;
        backends.insert(single.stats.backend);
        let ours = time_batch(&primes, &programs)?;
        let rival = match arguments.no_rival {
            true => f64::NAN,
            false => Pari { threads }.prove_all(&primes)?.wall_seconds,
        };
        table.push([
            cell("Bits", bits),
            cell("Primes", count),
            cell("prove --batch", figure(count as f64 / ours)),
            cell("PARI parapply", figure(count as f64 / rival)),
            cell("Ratio", ratio(rival / ours)),
        ]);
    }
    Ok(format!(
        "{} Primes per second. Ours are in Primo's format, and include the self-check and writing \
         the files.\n\n{table}",
        programs.machine.caption(&backends)
    ))
}

/// The wall time of a batch, whose certificates are then counted and checked.
fn time_batch(primes: &[Integer], programs: &Programs) -> Result<f64> {
    let list: String = primes.iter().map(|n| format!("{n}\n")).collect();
    let scratch = TempDir::new()?;
    let folder = scratch.path();
    let arguments = [
        "--batch=-".as_ref(),
        "--output-dir".as_ref(),
        folder.as_ref(),
    ];
    let finished = programs.run_prove(&arguments, &list)?;
    let written = programs.verify(folder, &[], "")?.1.results.len();
    ensure!(
        written == primes.len(),
        "a batch of {} primes gave {written} certificates",
        primes.len()
    );
    Ok(finished.usage.wall_seconds)
}
