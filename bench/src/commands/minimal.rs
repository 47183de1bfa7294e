//! `verify-minimal`, built by its two `rustc` commands, against PARI/GP's `primecertisvalid`.

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::machine::Machine;
use crate::pari::Pari;
use crate::process::measure;
use crate::statistics::median;
use crate::table::{Table, cell, ratio, seconds};

#[derive(clap::Args)]
pub struct Arguments {
    /// Certificates in PARI's format
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How often to time each program on each file
    #[arg(long, value_name = "K", default_value = "3")]
    runs: NonZero<usize>,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let scratch = TempDir::new()?;
    let program = build(scratch.path())?;
    let mut table = Table::default();
    for path in &arguments.files {
        eprintln!("{}", path.display());
        let text = fs::read_to_string(path);
        let text = text.with_context(|| format!("cannot read {}", path.display()))?;
        let (mut ours, mut rival, mut digits) = (Vec::new(), Vec::new(), 0);
        for _ in 0..arguments.runs.get() {
            let finished = measure(Command::new(&program).arg(path), "", None)?;
            digits = finished.stdout.trim().len();
            ours.push(finished.usage.cpu_seconds);
            rival.push(Pari { threads: 1 }.check(&text)?.cpu_seconds);
        }
        let (ours, rival) = (median(ours), median(rival));
        table.push([
            cell("file", path.file_name().unwrap_or_default().display()),
            cell("digits", digits),
            cell("verify-minimal", seconds(ours)),
            cell("PARI", seconds(rival)),
            cell("speed over PARI", ratio(rival / ours)),
        ]);
    }
    let machine = Machine::this_one(1);
    Ok(format!("{machine}. Median CPU times.\n\n{table}"))
}

/// Runs the commands of the auditor's page in an empty folder, and returns the program's path.
fn build(folder: &Path) -> Result<PathBuf> {
    let root = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    std::os::unix::fs::symlink(root.join("verifier"), folder.join("verifier"))?;
    let page = fs::read_to_string(root.join("docs/audit.md"))?;
    for line in page.lines().filter_map(|line| line.strip_prefix("rustc ")) {
        let mut rustc = Command::new("rustc");
        rustc.args(line.split_whitespace()).current_dir(folder);
        measure(&mut rustc, "", None)?;
    }
    Ok(folder.join("verify-minimal"))
}
