//! A proof on a virtual clock, for sizes and core counts that cannot be run.

use std::num::NonZero;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};
use ecpp_prover::simulation::{Outcome, Simulation, VirtualGpu};
use serde::Serialize;

use crate::primes::with_digits;
use crate::programs::{Invocation, Setup};
use crate::statistics::{maximum, mean};
use crate::table::{Table, bytes, cell, figure, percent, ratio, seconds};

/// Up to this size every step is simulated. Beyond it the stride keeps the time to minutes.
const WHOLE_DIGITS: f64 = 7000.0;
const FEWEST_LEVELS: f64 = 60.0;
/// How long this machine is timed for.
const SAMPLE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// The size of the prime
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u32).range(30..=300_000))]
    digits: u32,
    /// The worker threads in all
    #[arg(long, value_name = "P", value_parser = clap::value_parser!(u32).range(1..=65_536))]
    cores: u32,
    /// The threads of one MPI rank. If all cores fit one, there is no network
    #[arg(long, value_name = "K", default_value = "16")]
    cores_a_rank: NonZero<usize>,
    /// The arithmetic, which this CPU must have, except for ifma with --tables
    #[arg(long, default_value = "auto", value_parser = ["auto", "ifma", "avx2", "gmp"])]
    backend: String,
    /// Give each rank a GPU with these figures at 10,000 digits: the microseconds of one square,
    /// millions of squares a second, and compute units
    #[arg(long, value_name = "US,M,UNITS", value_parser = parse_gpu, conflicts_with = "real")]
    gpu: Option<VirtualGpu>,
    /// Take the cost tables as they are, and do not scale them to this machine's speed
    #[arg(long)]
    tables: bool,
    /// Simulate one step in K [default: all up to 7,000 digits]
    #[arg(long, value_name = "K")]
    stride: Option<NonZero<u32>>,
    /// Report the mean of K simulations [default: more for small primes]
    #[arg(long, value_name = "K")]
    runs: Option<NonZero<u64>>,
    /// The seed of the first
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Also prove K seeded primes, with as many threads as there are cores
    #[arg(long, value_name = "K", conflicts_with = "tables")]
    real: Option<NonZero<usize>>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    setup: Setup,
}

#[derive(Serialize)]
struct Report {
    digits: u32,
    cores: u32,
    stride: u32,
    runs: u64,
    /// Of this machine over that of the cost tables. All times are divided by it.
    speed: f64,
    steps: f64,
    backtracks: f64,
    wall_seconds: f64,
    /// The wall time times the cores.
    core_days: f64,
    /// The time on one core, over the wall time times the cores.
    efficiency: f64,
    /// With a GPU: the wall time of the same cores alone over this one, and the share of it that
    /// the GPU is at work.
    #[serde(skip_serializing_if = "Option::is_none")]
    gpu: Option<[f64; 2]>,
    /// The share of the cores' time that each job has.
    shares: std::collections::BTreeMap<&'static str, f64>,
    rank_bytes: f64,
    traffic_bytes: f64,
    messages: f64,
    largest_message_bytes: f64,
    longest_unsaved_seconds: f64,
    /// By `prove --estimate`.
    estimated_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    real: Option<Real>,
}

/// Means of real proofs.
#[derive(Serialize)]
struct Real {
    wall_seconds: f64,
    steps: f64,
    bytes: f64,
}

fn parse_gpu(text: &str) -> Result<VirtualGpu> {
    match Result::<Vec<f64>, _>::from_iter(text.split(',').map(str::parse))?[..] {
        [latency, rate, units] if latency > 0.0 && rate > 0.0 && units >= 1.0 => Ok(VirtualGpu {
            latency: latency / 1e6,
            rate: rate * 1e6,
            units: units as usize,
        }),
        _ => Err(anyhow!(
            "expected three positive numbers, such as 12,25,132"
        )),
    }
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let digits = f64::from(arguments.digits);
    let mut simulation = Simulation {
        digits: arguments.digits,
        cores: arguments.cores as usize,
        cores_a_rank: arguments.cores_a_rank.get(),
        backend: arguments.backend.clone(),
        gpu: None,
        stride: 1,
        seed: arguments.seed,
    };
    let longest = simulation.usual_steps()? / FEWEST_LEVELS;
    let usual = (digits / WHOLE_DIGITS)
        .powf(2.5)
        .min(longest)
        .max(1.0)
        .ceil() as u32;
    simulation.stride = arguments.stride.map_or(usual, NonZero::get);
    let runs = (arguments.runs).map_or((8000.0 / digits).clamp(1.0, 16.0) as u64, NonZero::get);
    let (speed, real) = match arguments.real {
        Some(count) => prove_for_real(arguments, &simulation, count.get())?,
        None if arguments.tables => (1.0, None),
        None => (simulation.machine_speed(SAMPLE)?, None),
    };
    simulation.gpu = arguments.gpu.map(|gpu| VirtualGpu {
        latency: gpu.latency * speed,
        rate: gpu.rate / speed,
        ..gpu
    });
    let on = |cores: usize, gpu| -> Result<Vec<Outcome>> {
        let seeds = (0..runs).map(|run| arguments.seed.wrapping_add(run));
        Ok(Result::from_iter(seeds.map(|seed| {
            Simulation {
                cores,
                gpu,
                seed,
                ..simulation.clone()
            }
            .run()
        }))?)
    };
    let (outcomes, alone) = thread::scope(|scope| {
        // A GPU is compared with the same cores, and cores with one.
        let fewer = simulation.gpu.map_or(1, |_| simulation.cores);
        let differs = simulation.cores > 1 || simulation.gpu.is_some();
        let alone = differs.then(|| scope.spawn(move || on(fewer, None)));
        let outcomes = on(simulation.cores, simulation.gpu)?;
        let alone = alone.map(|alone| {
            alone
                .join()
                .map_err(|_| anyhow!("the simulation panicked"))?
        });
        Ok::<_, anyhow::Error>((outcomes, alone.transpose()?))
    })?;
    let report = Report::new(
        &simulation,
        &outcomes,
        alone.as_ref().unwrap_or(&outcomes),
        speed,
        real,
    );
    Ok(match arguments.json {
        true => serde_json::to_string_pretty(&report)?,
        false => report.to_table(),
    })
}

/// The machine's speed, timed between the proofs since a shared host's drifts, and what they took.
fn prove_for_real(
    arguments: &Arguments,
    simulation: &Simulation,
    count: usize,
) -> Result<(f64, Option<Real>)> {
    let programs = arguments.setup.programs()?;
    let invocation = Invocation {
        threads: Some(simulation.cores),
        ..Invocation::with_options(&format!("--backend={}", simulation.backend))
    };
    let (mut slowness, mut proofs) = (Vec::new(), Vec::new());
    for n in with_digits(arguments.digits, arguments.seed).take(count) {
        slowness.push(1.0 / simulation.machine_speed(2 * SAMPLE)?);
        proofs.push(programs.prove(&n, &invocation)?);
        slowness.push(1.0 / simulation.machine_speed(2 * SAMPLE)?);
    }
    let real = Real {
        wall_seconds: mean(proofs.iter().map(|proof| proof.usage.wall_seconds)),
        steps: mean(proofs.iter().map(|proof| proof.stats.steps.len() as f64)),
        bytes: mean(proofs.iter().map(|proof| proof.usage.peak_bytes as f64)),
    };
    Ok((1.0 / mean(slowness), Some(real)))
}

impl Report {
    fn new(
        simulation: &Simulation,
        outcomes: &[Outcome],
        alone: &[Outcome],
        speed: f64,
        real: Option<Real>,
    ) -> Self {
        let usual = |field: &dyn Fn(&Outcome) -> f64| mean(outcomes.iter().map(field));
        let most = |field: fn(&Outcome) -> f64| maximum(outcomes.iter().map(field));
        let (wall, time_alone) = (
            usual(&|o| o.wall_seconds),
            mean(alone.iter().map(|o| o.wall_seconds)),
        );
        let core_seconds = wall * simulation.cores as f64;
        let busy = |job| usual(&|o| o.busy_seconds.get(job).copied().unwrap_or(0.0));
        let jobs = outcomes
            .iter()
            .flat_map(|outcome| outcome.busy_seconds.keys());
        Self {
            digits: simulation.digits,
            cores: simulation.cores as u32,
            stride: simulation.stride,
            runs: outcomes.len() as u64,
            speed,
            steps: usual(&|o| o.steps as f64),
            backtracks: usual(&|o| o.backtracks as f64),
            wall_seconds: wall / speed,
            core_days: core_seconds / speed / 86_400.0,
            efficiency: (simulation.gpu).map_or((time_alone / core_seconds).min(1.0), |_| f64::NAN),
            gpu: (simulation.gpu).map(|_| [time_alone / wall, usual(&|o| o.gpu_seconds) / wall]),
            shares: jobs.map(|job| (*job, busy(job) / core_seconds)).collect(),
            rank_bytes: most(|o| o.rank_bytes),
            traffic_bytes: usual(&|o| o.traffic_bytes),
            messages: usual(&|o| o.messages),
            largest_message_bytes: most(|o| o.largest_message_bytes),
            longest_unsaved_seconds: most(|o| o.longest_unsaved_seconds) / speed,
            estimated_seconds: usual(&|o| o.estimated_seconds) / speed,
            real,
        }
    }

    fn to_table(&self) -> String {
        let real = |field: fn(&Real) -> f64| self.real.as_ref().map_or(f64::NAN, field);
        let [gain, busy] = self.gpu.unwrap_or([f64::NAN; 2]);
        let mut table = Table::default();
        table.push([
            cell("Digits", self.digits),
            cell("Cores", self.cores),
            cell("Steps", figure(self.steps)),
            cell("Real steps", figure(real(|real| real.steps))),
            cell("Backtracks", figure(self.backtracks)),
            cell("Wall time", seconds(self.wall_seconds)),
            cell("Real time", seconds(real(|real| real.wall_seconds))),
            cell("Core-days", figure(self.core_days)),
            cell("Efficiency", percent(self.efficiency)),
            cell("Gain by the GPU", ratio(gain)),
            cell("GPU busy", percent(busy)),
            cell("Memory a rank", bytes(self.rank_bytes)),
            cell("Real memory", bytes(real(|real| real.bytes))),
            cell("Traffic", bytes(self.traffic_bytes)),
            cell("Largest message", bytes(self.largest_message_bytes)),
            cell("Longest unsaved", seconds(self.longest_unsaved_seconds)),
        ]);
        let share = |(job, share): (_, &f64)| format!("{job} {}", percent(*share));
        format!(
            "Simulated at {} the speed of the cost tables: one step in {}, runs: {}.\n\n{table}\n\
             The cores' time: {}. `prove --estimate` says {}.",
            ratio(self.speed),
            self.stride,
            self.runs,
            Vec::from_iter(self.shares.iter().map(share)).join(", "),
            seconds(self.estimated_seconds),
        )
    }
}
