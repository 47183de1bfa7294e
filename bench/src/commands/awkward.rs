//! Named primes against random primes of as many bits.

use std::num::NonZero;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::primes::{Entry, digits, read_list, with_bits};
use crate::programs::{Invocation, Setup};
use crate::statistics::median;
use crate::table::{Table, cell, figure, ratio, seconds};

#[derive(clap::Args)]
pub struct Arguments {
    /// Lines of a name and a prime
    file: PathBuf,
    /// How many random primes to set against each
    #[arg(long, value_name = "K", default_value = "5")]
    count: NonZero<usize>,
    /// The seed of the draw
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let entries = read_list(&arguments.file)?;
    let programs = arguments.setup.programs()?;
    let prove = |n: &_| programs.prove(n, &Invocation::default());
    let (mut table, mut backends) = (Table::default(), Vec::new());
    for Entry { name, n } in &entries {
        eprintln!("{name}");
        let proof = prove(n).with_context(|| format!("{name} failed"))?;
        let peers = with_bits(n.significant_bits(), arguments.seed).take(arguments.count.get());
        let peers = peers.map(|n| prove(&n)).collect::<Result<Vec<_>>>()?;
        let usual_time = median(peers.iter().map(|peer| peer.usage.wall_seconds));
        let usual_steps = median(peers.iter().map(|peer| peer.stats.steps.len() as f64));
        table.push([
            cell("Prime", format!("`{name}`")),
            cell("Digits", digits(n)),
            cell("Time", seconds(proof.usage.wall_seconds)),
            cell("Random", seconds(usual_time)),
            cell("Ratio", ratio(proof.usage.wall_seconds / usual_time)),
            cell("Steps", proof.stats.steps.len()),
            cell("Random steps", figure(usual_steps)),
        ]);
        backends.push(proof.stats.backend);
    }
    Ok(format!(
        "{} Wall time, beside the median of {} random primes of as many bits.\n\n{table}",
        programs.machine.caption(&backends),
        arguments.count
    ))
}
