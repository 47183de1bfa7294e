//! Many seeded primes, each proved and then checked by `verify`, to find the rare failure or stall.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rug::Integer;

use crate::primes::with_digits;
use crate::programs::{Invocation, Programs, Proof, Setup};
use crate::statistics::{maximum, median, percentile};
use crate::table::{Table, cell, ratio, seconds};

/// How many primes, spread evenly over which numbers of digits.
type Stage = (usize, RangeInclusive<u32>);

const FULL: &[Stage] = &[(10_000, 20..=150), (300, 300..=300), (20, 1000..=1000)];
const SHORT: &[Stage] = &[(300, 20..=150), (10, 300..=300)];

#[derive(clap::Args)]
pub struct Arguments {
    /// Take 300 primes of 20-150 digits and 10 of 300, not 10,000, 300 and 20 of 1,000
    #[arg(long)]
    short: bool,
    /// The seed of the draw
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// A proof or a check that takes longer is a failure
    #[arg(long, value_name = "SECONDS", default_value_t = 300)]
    time_limit: u32,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let mut programs = arguments.setup.programs()?;
    programs.time_limit = Some(Duration::from_secs(arguments.time_limit.into()));
    let (mut table, mut backends, mut failures) = (Table::default(), Vec::new(), Vec::new());
    for stage @ (count, digits) in if arguments.short { SHORT } else { FULL } {
        let size = match (digits.start(), digits.end()) {
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least}–{most}"),
        };
        eprintln!("{count} primes of {size} digits");
        let mut times = Vec::new();
        for n in draw(stage, arguments.seed) {
            match prove_and_verify(&n, &programs) {
                Ok(proof) => {
                    times.push(proof.usage.wall_seconds);
                    backends.push(proof.stats.backend);
                }
                Err(error) => {
                    eprintln!("FAILED {error:#}");
                    failures.push(n.to_string());
                }
            }
        }
        let sample = || times.iter().copied();
        let (typical, worst) = (median(sample()), maximum(sample()));
        table.push([
            cell("Digits", size),
            cell("Proved and verified", times.len()),
            cell("Failed", count - times.len()),
            cell("Median", seconds(typical)),
            cell("99th percentile", seconds(percentile(sample(), 99))),
            cell("Worst", seconds(worst)),
            cell("Worst over median", ratio(worst / typical)),
        ]);
    }
    let caption = programs.machine.caption(&backends);
    let seed = arguments.seed;
    let report = format!("{caption} Wall time of prove. Seed: {seed}.\n\n{table}");
    ensure!(
        failures.is_empty(),
        "the soak failed.\n\n{report}\nThese primes failed:\n{}",
        failures.join("\n")
    );
    Ok(report)
}

fn draw((count, digits): &Stage, seed: u64) -> Vec<Integer> {
    let sizes = digits.clone().count();
    let share = |index: usize| count * (index + 1) / sizes - count * index / sizes;
    (digits.clone().enumerate())
        .flat_map(|(index, size)| with_digits(size, seed).take(share(index)))
        .collect()
}

fn prove_and_verify(n: &Integer, programs: &Programs) -> Result<Proof> {
    let proof = programs.prove(n, &Invocation::default())?;
    let options = ["--expect", &n.to_string()];
    (programs.verify(Path::new("-"), &options, &proof.certificate))
        .with_context(|| format!("while verifying {n}"))?;
    Ok(proof)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primes::digits;

    #[test]
    fn a_stage_spreads_its_exact_count_over_its_sizes() {
        let sizes = Vec::from_iter(draw(&(7, 20..=22), 1).iter().map(digits));
        assert_eq!(sizes, [20, 20, 21, 21, 22, 22, 22]);
    }
}
