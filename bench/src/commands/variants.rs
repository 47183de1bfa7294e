//! The same primes under several sets of options. Each variant is measured against the first.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rug::Integer;

use crate::primes::{Selection, digits};
use crate::programs::{Invocation, Programs, Proof, Setup};
use crate::statistics::{maximum, mean, median, standard_error};
use crate::table::{Cell, Table, cell, figure, percent, ratio, seconds};

#[derive(clap::Args)]
pub struct Arguments {
    /// What to vary
    #[arg(required_unless_present_any = ["with", "against"])]
    subject: Option<Subject>,
    /// One more variant, as options of prove, such as --with='--format pari'; may be repeated
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true)]
    with: Vec<String>,
    /// Another build of prove, to be the first variant
    #[arg(long, value_name = "PATH")]
    against: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Subject {
    /// Each setting of --strip
    Strip,
    /// One thread against --threads
    Threads,
    /// No checkpoint against one in the temporary folder (TMPDIR should be on a disk)
    Checkpoint,
    /// --threads against as many one-thread MPI workers; a given --prove needs the feature mpi
    Mpi,
}

struct Variant {
    name: String,
    invocation: Invocation,
}

impl Variant {
    fn with_options(options: &str) -> Self {
        let name = match options.trim() {
            "" => "default".into(),
            options => format!("`{options}`"),
        };
        let invocation = Invocation::with_options(options);
        Self { name, invocation }
    }

    fn of_build(path: &Path) -> Result<Self> {
        let program =
            (path.canonicalize()).with_context(|| format!("cannot find {}", path.display()))?;
        let mut variant = Self::with_options("");
        (variant.name, variant.invocation.program) = ("the other build".into(), Some(program));
        Ok(variant)
    }

    fn with_threads(threads: usize) -> Self {
        let name = format!("`--threads {threads}`");
        let invocation = Invocation {
            threads: Some(threads),
            ..Invocation::default()
        };
        Self { name, invocation }
    }

    fn with_mpi_workers(workers: usize) -> Self {
        let (mut variant, ranks) = (Self::with_threads(1), workers + 1);
        variant.name = format!("`mpirun -n {ranks}`, {}", variant.name);
        variant.invocation.ranks = Some(ranks);
        variant
    }
}

fn variants_of(subject: Option<Subject>, threads: usize) -> Vec<Variant> {
    match subject {
        None => vec![Variant::with_options("")],
        Some(Subject::Strip) => ["auto", "off", "rho", "pm1", "pp1", "ecm"]
            .map(|method| Variant::with_options(&format!("--strip {method}")))
            .into(),
        Some(Subject::Threads) => [1, threads].map(Variant::with_threads).into(),
        Some(Subject::Checkpoint) => ["", "--checkpoint work"].map(Variant::with_options).into(),
        Some(Subject::Mpi) => vec![
            Variant::with_threads(threads),
            Variant::with_mpi_workers(threads),
        ],
    }
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let primes = arguments.selection.primes()?;
    let programs = match arguments.subject {
        Some(Subject::Mpi) => arguments.setup.programs_with_features("mpi")?,
        _ => arguments.setup.programs()?,
    };
    let other = arguments.against.as_deref().map(Variant::of_build);
    let mut variants = Vec::from_iter(other.transpose()?);
    variants.extend(variants_of(arguments.subject, programs.machine.threads));
    variants.extend(
        arguments
            .with
            .iter()
            .map(|text| Variant::with_options(text)),
    );

    let (mut table, mut backends) = (Table::default(), Vec::new());
    for primes in primes.chunk_by(|a, b| digits(a) == digits(b)) {
        let proofs = interleave(primes, &variants, &programs)?;
        for (variant, own) in variants.iter().zip(&proofs) {
            let label = [
                cell("Digits", digits(&primes[0])),
                cell("Variant", &variant.name),
            ];
            table.push(label.into_iter().chain(compare(own, &proofs[0])));
        }
        backends.extend(proofs.into_iter().flatten().map(|p| p.stats.backend));
    }
    Ok(format!(
        "{} Speed is the first variant's mean wall time over this one's. Its error is the standard \
         error of the differences, prime by prime. Stripped is the share of the bits gained that \
         came after trial division.\n\n{table}",
        programs.machine.caption(&backends)
    ))
}

/// The proofs of each variant. They take turns to go first, so that drift falls on all alike.
fn interleave(
    primes: &[Integer],
    variants: &[Variant],
    programs: &Programs,
) -> Result<Vec<Vec<Proof>>> {
    let mut proofs = Vec::from_iter(variants.iter().map(|_| Vec::new()));
    for (round, n) in primes.iter().enumerate() {
        for index in (round..round + variants.len()).map(|turn| turn % variants.len()) {
            let Variant { name, invocation } = &variants[index];
            let proof = programs.prove(n, invocation)?;
            let time = seconds(proof.usage.wall_seconds);
            eprintln!("{} digits, {name}: {time}", digits(n));
            proofs[index].push(proof);
        }
    }
    Ok(proofs)
}

fn compare(own: &[Proof], first: &[Proof]) -> [Cell; 9] {
    let time = |proof: &Proof| proof.usage.wall_seconds;
    let wall = || own.iter().map(time);
    let cpu = own.iter().map(|proof| proof.usage.cpu_seconds);
    let speed = mean(first.iter().map(time)) / mean(wall());
    // To first order, the error of a ratio of means is that of these residuals.
    let residuals = Vec::from_iter((first.iter().zip(own)).map(|(a, b)| time(a) - speed * time(b)));
    let error = standard_error(&residuals) / mean(wall());
    let steps = || own.iter().flat_map(|proof| &proof.stats.steps);
    let stripped = mean(steps().map(|s| s.bits_stripped)) / mean(steps().map(|s| s.bits_gained));
    [
        cell("Primes", own.len()),
        cell("Mean", seconds(mean(wall()))),
        cell("Median", seconds(median(wall()))),
        cell("Worst", seconds(maximum(wall()))),
        cell("CPU", seconds(mean(cpu))),
        cell("Speed", ratio(speed)),
        cell("Error", percent(error / speed)),
        cell("Steps", figure(steps().count() as f64 / own.len() as f64)),
        cell("Stripped", percent(stripped)),
    ]
}
