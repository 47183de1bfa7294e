//! `prove --status`: how far one run has come, or all those in a folder.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ecpp_verifier::programs::{defuse, defuse_json, show};
use rug::Integer;
use serde_json::{Value, json};

use super::console::Console;
use super::failure::{Failure, Status};
use super::forecast::{Forecast, duration};
use super::outputs;
use super::report::counted;
use super::saving::state_folder;
use crate::checkpoint::{self, Liveness, checkpoints_in, has_journal};
use crate::number::{decimal_digits, shortened};
use crate::progress::Tracker;
use crate::proof::is_small;
use crate::workers::Workers;

const JSON_VERSION: u32 = 1;

/// With no `folder`, the state folder.
pub(super) fn run(
    folder: Option<&Path>,
    as_json: bool,
    workers: &Workers,
    console: Console,
) -> Result<Status, Failure> {
    let (mut runs, mut status) = (Vec::new(), Status::Proved);
    let folders = folders(folder, console)?;
    for path in &folders {
        match checkpoint::Status::of(path) {
            Ok(saved) => runs.push(Run::new(saved, workers, console)),
            Err(error) if folder == Some(path) => return Err(error.into()),
            Err(error) => status = console.conclude(Err(error.into())),
        }
    }
    let text = if as_json {
        let runs = Vec::from_iter(runs.iter().map(Run::to_json));
        let report = json!({ "version": JSON_VERSION, "runs": runs });
        defuse_json(&format!("{report:#}\n"))
    } else {
        let blocks = runs.iter().map(|run| run.to_text(folder, workers));
        defuse(&Vec::from_iter(blocks).join("\n"))
    };
    outputs::print(text.as_bytes()).map(|()| status)
}

/// The folder itself, or the checkpoints in it.
fn folders(folder: Option<&Path>, console: Console) -> Result<Vec<PathBuf>, Failure> {
    if let Some(folder) = folder {
        let inside = checkpoints_in(folder);
        let is_parent = !inside.is_empty() && !has_journal(folder);
        return Ok(if is_parent {
            inside
        } else {
            vec![folder.into()]
        });
    }
    let homeless = || Failure::bad_input("there is no home folder; use --status DIR");
    let state = state_folder().ok_or_else(homeless)?;
    if let Err(error) = state.read_dir()
        && state.exists()
    {
        let message = format!("cannot list {}: {error}", state.display());
        return Err(Failure::bad_input(message));
    }
    let found = checkpoints_in(&state);
    if found.is_empty() {
        console.note(&format!("no run has a checkpoint in {}", state.display()));
    }
    Ok(found)
}

struct Run {
    saved: checkpoint::Status,
    curves: usize,
    checked: usize,
    fraction: f64,
    /// On this machine. A finished run has none.
    time_left: Option<Duration>,
    factors: Vec<Run>,
}

impl Run {
    fn new(mut saved: checkpoint::Status, workers: &Workers, console: Console) -> Self {
        saved.damage.iter().for_each(|damage| console.alert(damage));
        let factors = saved.factors.drain(..);
        let factors = Vec::from_iter(factors.map(|factor| Self::new(factor, workers, console)));
        let (n, chain) = (&saved.n, &saved.proof.chain);
        let checked = chain.iter().filter(|step| step.digest.is_some()).count();
        let is_finished = is_small(end(&saved)) && checked == chain.len();
        let fraction = match is_finished {
            true => 1.0,
            false => Tracker::of(n.significant_bits(), chain).progress().fraction,
        };
        let time_left = || Forecast::new(n, workers).time.mul_f64(1.0 - fraction);
        Self {
            curves: chain.iter().filter(|step| step.witness.is_some()).count(),
            checked,
            fraction,
            time_left: (!is_finished).then(time_left),
            factors,
            saved,
        }
    }

    /// A word, and what follows it for people.
    fn state(&self) -> (&'static str, String) {
        match &self.saved.liveness {
            Liveness::Running(place) => ("running", place.clone()),
            _ if self.time_left.is_none() => (
                "finished",
                ": the same command writes the certificate".into(),
            ),
            Liveness::Stopped => (
                "stopped",
                ": the same command resumes it, and so does --checkpoint with no N".into(),
            ),
            Liveness::Doubtful(reason) => ("unknown", format!(": {reason}")),
        }
    }

    fn age(&self) -> Option<Duration> {
        (self.saved.last_saved).map(|time| time.elapsed().unwrap_or_default())
    }

    /// The folder that was `named` goes without saying.
    fn to_text(&self, named: Option<&Path>, workers: &Workers) -> String {
        let (saved, (word, remark)) = (&self.saved, self.state());
        let steps = counted(saved.proof.chain.len(), "step");
        let digits_left = decimal_digits(end(saved));
        let mut rows = Vec::new();
        if named != Some(&saved.folder) {
            rows.push(("folder", show(&saved.folder)));
        }
        rows.extend([
            ("number", shortened(&saved.n)),
            ("state", format!("{word}{remark}")),
            ("descent", format!("{steps}, down to {digits_left} digits")),
            (
                "curves",
                format!("{} found, {} checked", self.curves, self.checked),
            ),
        ]);
        if let Some(left) = self.time_left.map(duration) {
            let (percent, threads) = (100.0 * self.fraction, counted(workers.count(), "thread"));
            let done =
                format!("{percent:.1}%, with about {left} to go on {threads} of this machine");
            rows.push((
                "next step",
                format!("{} batches saved", saved.saved_batches),
            ));
            rows.push(("done", done));
        }
        rows.extend((self.age()).map(|age| ("last saved", format!("{} ago", duration(age)))));
        let line = |(name, value): (&str, String)| format!("{:13}{value}\n", format!("{name}:"));
        let factors = (self.factors.iter()).map(|it| format!("\n{}", it.to_text(named, workers)));
        rows.into_iter().map(line).chain(factors).collect()
    }

    fn to_json(&self) -> Value {
        let saved = &self.saved;
        json!({
            "folder": saved.folder.to_string_lossy(),
            "n": saved.n.to_string(),
            "digits": decimal_digits(&saved.n),
            "state": self.state().0,
            "steps": saved.proof.chain.len(),
            "digits_left": decimal_digits(end(saved)),
            "curves": self.curves,
            "checked": self.checked,
            "fraction": self.fraction,
            "seconds_left": self.time_left.unwrap_or_default().as_secs_f64(),
            "seconds_since_saved": self.age().map(|age| age.as_secs_f64()),
            "factors": Vec::from_iter(self.factors.iter().map(Self::to_json)),
        })
    }
}

/// The number that the descent has come down to.
fn end(saved: &checkpoint::Status) -> &Integer {
    saved
        .proof
        .chain
        .last()
        .map_or(&saved.n, |step| &step.link.q)
}
