//! The `verify` command.
//!
//! Files, a manifest, a batch or a parameter file give tasks. A survey reads each task and makes it
//! a job, unless it finds a verdict at once. The judge does the jobs, and the report prints the
//! findings.

#![forbid(unsafe_code)]

mod bar;
mod checkpoint;
mod files;
mod input;
mod job;
mod json;
mod judge;
mod manifest;
mod manual;
mod options;
mod receipt;
mod report;
mod search;
mod survey;
mod task;
mod verdict;
mod work;

use std::io::ErrorKind;
use std::process::ExitCode;

use ecpp_verifier::programs::{Outcome, screen, survive_file_size_limit, watch};

use options::Options;
use report::Report;

fn main() -> ExitCode {
    survive_file_size_limit();
    let options = match Options::from_command_line() {
        Ok(options) => options,
        Err(code) => return code,
    };
    let outcome = match manual::describe_program(&options) {
        Some(text) => print(&text).map(|()| Outcome::Passed),
        None => run(options),
    };
    exit_code_of(outcome).into()
}

fn run(options: Options) -> Result<Outcome, String> {
    // The threads that wait for a signal or the time limit use the report until the process ends.
    let report: &Report = Box::leak(Box::new(Report::new(options)?));
    let watched = watch(report.options.time_limit, move |stop| report.stop(stop));
    match watched.and_then(|()| work::run(report)) {
        Ok(()) => report.finish(),
        Err(message) => {
            report.rows.fail(&message);
            Err(message)
        }
    }
}

fn exit_code(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Passed => 0,
        Outcome::Failure => 1,
        Outcome::Error => 2,
        Outcome::Skipped => 3,
    }
}

/// Tells of the error, if the run ended in one.
fn exit_code_of(run: Result<Outcome, String>) -> u8 {
    let outcome = run.inspect_err(|message| warn(message));
    exit_code(outcome.unwrap_or(Outcome::Error))
}

/// A closed pipe is no error.
fn print(text: &str) -> Result<(), String> {
    match screen::print(text) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

fn warn(message: &str) {
    screen::warn("verify", message);
}
