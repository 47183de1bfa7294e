//! `prove N`: one number.

use std::sync::OnceLock;
use std::time::Duration;

use ecpp_certificate_format::Expression;
use indicatif::HumanDuration;
use rug::Integer;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::Failure;
use super::report::Report;
use super::saving::{CheckpointFolder, report_opening};
use super::{plot, signals, streams};
use crate::files::Durability;
use crate::number::{evaluate, shortened};
use crate::prover::Event;
use crate::stats::Stats;
use crate::{Error, Progress, Prover, Stage};

/// A certificate that took longer than this is synced to the disk.
const WORTH_SYNCING: Duration = Duration::from_secs(5);

/// From this size on, the first step takes long enough to need the bar.
const SLOW_BITS: u32 = 3000;

pub(super) fn run(
    arguments: &Arguments,
    mut prover: Prover,
    console: Console,
) -> Result<(), Failure> {
    let n = read_number(arguments)?;
    let folder = CheckpointFolder::choose(arguments.checkpoint.as_deref(), &n, console);
    let advice = match &folder {
        Some(folder) => {
            prover = prover.checkpoint(&folder.path);
            folder.advice()
        }
        None => "nothing was saved: --checkpoint DIR makes a run that can resume".into(),
    };
    signals::stop_on_signal(console, advice);

    let mut stats = Stats::default();
    let narrator = Narrator::new(&n, console);
    let proved = prover.run(&n, &|event| narrator.tell(event), &mut stats);
    console.clear_bar();
    let certificate = proved.map_err(|error| explain(error, folder.as_ref(), console))?;
    let durability = if folder.is_some() || console.elapsed() > WORTH_SYNCING {
        Durability::Synced
    } else {
        Durability::Cached
    };
    let output = arguments.output.as_deref();
    streams::write(output, certificate.as_bytes(), durability)
        .map_err(|failure| failure.with_advice(folder.as_ref().map(CheckpointFolder::advice)))?;
    if let Some(folder) = folder {
        folder.release(console);
    }

    let report = Report::new(&n, &prover.workers(), console.elapsed(), stats);
    console.detail(|| report.phase_table());
    console.remark(|| format!("{} is prime: {}", shortened(&n), report.summary()));
    if let Some(path) = &arguments.stats {
        streams::write(Some(path), report.to_json().as_bytes(), Durability::Cached)?;
    }
    if let Some(path) = &arguments.plot {
        streams::write(
            Some(path),
            plot::draw(&report).as_bytes(),
            Durability::Cached,
        )?;
    }
    Ok(())
}

fn read_number(arguments: &Arguments) -> Result<Integer, Failure> {
    match (&arguments.input, &arguments.number) {
        (Some(path), _) => streams::read(path, |source| evaluate(&Expression::read(source)?)),
        (None, text) => Expression::parse(text.as_deref().unwrap_or_default())
            .and_then(|expression| evaluate(&expression))
            .map_err(|error| Failure::bad_input(format!("cannot read N: {error}"))),
    }
}

/// The failure, with what becomes of the checkpoint.
fn explain(error: Error, folder: Option<&CheckpointFolder>, console: Console) -> Failure {
    let advice = match (&error, folder) {
        (Error::NotPrime(_), Some(folder)) => {
            folder.release(console);
            None
        }
        (Error::SelfCheck(_), Some(folder)) => Some(format!(
            "to start afresh, remove the journals in {}",
            folder.path.display()
        )),
        (Error::Io { .. }, Some(folder)) if folder.path.is_dir() => Some(folder.advice()),
        _ => None,
    };
    Failure::from(error).with_advice(advice)
}

/// Turns the events of a proof into the bar and the lines of `-v`.
struct Narrator {
    console: Console,
    slow: bool,
    /// The fraction that earlier runs had done, which says nothing of this run's pace.
    fraction_at_start: OnceLock<f64>,
}

impl Narrator {
    fn new(n: &Integer, console: Console) -> Self {
        let slow = n.significant_bits() >= SLOW_BITS;
        Self {
            console,
            slow,
            fraction_at_start: OnceLock::new(),
        }
    }

    fn tell(&self, event: Event) {
        match event {
            Event::CheckpointOpened(saved) => report_opening(saved, self.console),
            Event::Advanced(progress) => {
                let seconds = self.console.elapsed().as_secs_f64();
                let gained =
                    progress.fraction - self.fraction_at_start.get_or_init(|| progress.fraction);
                let left =
                    Duration::try_from_secs_f64(seconds * (1.0 - progress.fraction) / gained);
                self.console
                    .detail(|| format!("{seconds:9.3} s  {}", describe(progress)));
                self.console
                    .show(progress.fraction, self.slow, || match left {
                        Ok(left) => format!(
                            "{}, about {:#} left",
                            describe(progress),
                            HumanDuration(left)
                        ),
                        Err(_) => describe(progress),
                    });
            }
        }
    }
}

fn describe(
    Progress {
        stage,
        steps,
        bits_left,
        ..
    }: Progress,
) -> String {
    match stage {
        Stage::Descent => format!("descent: step {}, {bits_left} bits left", steps + 1),
        Stage::Curves => format!("curves: {bits_left} bits left"),
        Stage::SelfCheck => "self-check".into(),
    }
}
