//! What a finished proof took: the content of `--stats` and `--plot`.

use std::time::Duration;

use ecpp_gpu::Tally;
use rug::Integer;
use serde::Serialize;

use crate::number::decimal_digits;
use crate::stats::{Phase, Stats};
use crate::workers::Workers;

#[derive(Serialize)]
pub(super) struct Report {
    version: u32,
    pub digits: usize,
    bits: u32,
    backend: &'static str,
    threads: usize,
    seconds: f64,
    #[serde(flatten)]
    pub stats: Stats,
    #[serde(skip_serializing_if = "Option::is_none")]
    gpu: Option<GpuReport>,
    #[cfg(feature = "cluster")]
    #[serde(skip_serializing_if = "Option::is_none")]
    mpi: Option<crate::workers::cluster::Traffic>,
}

/// The sums over all devices.
#[derive(Default, Serialize)]
struct GpuReport {
    devices: Vec<String>,
    #[serde(flatten)]
    tally: Tally,
}

impl GpuReport {
    fn new(tallies: Vec<(String, Tally)>) -> Self {
        let mut report = Self::default();
        for (name, tally) in tallies {
            report.devices.push(name);
            report.tally.powers += tally.powers;
            report.tally.squares += tally.squares;
            report.tally.seconds += tally.seconds;
            report.tally.ladders += tally.ladders;
            report.tally.ladder_seconds += tally.ladder_seconds;
            report.tally.faults += tally.faults;
        }
        report
    }
}

impl Report {
    pub fn new(n: &Integer, workers: &Workers, elapsed: Duration, stats: Stats) -> Self {
        Self {
            version: 1,
            digits: decimal_digits(n),
            bits: n.significant_bits(),
            backend: workers.backend().name(),
            threads: workers.count(),
            seconds: elapsed.as_secs_f64(),
            stats,
            gpu: workers.gpu_tallies().map(GpuReport::new),
            #[cfg(feature = "cluster")]
            mpi: match &workers.place {
                crate::workers::Place::Cluster(coordinator) => Some(coordinator.traffic()),
                _ => None,
            },
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a report is plain data") + "\n"
    }

    pub fn summary(&self) -> String {
        let Self {
            backend,
            threads,
            seconds,
            ..
        } = self;
        let (steps, threads) = (
            counted(self.stats.steps.len(), "step"),
            counted(*threads, "thread"),
        );
        let steps = if self.stats.steps.is_empty() {
            "proved"
        } else {
            &steps
        };
        let gpu = self.gpu.as_ref().map(|GpuReport { devices, tally }| {
            let powers = counted(tally.powers as usize, "power");
            format!("; {powers} on {}", devices.join(" and "))
        });
        let gpu = gpu.unwrap_or_default();
        let since = match self.stats.steps_resumed {
            0 => "",
            _ => " since resuming",
        };
        format!("{steps} in {seconds:.3} s{since} ({threads}, {backend}{gpu})")
    }

    pub fn phase_table(&self) -> String {
        let rows = self.stats.phases.iter().map(|(&phase, total)| {
            format!(
                "{:9.3} s  {:<16}{:>10} items",
                total.seconds,
                phase_name(phase),
                total.items
            )
        });
        format!("time by phase:\n{}", rows.collect::<Vec<_>>().join("\n"))
    }
}

/// The phase's name in `--stats`, with spaces.
pub(super) fn phase_name(phase: Phase) -> String {
    let name = serde_json::to_value(phase).expect("a phase is a name");
    name.as_str().unwrap_or_default().replace('_', " ")
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
