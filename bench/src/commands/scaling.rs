//! Long lists and large trees: ten times the entries must not take much more than ten times as long.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use clap::value_parser;
use tempfile::TempDir;

use crate::primes::with_bits;
use crate::process::Usage;
use crate::programs::{Programs, Setup};
use crate::table::{Table, cell, figure, ratio, seconds};

const MOST_GROWTH: f64 = 12.0;
const MOST_BYTES: u64 = 300_000_000;
/// A list has this many times the entries of a tree.
const LIST_OVER_TREE: usize = 5;
const FILES_A_FOLDER: usize = 50;

const JOBS: [&str; 4] = [
    "prove --batch",
    "The same again, all kept",
    "verify --batch",
    "verify --recursive",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The numbers of the longer list; the larger tree has a fifth as many certificates
    #[arg(long, value_name = "K", default_value_t = 100_000)]
    #[arg(value_parser = value_parser!(u32).range(50..))]
    count: u32,
    /// The size of the numbers
    #[arg(long, value_name = "B", default_value_t = 66)]
    #[arg(value_parser = value_parser!(u32).range(65..1000))]
    bits: u32,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let programs = arguments.setup.programs()?;
    let count = arguments.count as usize;
    let (tenth, backend) = measure(count / 10, arguments.bits, &programs)?;
    let (whole, _) = measure(count, arguments.bits, &programs)?;
    let (mut table, mut holds) = (Table::default(), true);
    let entries = [count, count, count, count / LIST_OVER_TREE];
    for (((job, entries), tenth), whole) in JOBS.iter().zip(entries).zip(tenth).zip(whole) {
        let growth = whole.wall_seconds / tenth.wall_seconds;
        holds &= growth <= MOST_GROWTH && whole.peak_bytes < MOST_BYTES;
        table.push([
            cell("Job", job),
            cell("Entries", entries),
            cell("Time", seconds(whole.wall_seconds)),
            cell("A tenth of them", seconds(tenth.wall_seconds)),
            cell("Ratio", ratio(growth)),
            cell("CPU ratio", ratio(whole.cpu_seconds / tenth.cpu_seconds)),
            cell("MB", figure(whole.peak_bytes as f64 / 1e6)),
        ]);
    }
    let report = format!(
        "{} Primes of {} bits, with --json and --junit.\n\n{table}",
        programs.machine.caption([&backend]),
        arguments.bits
    );
    ensure!(
        holds,
        "a job grew more than {MOST_GROWTH}-fold, or took {MOST_BYTES} bytes\n{report}"
    );
    Ok(report)
}

/// What each of the jobs takes, and the back end of the checks.
fn measure(count: usize, bits: u32, programs: &Programs) -> Result<([Usage; 4], String)> {
    eprintln!("{count} primes of {bits} bits");
    let scratch = TempDir::new()?;
    let [list, proofs, tree, junit] =
        ["list", "proofs", "tree", "junit"].map(|name| scratch.path().join(name));
    let primes = with_bits(bits, 1).take(count);
    fs::write(&list, String::from_iter(primes.map(|n| format!("{n}\n"))))?;
    let option = |name: &str, path: &Path| format!("--{name}={}", path.display());
    let (list, junit) = (option("batch", &list), option("junit", &junit));

    let prove = |word: &str| {
        let options = [&list, &junit, &option("output-dir", &proofs), "--json"];
        let finished = programs.run_prove(&options.map(OsStr::new), "")?;
        let summary = finished.stderr.trim_end();
        ensure!(summary.contains(&format!("{count} {word}")), "{summary}");
        Ok(finished.usage)
    };
    let verify = |path: &Path, option: &str, count: usize| {
        let (usage, verdicts) = programs.verify(path, &[option, &junit], "")?;
        let found = verdicts.results.len();
        ensure!(found == count, "{found} verdicts on {count} entries");
        Ok((usage, verdicts.backend))
    };
    let (proving, keeping) = (prove("proved")?, prove(&format!("proved ({count} kept)"))?);
    let (listed, backend) = verify(&proofs, &list, count)?;
    plant(&proofs, &tree, count / LIST_OVER_TREE)?;
    let (walked, _) = verify(&tree, "--recursive", count / LIST_OVER_TREE)?;
    Ok(([proving, keeping, listed, walked], backend))
}

/// Links some of the certificates into folders within folders.
fn plant(proofs: &Path, tree: &Path, count: usize) -> Result<()> {
    for (index, file) in fs::read_dir(proofs)?.take(count).enumerate() {
        let (file, leaf) = (file?, index / FILES_A_FOLDER);
        let folder = tree.join(format!("{}/{}", leaf / 10, leaf % 10));
        fs::create_dir_all(&folder)?;
        fs::hard_link(file.path(), folder.join(file.file_name()))?;
    }
    Ok(())
}
