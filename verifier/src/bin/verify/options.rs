//! The command line.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use ecpp_certificate_format::printable;
use ecpp_verifier::programs::tree::is_archive;
use ecpp_verifier::programs::{defuse, parse_seconds, show};
use ecpp_verifier::{Backend, Shard};

use crate::exit_code_of;
use crate::input::is_standard;

const USAGE_ERROR: u8 = 2;

const USAGE: &str = "\
verify [OPTIONS] <FILE>...
       verify [OPTIONS] --manifest <FILE>
       verify [OPTIONS] --batch <SOURCE> <DIR>...
       verify [OPTIONS] --parameters <FILE> <DIR>...";

const EXAMPLES_AND_EXIT_CODES: &str = "\
Examples:
  verify n.cert --expect '10^1000+453'
  verify certificates/ --json
  verify --recursive collection/ --write-manifest records.toml
  verify --batch b004023.txt --formula '(10^n-1)/9' --max-digits 2000 proofs/
  verify --manifest records.toml --junit report.xml
  verify --manifest records.toml --checkpoint checked/ --time-limit 3600
  verify --parameters /etc/ssh/moduli proofs/
  verify n.cert --shard 1/2 --json > 1.receipt
  verify n.cert --merge 1.receipt 2.receipt

Exit codes:
  0  everything that was asked for is proved
  1  a certificate is missing, proves nothing or another number, or parameters are not what they claim
  2  unreadable input, or wrong usage
  3  a partial check (--shard, --info, --time-limit, --max-digits) found no fault";

/// Checks primality certificates from Primo, PARI/GP, CM, Math::Prime::Util and prove
#[derive(Parser)]
#[command(name = "verify", version, disable_version_flag = true)]
#[command(override_usage = USAGE, after_help = EXAMPLES_AND_EXIT_CODES)]
pub struct Options {
    /// Certificates, perhaps gzipped; `-` is standard input, and a folder means the files in it
    #[arg(value_name = "FILE")]
    #[arg(required_unless_present_any = [
        "manifest", "parameters", "batch", "merge", "version", "man", "completions",
    ])]
    pub files: Vec<PathBuf>,

    /// Check folders within folders, and zip and tar files; pass over what is plainly no certificate
    #[arg(short, long)]
    pub recursive: bool,

    /// The certificate must prove this number, which may be an expression
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub expect: Option<String>,

    /// Check the records that a TOML file lists
    #[arg(long, value_name = "FILE", conflicts_with = "expect")]
    pub manifest: Option<PathBuf>,

    /// Fail on a certificate without a record, in the manifest's folder or in the named ones
    #[arg(long, requires = "manifest")]
    pub strict: bool,

    /// Write a manifest of the certificates, if all are proved, or with --info if all are read
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["manifest", "parameters", "batch", "shard"])]
    pub write_manifest: Option<PathBuf>,

    /// Every number of this list must have a certificate in the folders; may be repeated
    #[arg(long, value_name = "SOURCE", conflicts_with_all = ["manifest", "parameters", "expect"])]
    pub batch: Vec<PathBuf>,

    /// Take this expression, with each number of the list as n
    #[arg(
        long,
        value_name = "EXPR",
        requires = "batch",
        allow_hyphen_values = true
    )]
    pub formula: Option<String>,

    /// The column of the table that has the numbers, by its name or its place from 1
    #[arg(long, value_name = "NAME", requires = "batch")]
    pub column: Option<String>,

    /// Check SSH moduli, or DH, DSA or curve parameters, against the certificates in the folders
    #[arg(long, value_name = "FILE", conflicts_with_all = ["manifest", "expect"])]
    pub parameters: Option<PathBuf>,

    /// Print the verdicts, or the receipt of a shard, as JSON
    #[arg(long)]
    pub json: bool,

    /// Also write a JUnit report
    #[arg(long, value_name = "FILE", conflicts_with = "info")]
    pub junit: Option<PathBuf>,

    /// Describe the certificate and estimate the time of a check, without checking it
    #[arg(long, conflicts_with_all = ["expect", "shard", "merge"])]
    pub info: bool,

    /// Save each checked step in this folder, and take the steps saved there on trust
    #[arg(long, value_name = "DIR", conflicts_with_all = ["info", "merge"])]
    pub checkpoint: Option<PathBuf>,

    /// Stop after this time, and report the rest as unchecked
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub time_limit: Option<Duration>,

    /// Report numbers with more digits as unchecked
    #[arg(long, value_name = "D")]
    pub max_digits: Option<usize>,

    /// Check the whole structure but only share I of K of the steps
    #[arg(long, value_name = "I/K", conflicts_with = "merge")]
    pub shard: Option<Shard>,

    /// Take the steps on trust from the receipts of all the shards
    #[arg(long, value_name = "RECEIPT", num_args = 1..)]
    pub merge: Vec<PathBuf>,

    /// Number of threads, up to the default: one for each core
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// The arithmetic: portable, plain, avx2, avx512 or ifma [default: the fastest]
    #[arg(long, value_name = "NAME", conflicts_with = "portable")]
    backend: Option<Backend>,

    /// Use only the kernel's own arithmetic: the least code to trust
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
    #[arg(short = 'V', long)]
    #[arg(conflicts_with_all = ["files", "manifest", "parameters", "batch", "expect", "merge"])]
    pub version: bool,
}

impl Options {
    /// The options, or the exit code once the help or an error is printed.
    pub fn from_command_line() -> Result<Self, ExitCode> {
        let failed = |message| ExitCode::from(exit_code_of(Err(message)));
        refuse_files_like_options().map_err(failed)?;
        Self::try_parse_from(wild::args_os())
            .and_then(Self::settle)
            .map_err(|error| {
                if error.use_stderr() {
                    write!(io::stderr(), "{}", safe_text(error)).ok();
                    return USAGE_ERROR.into();
                }
                error.print().ok();
                // Beside other arguments, help must not pass for a proof: `verify *` may have met a
                // file called `--help`.
                match wild::args_os().count() {
                    2 => ExitCode::SUCCESS,
                    _ => USAGE_ERROR.into(),
                }
            })
    }

    /// Takes back from `--merge` the certificate or the folders that follow its receipts, and makes
    /// the checks that clap cannot.
    fn settle(mut self) -> Result<Self, clap::Error> {
        let lacks_files = self.files.is_empty() && self.manifest.is_none();
        let takes_from_merge = lacks_files && !self.merge.is_empty();
        if takes_from_merge {
            let first_folder = (self.merge.iter()).position(|it| it.is_dir() || is_archive(it));
            let first = first_folder.unwrap_or(self.merge.len() - 1);
            self.files = self.merge.split_off(first);
        }
        let is_spread = self.shard.is_some() || !self.merge.is_empty();
        let message = if takes_from_merge && self.merge.is_empty() {
            "--merge needs both the receipts and what they are for"
        } else if self.files.is_empty() && self.is_search() {
            "--batch or --parameters needs a folder of certificates after its file"
        } else if self.manifest.is_some() && !self.files.is_empty() && !self.strict {
            "--manifest takes no other file or folder, except with --strict"
        } else if self.write_manifest.is_some() && self.files.iter().any(|it| is_standard(it)) {
            "--write-manifest needs files, and not standard input"
        } else if is_spread && self.files.len() > 1 && !self.is_list() {
            "--shard and --merge take several files or folders only with --recursive"
        } else {
            return Ok(self);
        };
        Err(Self::command().error(ErrorKind::ArgumentConflict, message))
    }

    pub fn backend(&self) -> Backend {
        match self.portable {
            true => Backend::portable(),
            false => self.backend.unwrap_or_else(Backend::fastest),
        }
    }

    /// Whether certificates are looked for by their numbers.
    pub fn is_search(&self) -> bool {
        self.parameters.is_some() || !self.batch.is_empty()
    }

    /// What the rows are called, if they make a table.
    pub fn heading(&self) -> Option<&'static str> {
        let record = self.manifest.as_ref().map(|_| "record");
        record.or(self.is_search().then_some("entry"))
    }

    /// Whether the report is that of a list even if it has one row.
    pub fn is_list(&self) -> bool {
        self.heading().is_some() || self.recursive
    }

    /// The lists, or else the files and folders.
    pub fn named(&self) -> impl Iterator<Item = &PathBuf> {
        let files = self.files.iter().filter(|_| self.heading().is_none());
        let lists = self.manifest.iter().chain(&self.parameters);
        lists.chain(&self.batch).chain(files)
    }
}

/// In a stranger's folder, `verify *` must not take files called `--checkpoint=.` and `-q` for options.
fn refuse_files_like_options() -> Result<(), String> {
    for argument in wild::args_os().skip(1) {
        let path = Path::new(&argument);
        if argument.as_encoded_bytes().starts_with(b"-") && path.symlink_metadata().is_ok() {
            let name = show(path);
            return Err(format!(
                "`{name}` is both an option and the name of a file in this folder: \
                 for the file write ./{name}, or ./* for all; for the option, work from elsewhere"
            ));
        } else if argument == "--" {
            break;
        }
    }
    Ok(())
}

/// clap quotes arguments as they are, so the error is made again from printable ones.
fn safe_text(error: clap::Error) -> String {
    let arguments = wild::args_os().map(|argument| printable(&argument.to_string_lossy()));
    let error = Options::try_parse_from(arguments).err().unwrap_or(error);
    let lines = error.to_string();
    defuse(&String::from_iter(
        lines.lines().map(|line| printable(line) + "\n"),
    ))
}
