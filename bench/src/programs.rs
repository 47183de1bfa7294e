//! Building and running `prove` and `verify`.

use std::ffi::OsStr;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use rug::Integer;
use serde::Deserialize;
use tempfile::TempDir;

use crate::machine::Machine;
use crate::process::{Finished, Usage, measure};
use crate::prover_stats::Stats;

/// Open MPI's options for a job that stays on this machine and may outnumber its cores.
const LOCAL_MPI_JOB: &str = "--allow-run-as-root --oversubscribe --bind-to none \
    --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";

/// The options that all measurements share.
#[derive(clap::Args)]
#[command(next_help_heading = "Programs")]
pub struct Setup {
    /// The threads of each program [default: one a core]
    #[arg(long, value_name = "K")]
    threads: Option<NonZero<usize>>,
    /// The prove to measure [default: built from this checkout]
    #[arg(long, value_name = "PATH")]
    prove: Option<PathBuf>,
    /// The verify to measure [default: built from this checkout]
    #[arg(long, value_name = "PATH")]
    verify: Option<PathBuf>,
}

impl Setup {
    pub fn programs(&self) -> Result<Programs> {
        self.programs_with_features("")
    }

    /// A `prove` that has to be built gets these cargo features.
    pub fn programs_with_features(&self, features: &str) -> Result<Programs> {
        let copies = TempDir::new()?;
        for (name, given, package, features) in [
            ("prove", &self.prove, "ecpp-prover", features),
            ("verify", &self.verify, "ecpp-verifier", ""),
        ] {
            let path = given.clone().map_or_else(|| build(package, features), Ok)?;
            fs::copy(&path, copies.path().join(name))
                .with_context(|| format!("cannot copy {}", path.display()))?;
        }
        let threads = (self.threads).map_or_else(thread::available_parallelism, Ok)?;
        Ok(Programs {
            machine: Machine::this_one(threads.get()),
            time_limit: None,
            copies,
        })
    }
}

/// Builds the binary of a package, and returns its path.
fn build(package: &str, features: &str) -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Artifact {
        executable: PathBuf,
    }
    let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.toml");
    let output = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--release", "--manifest-path", manifest])
        .args(["--package", package, "--features", features])
        .arg("--message-format=json-render-diagnostics")
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo; --prove and --verify take ready binaries")?;
    ensure!(output.status.success(), "cannot build {package}");
    let messages = String::from_utf8_lossy(&output.stdout);
    let artifact = (messages.lines()).find_map(|line| serde_json::from_str::<Artifact>(line).ok());
    Ok(artifact.context("cargo named no binary")?.executable)
}

pub struct Programs {
    pub machine: Machine,
    /// A run that takes longer is killed.
    pub time_limit: Option<Duration>,
    /// Private copies, so that a rebuild cannot change a binary during a long measurement.
    copies: TempDir,
}

/// One way to run `prove`.
#[derive(Clone, Default)]
pub struct Invocation {
    pub options: Vec<String>,
    /// Replaces the machine's thread count.
    pub threads: Option<usize>,
    /// Runs it under `mpirun`.
    pub ranks: Option<usize>,
    /// Another build of `prove`.
    pub program: Option<PathBuf>,
}

impl Invocation {
    /// Takes options that are separated by spaces.
    pub fn with_options(options: &str) -> Self {
        Self {
            options: options.split_whitespace().map(String::from).collect(),
            ..Self::default()
        }
    }
}

pub struct Proof {
    /// Of the whole process, with its start-up and self-check.
    pub usage: Usage,
    pub stats: Stats,
    pub certificate: String,
}

/// What `verify` said about files that all prove their numbers.
#[derive(Deserialize)]
pub struct Verdicts {
    pub backend: String,
    pub results: Vec<Verdict>,
}

#[derive(Deserialize)]
pub struct Verdict {
    pub digits: usize,
    /// A row of a list may have none.
    #[serde(default)]
    pub steps: usize,
}

impl Programs {
    pub fn prove(&self, n: &Integer, invocation: &Invocation) -> Result<Proof> {
        let attempt = || -> Result<Proof> {
            let scratch = TempDir::new()?;
            let mut command = self.prove_command(invocation, scratch.path());
            command.args([&n.to_string(), "--stats=stats.json"]);
            let finished = measure(&mut command, "", self.time_limit)?;
            let stats = fs::read(scratch.path().join("stats.json"))?;
            Ok(Proof {
                usage: finished.usage,
                stats: serde_json::from_slice(&stats).context("cannot read its --stats")?,
                certificate: finished.stdout,
            })
        };
        attempt().with_context(|| format!("while proving {n}"))
    }

    /// Runs `prove` for something other than a single proof.
    pub fn run_prove(&self, arguments: &[&OsStr], input: &str) -> Result<Finished> {
        let scratch = TempDir::new()?;
        let mut command = self.prove_command(&Invocation::default(), scratch.path());
        measure(command.args(arguments), input, self.time_limit)
    }

    fn prove_command(&self, invocation: &Invocation, scratch: &Path) -> Command {
        let prove = (invocation.program.clone()).unwrap_or(self.copies.path().join("prove"));
        let mut command = match invocation.ranks {
            None => Command::new(prove),
            Some(ranks) => {
                let mut mpirun = Command::new("mpirun");
                mpirun.args(LOCAL_MPI_JOB.split_whitespace());
                mpirun.args(["-n", &ranks.to_string()]);
                mpirun.arg(prove).arg("--mpi");
                mpirun
            }
        };
        let threads = invocation.threads.unwrap_or(self.machine.threads);
        command.arg(format!("--threads={threads}"));
        command.args(&invocation.options);
        // No run may resume from the checkpoint of another, default or named.
        command.current_dir(scratch).env("XDG_STATE_HOME", scratch);
        command
    }

    /// Runs `verify`. Anything but a proof is an error.
    pub fn verify(&self, path: &Path, options: &[&str], input: &str) -> Result<(Usage, Verdicts)> {
        let mut command = Command::new(self.copies.path().join("verify"));
        command.arg(format!("--threads={}", self.machine.threads));
        command.arg("--json").args(options).arg("--").arg(path);
        let finished = measure(&mut command, input, self.time_limit)?;
        let verdicts = serde_json::from_str(&finished.stdout);
        Ok((
            finished.usage,
            verdicts.context("cannot read verify's JSON")?,
        ))
    }
}
