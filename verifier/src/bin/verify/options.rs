//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ecpp_verifier::{Backend, Shard};

use crate::verdict::Status;

const EXAMPLES_AND_EXIT_CODES: &str = "\
Examples:
  verify n.cert --expect '10^1000+453'
  verify certificates/ --json
  verify --manifest records.toml --junit report.xml
  verify n.cert --shard 1/2 --json > 1.receipt
  verify n.cert --merge 1.receipt 2.receipt

Exit codes:
  0  every file proves its number prime
  1  a certificate was read and proves nothing, or proves another number
  2  unreadable input, or wrong usage
  3  a partial check (--shard, --info) found no fault";

/// Checks primality certificates from Primo, PARI/GP, CM, Math::Prime::Util and prove
#[derive(Parser)]
#[command(name = "verify", version, disable_version_flag = true)]
#[command(override_usage = "verify [OPTIONS] <FILE>...\n       verify [OPTIONS] --manifest <FILE>")]
#[command(after_help = EXAMPLES_AND_EXIT_CODES)]
pub struct Options {
    /// Certificates, perhaps gzipped; `-` is standard input, and a folder means the files in it
    #[arg(value_name = "FILE")]
    #[arg(required_unless_present_any = ["manifest", "version", "man", "completions"])]
    pub files: Vec<PathBuf>,

    /// The certificate must prove this number, which may be an expression
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub expect: Option<String>,

    /// Check the records that a TOML file lists
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "expect"])]
    pub manifest: Option<PathBuf>,

    /// Print the verdicts, or the receipt of a shard, as JSON
    #[arg(long)]
    pub json: bool,

    /// Also write a JUnit report
    #[arg(long, value_name = "FILE", conflicts_with_all = ["info", "shard"])]
    pub junit: Option<PathBuf>,

    /// Describe the certificate without checking it
    #[arg(long, conflicts_with_all = ["expect", "manifest", "shard", "merge"])]
    pub info: bool,

    /// Check the whole structure but only share I of K of the steps
    #[arg(long, value_name = "I/K", conflicts_with_all = ["manifest", "merge"])]
    pub shard: Option<Shard>,

    /// Take the steps on trust from the receipts of all the shards
    #[arg(long, value_name = "RECEIPT", num_args = 1.., conflicts_with = "manifest")]
    pub merge: Vec<PathBuf>,

    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// Use only the kernel's own arithmetic, not the vector instructions
    #[arg(long)]
    portable: bool,

    /// Print only failures, and no progress
    #[arg(short, long)]
    pub quiet: bool,

    /// Print the manual page
    #[arg(long, exclusive = true)]
    pub man: bool,

    /// Print completions for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the version and the back end in use
    #[arg(short = 'V', long, conflicts_with_all = ["files", "manifest", "expect", "merge"])]
    pub version: bool,
}

impl Options {
    /// The options, or the exit code once the help or an error is printed.
    pub fn from_command_line() -> Result<Self, ExitCode> {
        Self::try_parse().map_err(|error| {
            error.print().ok();
            // Beside other arguments, help must not pass for a proof: `verify *` may have met a
            // file called `--help`.
            match !error.use_stderr() && std::env::args_os().len() == 2 {
                true => ExitCode::SUCCESS,
                false => Status::Unreadable.exit_code(),
            }
        })
    }

    pub fn backend(&self) -> Backend {
        match self.portable {
            true => Backend::portable(),
            false => Backend::fastest(),
        }
    }
}
