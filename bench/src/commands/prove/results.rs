//! The raw results of `prove`, as they are saved.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::machine::{Machine, distinct};
use crate::pari;
use crate::process::Usage;
use crate::prover_stats::Stats;

#[derive(Serialize, Deserialize)]
pub struct Results {
    pub machine: Machine,
    pub ours: Vec<OurRun>,
    pub rival: Vec<RivalRun>,
}

#[derive(Serialize, Deserialize)]
pub struct OurRun {
    pub n: String,
    pub digits: u32,
    /// As asked for. The stats say what `auto` chose.
    pub backend: String,
    pub format: String,
    pub checked_by_pari: bool,
    pub usage: Usage,
    pub certificate_bytes: usize,
    pub stats: Stats,
}

#[derive(Serialize, Deserialize)]
pub struct RivalRun {
    pub n: String,
    pub digits: u32,
    pub proof: pari::Proof,
}

/// The times of one program or back end.
pub struct Series {
    pub name: String,
    /// Digits and seconds of each run.
    pub points: Vec<(f64, f64)>,
}

impl Results {
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            ours: Vec::new(),
            rival: Vec::new(),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        fs::write(path, serde_json::to_string(self)? + "\n")
            .with_context(|| format!("cannot write {}", path.display()))
    }

    fn load(path: &Path) -> Result<Self> {
        let read = || anyhow::Ok(serde_json::from_slice(&fs::read(path)?)?);
        read().with_context(|| format!("cannot read results from {}", path.display()))
    }

    /// Joins saved runs whose times can be compared.
    pub fn load_all(paths: &[PathBuf]) -> Result<Self> {
        let (first, others) = paths.split_first().context("no file was named")?;
        let mut all = Self::load(first)?;
        for path in others {
            let more = Self::load(path)?;
            ensure!(
                more.machine == all.machine,
                "{} was measured on {}, but {} on {}",
                path.display(),
                more.machine,
                first.display(),
                all.machine
            );
            all.ours.extend(more.ours);
            all.rival.extend(more.rival);
        }
        ensure!(!all.ours.is_empty(), "the files hold no finished run");
        Ok(all)
    }

    /// Our runs, by size and then by back end.
    pub fn groups(&self) -> Vec<Vec<&OurRun>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for run in &self.ours {
            let key = (run.digits, &run.backend);
            groups.entry(key).or_default().push(run);
        }
        groups.into_values().collect()
    }

    /// PARI's proof of the same prime, which may come from another file.
    pub fn rival_of(&self, run: &OurRun) -> Option<&pari::Proof> {
        let rival = self.rival.iter().find(|rival| rival.n == run.n)?;
        Some(&rival.proof)
    }

    /// One series for each back end that ran, whether named or chosen by `auto`,
    /// and then PARI's if it ran.
    pub fn series(&self) -> Vec<Series> {
        let point = |digits: u32, usage: Usage| (f64::from(digits), usage.wall_seconds);
        let mut all = Vec::new();
        for backend in BTreeSet::from_iter(self.ours.iter().map(|run| &run.stats.backend)) {
            let runs = Vec::from_iter(self.ours.iter().filter(|run| run.stats.backend == *backend));
            all.push(Series {
                name: format!("prove, {backend}"),
                points: Vec::from_iter(runs.iter().map(|run| point(run.digits, run.usage))),
            });
        }
        if !self.rival.is_empty() {
            let points = (self.rival.iter()).map(|run| point(run.digits, run.proof.usage));
            all.push(Series {
                name: "PARI/GP primecert".into(),
                points: points.collect(),
            });
        }
        all
    }
}

/// Names the back end of runs that all asked for the same one: `gmp`, or `auto (ifma)`.
pub fn backend_name(runs: &[&OurRun]) -> String {
    let asked = distinct(runs.iter().map(|run| &run.backend));
    let used = distinct(runs.iter().map(|run| &run.stats.backend));
    match asked == used {
        true => used,
        false => format!("{asked} ({used})"),
    }
}
