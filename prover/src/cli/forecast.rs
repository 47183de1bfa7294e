//! `prove --estimate N` and `prove --status DIR`: what a proof will take, and how far one has come.

use std::path::Path;
use std::time::Duration;

use rug::Integer;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::{Failure, Status};
use super::report::counted;
use super::{outputs, single};
use crate::checkpoint;
use crate::cost::{Estimate, machine_speed};
use crate::number::{decimal_digits, shortened};
use crate::progress::Tracker;
use crate::workers::Workers;

/// How long this machine is timed for.
const SAMPLE: Duration = Duration::from_millis(200);

/// An estimate for this machine.
pub(super) struct Forecast {
    pub time: Duration,
    estimate: Estimate,
}

impl Forecast {
    pub fn new(n: &Integer, workers: &Workers) -> Self {
        let (bits, backend) = (n.significant_bits(), workers.backend());
        let estimate = Estimate::of(bits, backend, workers.count());
        let time = Duration::from_secs_f64(
            estimate.seconds / machine_speed(bits, backend, workers.count(), SAMPLE),
        );
        Self { time, estimate }
    }
}

pub(super) fn of_number(
    arguments: &Arguments,
    prover: &crate::Prover,
    console: Console,
) -> Result<Status, Failure> {
    estimate(arguments, &prover.workers(), console)
}

pub(super) fn estimate(
    arguments: &Arguments,
    workers: &Workers,
    console: Console,
) -> Result<Status, Failure> {
    let n = single::value_of(&single::read_expression(arguments, console)?, arguments)?;
    let Forecast { time, estimate } = Forecast::new(&n, workers);
    let (threads, backend) = (counted(workers.count(), "thread"), workers.backend().name());
    let size = arguments
        .format
        .usual_size(estimate.steps, estimate.total_bits);
    print(&[
        ("number", shortened(&n)),
        (
            "time",
            format!(
                "about {} on {threads} of this machine ({backend})",
                duration(time)
            ),
        ),
        ("memory", format!("about {}", bytes(estimate.bytes))),
        (
            "certificate",
            format!(
                "about {}, in {}",
                bytes(size),
                counted(estimate.steps.round() as usize, "step")
            ),
        ),
    ])?;
    console.note("this is only an estimate: nothing was tested or proved");
    Ok(Status::NoProof)
}

pub(super) fn status(
    folder: &Path,
    workers: &Workers,
    console: Console,
) -> Result<Status, Failure> {
    let status = checkpoint::Status::of(folder)?;
    status
        .damage
        .iter()
        .for_each(|damage| console.alert(damage));
    let (n, chain) = (&status.n, &status.proof.chain);
    let end = chain.last().map_or(n, |step| &step.link.q);
    let curves = chain.iter().filter(|step| step.witness.is_some()).count();
    let checked = chain.iter().filter(|step| step.digest.is_some()).count();
    let is_finished = crate::proof::is_small(end) && checked == chain.len();
    let state = match status.is_live {
        Some(true) => "running",
        _ if is_finished => "finished: the same command writes the certificate",
        Some(false) => "stopped: the same command resumes it",
        None => "unknown: this file system has no locks",
    };
    let fraction = Tracker::of(n.significant_bits(), chain).progress().fraction;
    let mut rows = vec![
        ("number", shortened(n)),
        ("state", state.into()),
        (
            "descent",
            format!(
                "{}, down to {} digits",
                counted(chain.len(), "step"),
                decimal_digits(end)
            ),
        ),
        ("curves", format!("{curves} found, {checked} checked")),
    ];
    if !is_finished {
        let left = duration(Forecast::new(n, workers).time.mul_f64(1.0 - fraction));
        let (percent, threads) = (100.0 * fraction, counted(workers.count(), "thread"));
        rows.push((
            "next step",
            format!("{} batches saved", status.saved_batches),
        ));
        rows.push((
            "done",
            format!("{percent:.1}%, with about {left} to go on {threads} of this machine"),
        ));
    }
    let age = status
        .last_saved
        .map(|time| time.elapsed().unwrap_or_default());
    rows.extend(age.map(|age| ("last saved", format!("{} ago", duration(age)))));
    print(&rows).map(|()| Status::Proved)
}

pub(super) fn print(rows: &[(&str, String)]) -> Result<(), Failure> {
    let line = |(name, value): &(&str, String)| format!("{:13}{value}\n", format!("{name}:"));
    outputs::print(String::from_iter(rows.iter().map(line)).as_bytes())
}

pub(super) fn bytes(count: f64) -> String {
    in_units(count, &[(1e9, "GB"), (1e6, "MB"), (1e3, "kB")], "bytes")
}

pub(super) fn duration(time: Duration) -> String {
    let units = [
        (31_557_600.0, "years"),
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
    ];
    in_units(time.as_secs_f64(), &units, "seconds")
}

/// To two figures, in the largest unit of which there are two.
fn in_units(amount: f64, units: &[(f64, &str)], smallest: &str) -> String {
    let unit = units.iter().find(|(size, _)| amount >= 2.0 * size);
    let (size, name) = unit.copied().unwrap_or((1.0, smallest));
    let rounded: f64 = format!("{:.1e}", amount / size).parse().unwrap_or_default();
    format!("{rounded} {name}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_have_two_figures_and_a_fitting_unit() {
        let times = [0.0123, 119.0, 8000.0, 7e8].map(Duration::from_secs_f64);
        assert_eq!(
            times.map(duration),
            ["0.012 seconds", "120 seconds", "2.2 hours", "22 years"]
        );
        assert_eq!([312.0, 1.234e9].map(bytes), ["310 bytes", "1200 MB"]);
    }
}
