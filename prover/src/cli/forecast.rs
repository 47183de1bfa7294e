//! What a proof will take, and `prove --estimate N`.

use std::time::Duration;

use rug::Integer;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::{Failure, Status};
use super::outputs;
use super::report::counted;
use super::single::Subject;
use crate::algorithms::modular::log2;
use crate::cost::machine_speed;
use crate::cost::timings::Timings;
use crate::number::shortened;
use crate::proof::Side;
use crate::search::{Shortcut, Survey, estimate};
use crate::workers::{Place, Workers};
use crate::{Format, Prover};

/// This machine is timed for a tenth of the work, within these bounds.
const SAMPLE: [Duration; 2] = [Duration::from_millis(20), Duration::from_millis(200)];
/// A factor of this size is looked at for a shortcut of its own.
const LONG_FACTOR_BITS: u32 = 3000;
/// In powers of a small base: the screening, and a power or a Lucas sequence in the verifier.
const SCREENING: f64 = 4.0;
const CHECKING: [f64; 2] = [3.0, 5.0];
/// What a classical step needs in memory for each bit of n.
const CLASSICAL_BYTES: f64 = 300.0;

/// What a proof takes.
pub(super) struct Forecast {
    pub time: Duration,
    /// Of memory.
    pub bytes: f64,
    /// Of the certificate.
    pub size: f64,
    pub steps: f64,
    pub uses_gpu: bool,
}

impl Forecast {
    /// For a descent on this machine.
    pub fn new(n: &Integer, workers: &Workers) -> Self {
        Self::descent(n, workers, Format::default()).timed(n, workers)
    }

    /// For the proof that a survey has planned, on this machine.
    pub fn after(n: &Integer, survey: &Survey, prover: &Prover) -> Self {
        Self::modelled(n, survey.shortcut.as_ref(), prover).timed(n, &prover.workers())
    }

    /// On the machine of the cost tables.
    fn descent(n: &Integer, workers: &Workers, format: Format) -> Self {
        let estimate = estimate(n.significant_bits(), workers);
        Self {
            time: Duration::from_secs_f64(estimate.seconds),
            bytes: estimate.bytes,
            size: format.usual_size(estimate.steps, estimate.total_bits),
            steps: estimate.steps,
            uses_gpu: estimate.uses_gpu,
        }
    }

    /// With a shortcut or without, on that machine too.
    pub fn modelled(n: &Integer, shortcut: Option<&Shortcut>, prover: &Prover) -> Self {
        let (workers, format) = (&prover.workers(), prover.chosen_format());
        let Some(shortcut) = shortcut else {
            return Self::descent(n, workers, format);
        };
        let (bits, primes) = (log2(n), &shortcut.primes);
        let length = primes.iter().map(|prime| log2(&prime.value)).sum::<f64>();
        // The search for a witness and its check each take a power, and a tree over the primes.
        let tree = 1.0 + length / bits * (primes.len() as f64).log2();
        let sides = Side::BOTH
            .into_iter()
            .filter(|&side| shortcut.on(side).count() > 0);
        let powers = SCREENING + tree * sides.map(|side| CHECKING[side as usize]).sum::<f64>();
        let power = Timings::at(workers.backend(), bits).batch_of_tests(1) / 1e9;
        let mut whole = Self {
            time: Duration::from_secs_f64(powers * power),
            bytes: Self::descent(&Integer::ZERO, workers, format).bytes + CLASSICAL_BYTES * bits,
            size: format.classical_size(bits, primes.len(), length),
            steps: 1.0,
            uses_gpu: false,
        };
        for q in shortcut.large_primes() {
            let is_long = q.significant_bits() >= LONG_FACTOR_BITS;
            let survey = is_long.then(|| prover.clone().place(Place::Pool).glance(q).ok());
            let own = survey.flatten().and_then(|survey| survey.shortcut);
            let part = Self::modelled(q, own.as_ref(), prover);
            whole.time += part.time;
            whole.bytes = whole.bytes.max(part.bytes);
            whole.size += part.size - format.usual_size(0.0, 0.0);
            whole.steps += part.steps;
            whole.uses_gpu |= part.uses_gpu;
        }
        whole
    }

    /// From that machine to this one.
    fn timed(self, n: &Integer, workers: &Workers) -> Self {
        let sample = (self.time / 10).clamp(SAMPLE[0], SAMPLE[1]);
        let speed = machine_speed(
            n.significant_bits(),
            workers.backend(),
            workers.count(),
            sample,
        );
        let time = self.time.div_f64(speed);
        Self { time, ..self }
    }
}

/// The advice to change the format, if the chosen one cannot express a far quicker proof.
pub(super) fn quicker_formats(n: &Integer, survey: &Survey, prover: &Prover) -> Option<String> {
    let with = |format: Format| {
        let shortcut = Shortcut::choose(n, &survey.primes, format.allowed())?;
        let forecast = Forecast::modelled(n, Some(&shortcut), &prover.clone().format(format));
        Some((shortcut, forecast))
    };
    let chosen = Some(prover.chosen_format()).filter(|&format| format != Format::Json)?;
    let (shortcut, best) = with(Format::Json)?;
    let present = Forecast::modelled(n, survey.shortcut.as_ref(), prover);
    if present.time < 2 * best.time {
        return None;
    }
    let is_as_good = |format: &&Format| {
        ![Format::Json, chosen].contains(format)
            && with(**format).is_some_and(|(_, other)| other.time < 2 * best.time)
    };
    let others = Format::ALL
        .iter()
        .filter(is_as_good)
        .map(|format| format.name());
    let others = Vec::from_iter(others).join(", ");
    Some(format!(
        "{} cannot express the short proof from {}; --format json{} would take about {}",
        chosen.title(),
        shortcut.source(),
        if others.is_empty() {
            others
        } else {
            format!(" (or {others})")
        },
        duration(best.timed(n, &prover.workers()).time),
    ))
}

/// `, by one step from N + 1`, or nothing for a descent.
pub(super) fn method(survey: &Survey) -> String {
    let Some(shortcut) = &survey.shortcut else {
        return String::new();
    };
    let factors = match shortcut.large_primes().count() {
        0 => String::new(),
        1 => " and the proof of a factor".into(),
        count => format!(" and the proofs of {count} factors"),
    };
    format!(", by one step from {}{factors}", shortcut.source())
}

pub(super) fn of_number(
    arguments: &Arguments,
    prover: &Prover,
    console: Console,
) -> Result<Status, Failure> {
    let Subject { n, known, prover } = Subject::read(arguments, prover, console)?;
    let prover = &prover;
    let (mut survey, workers) = (prover.glance(&n)?, prover.workers());
    let Forecast {
        time: wall_time,
        bytes: memory,
        size,
        steps,
        uses_gpu,
    } = Forecast::after(&n, &survey, prover);
    let (threads, backend) = (counted(workers.count(), "thread"), workers.backend().name());
    let (time, steps) = (duration(wall_time), counted(steps.round() as usize, "step"));
    let mut rows = vec![
        ("number", shortened(&n)),
        (
            "time",
            format!(
                "about {time} on {threads} of this machine ({backend}){}{}",
                if uses_gpu { " and its GPU" } else { "" },
                method(&survey)
            ),
        ),
        ("memory", format!("about {}", bytes(memory))),
        ("certificate", format!("about {}, in {steps}", bytes(size))),
    ];
    let cores = super::threads::cores();
    if workers.count() > cores && matches!(workers.place, Place::Pool) {
        let (shared, own) = (counted(cores, "core"), counted(workers.count(), "core"));
        let quicker = wall_time.mul_f64(cores as f64 / workers.count() as f64);
        let remark = match survey.shortcut.is_some() || uses_gpu {
            true => String::new(),
            false => format!(
                "; on {own} like them it would take about {}",
                duration(quicker)
            ),
        };
        rows.insert(2, ("cores", format!("the threads share {shared}{remark}")));
    }
    if std::mem::take(&mut survey.stripping) > 0.0 {
        let hope = "so far; the proof first seeks more, which may spare it the descent";
        rows.push(("factored", format!("{} {hope}", survey.reach(&n))));
    }
    print(&rows)?;
    known.tell(&n, &survey, prover, console);
    console.note("this is only an estimate: nothing was tested or proved");
    Ok(Status::NoProof)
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
