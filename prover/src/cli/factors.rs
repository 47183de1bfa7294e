//! `--factors` and `--elliptic`, and what the user is told of N − 1 and N + 1.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ecpp_certificate_format::Expression;
use rug::Integer;

use super::console::Console;
use super::failure::Failure;
use super::{forecast, inputs};
use crate::Prover;
use crate::number::{decimal_digits, shortened};
use crate::proof::Side;
use crate::search::{NOTEWORTHY_BITS, Survey};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Known factors of N-1 and N+1, one expression a line, as in PFGW's helper files; may be repeated
    #[arg(long, value_name = "FILE", conflicts_with_all = ["parameters", "convert", "status"])]
    pub factors: Vec<PathBuf>,

    /// Use elliptic steps alone, as CM's checker needs
    #[arg(long, conflicts_with_all = ["factors", "convert", "status"])]
    pub elliptic: bool,
}

/// The lines of the files of factors.
pub(super) struct Known {
    lines: Vec<Line>,
}

struct Line {
    /// Names it in messages.
    label: String,
    value: Integer,
    /// Whether it has divided a neighbour of any number so far.
    is_used: AtomicBool,
}

impl Options {
    pub fn read(&self, console: Console) -> Result<Known, Failure> {
        let mut lines = Vec::new();
        for path in &self.factors {
            let name = inputs::name(path);
            let read = inputs::read(path, |source| Ok(Prover::read_factors(source)))?;
            let (factors, notices) =
                read.map_err(|cause| Failure::bad_input(format!("{name}: {cause}")))?;
            for notice in notices {
                console.alert(&format!("{name}: {notice}"));
            }
            lines.extend(factors.into_iter().map(|(line, value)| Line {
                label: format!("{name}: line {line}: {}", shortened(&value)),
                value,
                is_used: false.into(),
            }));
        }
        Ok(Known { lines })
    }
}

impl Known {
    /// The prover for one number, with all that is known of it.
    pub fn prover_for(&self, prover: &Prover, n: &Integer, written: &Expression) -> Prover {
        let neighbours = Side::BOTH.map(|side| side.of(n));
        for Line { value, is_used, .. } in &self.lines {
            is_used.fetch_or(neighbours.iter().any(|it| it.is_divisible(value)), Relaxed);
        }
        // The other lines may share a factor with a neighbour, or help to prove one.
        let factors = self.lines.iter().map(|line| line.value.clone());
        prover.clone().expression(written).factors(factors)
    }

    /// To be called once every number has had its prover.
    pub fn name_unused(&self, console: Console) {
        for line in self.lines.iter().filter(|line| !line.is_used.load(Relaxed)) {
            console.alert(&format!("{} divides neither N − 1 nor N + 1", line.label));
        }
    }

    /// Says what has become of the factors, and whether another format would be far quicker.
    pub fn tell(&self, n: &Integer, survey: &Survey, prover: &Prover, console: Console) {
        if survey.stripping > 0.0 {
            return;
        }
        for line in self.lines.iter().filter(|line| !line.value.is_zero()) {
            let parts = (survey.set_aside.iter()).filter(|part| line.value.is_divisible(part));
            let part: Integer = parts.product();
            if part != 1 {
                let (label, digits) = (&line.label, decimal_digits(&part));
                console.note(&format!(
                    "{label} is composite, and a part of {digits} digits is set aside"
                ));
            }
        }
        let is_wanted = !self.lines.is_empty() || n.significant_bits() >= NOTEWORTHY_BITS;
        let advice = is_wanted
            .then(|| forecast::quicker_formats(n, survey, prover))
            .flatten();
        if survey.shortcut.is_none() && !self.lines.is_empty() && survey.is_made() {
            let verdict = if advice.is_some() {
                ""
            } else {
                ", too little to spare a descent"
            };
            let (number, reach) = (
                shortened(n),
                survey.reach_of(n, self.lines.iter().map(|line| &line.value)),
            );
            console.note(&format!("{number}: {reach}{verdict}"));
        }
        if let Some(advice) = advice {
            console.note(&format!("{}: {advice}", shortened(n)));
        }
    }
}
