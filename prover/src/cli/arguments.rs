//! The command line of `prove`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{ArgGroup, CommandFactory, FromArgMatches, Parser, value_parser};
use clap_complete::Shell;
use ecpp_verifier::Shard;
use ecpp_verifier::programs::parse_seconds;

use super::console::harmless;
use super::gpu::GpuOptions;
use super::list::Template;
use super::manual;
use crate::{Format, Method, Strip};

/// The tasks that have no `--output-dir`. clap excuses an option's `requires` where another task
/// is given, so these are named as conflicts.
const LONE_TASKS: [&str; 4] = ["number", "input", "convert", "status"];

/// With those, all that is something to do. A checkpoint alone is resumed.
const OTHER_WORK: [&str; 6] = [
    "batch",
    "parameters",
    "checkpoint",
    "man",
    "completions",
    "version",
];

/// Proves a number prime with elliptic curves (ECPP), and writes a certificate that anyone can check.
#[derive(Parser)]
#[command(name = "prove", version, disable_version_flag = true, after_help = manual::after_help())]
#[command(override_usage = "prove [OPTIONS] <N>
       prove [OPTIONS] --input <FILE>
       prove [OPTIONS] --batch <SOURCE> --output-dir <DIR>
       prove [OPTIONS] --parameters <FILE> --output-dir <DIR>
       prove [OPTIONS] --convert <FILE>
       prove [OPTIONS] --checkpoint <DIR>
       prove [OPTIONS] --status [DIR]")]
#[command(arg_required_else_help = true, group = ArgGroup::new("task"))]
#[command(group = ArgGroup::new("work").required(true).multiple(true).args(LONE_TASKS).args(OTHER_WORK))]
#[command(group = ArgGroup::new("for_lists").multiple(true).conflicts_with_all(LONE_TASKS))]
#[command(group = ArgGroup::new("for_batches").multiple(true).conflicts_with_all(LONE_TASKS).conflicts_with("parameters"))]
#[command(group = ArgGroup::new("purpose").multiple(true).args(["output_dir", "estimate"]))]
pub(super) struct Arguments {
    /// Decimal, 0x or $ hexadecimal, or an expression such as 2^127-1, 379#+1 or R(317)
    #[arg(value_name = "N", group = "task")]
    pub number: Option<String>,

    /// Read N from a file; - is standard input
    #[arg(short, long, value_name = "FILE", group = "task")]
    pub input: Option<PathBuf>,

    /// Write the certificate here, atomically, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// The certificate's format
    #[arg(long, default_value = "primo", value_parser = format_parser())]
    pub format: Format,

    #[command(flatten)]
    pub forms: super::factors::Options,

    /// How many threads to use [default: one a core]
    #[arg(long, value_name = "K", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,

    /// Keep to this much memory, such as 8G, by shallower trial division [default: the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,

    /// The seed of all random choices
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,

    /// The arithmetic to use
    #[arg(long, default_value = "auto", value_parser = ["auto", "ifma", "avx2", "gmp"])]
    pub backend: String,

    #[command(flatten)]
    pub gpu: GpuOptions,

    /// How to factor orders beyond trial division: auto, off, or a comma list of rho, pm1, pp1, ecm
    #[arg(long, value_name = "METHODS", default_value = "auto", value_parser = parse_strip)]
    pub strip: Strip,

    /// Save the work here, and carry on from what is here, even with no N [default above 2,000 digits: the state folder]
    #[arg(long, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,

    /// Write the counts and times of each step and phase, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,

    /// Draw the descent and the time of each phase, as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,

    /// Prove a list (also an ABC file, a b-file, a PFGW log or a table; - is standard input), or a folder or zip of Primo input files; may be repeated
    #[arg(long, value_name = "SOURCE", group = "task", requires = "purpose")]
    #[arg(conflicts_with_all = ["output", "stats", "plot", "mpi"])]
    pub batch: Vec<PathBuf>,

    /// The column of a CSV or TSV file for --batch: its name, or its position from 1
    #[arg(long, value_name = "NAME", group = "for_batches")]
    pub column: Option<String>,

    /// With --batch: prove this expression, with each number of the list as n
    #[arg(long, value_name = "EXPR", group = "for_batches")]
    pub formula: Option<String>,

    /// With --batch: name the certificates by {label}, {line}, {digits}, {hash} or the formula's n in braces, before the format's ending
    #[arg(long, value_name = "TEMPLATE", group = "for_batches", value_parser = Template::parse)]
    pub name: Option<Template>,

    /// With --batch: add a row for each settled number, and pass over those that are there
    #[arg(long, value_name = "FILE", group = "for_batches")]
    pub log: Option<PathBuf>,

    /// With --batch: write a manifest of the certificates, for verify --manifest
    #[arg(long, value_name = "FILE", group = "for_batches")]
    pub write_manifest: Option<PathBuf>,

    /// Prove the primes of OpenSSH moduli, or of Diffie-Hellman, DSA or curve parameters
    #[arg(long, value_name = "FILE", group = "task", requires = "purpose")]
    #[arg(conflicts_with_all = ["output", "stats", "plot", "mpi"])]
    pub parameters: Option<PathBuf>,

    /// With a list or --status: print JSON instead of rows
    #[arg(long, conflicts_with_all = ["number", "input", "convert"])]
    pub json: bool,

    /// With a list: also write a JUnit report
    #[arg(long, value_name = "FILE", group = "for_lists")]
    pub junit: Option<PathBuf>,

    /// With a list: prove only share I of K of the entries
    #[arg(long, value_name = "I/K", group = "for_lists")]
    pub shard: Option<Shard>,

    /// With a list: prove the smallest first, stop after this long, and leave the rest for the next run
    #[arg(long, value_name = "SECONDS", group = "for_lists", value_parser = parse_seconds)]
    pub time_limit: Option<Duration>,

    /// With a list: leave numbers with more digits unchecked
    #[arg(long, value_name = "D", group = "for_lists")]
    pub max_digits: Option<usize>,

    /// The folder for the certificates of --batch and --parameters
    #[arg(long, value_name = "DIR", conflicts_with_all = LONE_TASKS)]
    pub output_dir: Option<PathBuf>,

    /// Check a certificate in any format and write it in --format; - is standard input
    #[arg(long, value_name = "FILE", group = "task")]
    #[arg(conflicts_with_all = ["checkpoint", "stats", "plot", "mpi"])]
    pub convert: Option<PathBuf>,

    /// Print the time, memory and certificate size that N or a list would take here, and prove nothing (exit 3)
    #[arg(long, conflicts_with_all = ["convert", "status", "junit", "write_manifest"])]
    pub estimate: bool,

    /// Report on the checkpoint in DIR, live or not [default: every run in the state folder]
    #[arg(long, value_name = "DIR", group = "task")]
    #[arg(conflicts_with_all = ["output", "checkpoint", "stats", "plot", "mpi"])]
    pub status: Option<Option<PathBuf>>,

    /// Share the work among the ranks of an MPI job (needs the cargo feature mpi)
    #[arg(long)]
    pub mpi: bool,

    /// Print only errors and warnings on standard error
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,

    /// Print each step on standard error, terminal or not, and a line every minute at least
    #[arg(short, long)]
    pub verbose: bool,

    /// Print the manual page
    #[arg(long, group = "task")]
    pub man: bool,

    /// Print a completion script
    #[arg(long, value_name = "SHELL", group = "task")]
    pub completions: Option<Shell>,

    /// Print the version and the back end in use
    #[arg(short = 'V', long, group = "task")]
    pub version: bool,
}

impl Arguments {
    /// Parses the process's arguments. Help and usage errors end the process.
    pub fn from_command_line() -> Self {
        let words: Vec<_> = std::env::args_os().collect();
        // Only then may N start with a hyphen: a mistyped option must not be taken for it.
        let negative = words.iter().any(starts_like_a_negative_number);
        let command =
            Self::command().mut_arg("number", |number| number.allow_hyphen_values(negative));
        let needs_work = !words.iter().any(|word| word == "--gpu=list");
        let command = command.mut_group("work", |work| work.required(needs_work));
        let parse = |words| {
            let matches = command.clone().try_get_matches_from(words)?;
            let mut for_lists = ["for_lists", "for_batches", "output_dir"].into_iter();
            // Without a task a checkpoint's one number is resumed, and they would do nothing.
            if !matches.contains_id("task")
                && (for_lists.any(|id| matches.contains_id(id)) || matches.get_flag("json"))
            {
                let message = "the options for a list need --batch or --parameters";
                return Err(command
                    .clone()
                    .error(ErrorKind::MissingRequiredArgument, message));
            }
            Self::from_arg_matches(&matches)
        };
        parse(words.clone()).unwrap_or_else(|error| {
            // clap quotes the words as they are, so let it find the fault again in harmless ones.
            let tame = |word: &OsString| harmless(&word.to_string_lossy()).into();
            match parse(words.iter().map(tame).collect()) {
                Err(tamed) => tamed.exit(),
                Ok(_) => command.clone().error(error.kind(), error.kind()).exit(),
            }
        })
    }
}

fn starts_like_a_negative_number(word: &OsString) -> bool {
    matches!(
        word.as_encoded_bytes(),
        [b'-', b'0'..=b'9' | b'(' | b'$', ..]
    )
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let formats = || Format::ALL.iter().copied();
    PossibleValuesParser::new(formats().map(Format::name)).map(move |given| {
        let named = formats().find(|format| format.name() == given);
        named.expect("clap has checked the name")
    })
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let bytes = parse_size::parse_size(text)
        .ok()
        .filter(|&bytes| bytes >= 1_000_000);
    bytes.ok_or("expected a size of at least 1M, with its unit: 500M, 8G or 1.5GiB")
}

fn parse_strip(text: &str) -> Result<Strip, &'static str> {
    let mut methods = Vec::new();
    for name in text.split(',') {
        let method = match name.trim() {
            "auto" if name == text => return Ok(Strip::Auto),
            "off" if name == text => return Ok(Strip::Off),
            name => (Method::ALL.into_iter().find(|method| method.name() == name))
                .ok_or("expected auto, off, or a comma list of rho, pm1, pp1 and ecm")?,
        };
        if !methods.contains(&method) {
            methods.push(method);
        }
    }
    Ok(Strip::Always(methods))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn strip_takes_a_word_or_a_list() {
        assert_eq!(parse_strip("off"), Ok(Strip::Off));
        let both = Strip::Always(vec![Method::Ecm, Method::Rho]);
        assert_eq!(parse_strip("ecm, rho,ecm"), Ok(both));
        for bad in ["", "rho,", "auto,rho", "rho,off", "qs"] {
            assert!(parse_strip(bad).is_err(), "{bad}");
        }
    }
}
