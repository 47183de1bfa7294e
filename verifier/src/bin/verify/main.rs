//! The `verify` command.

#![forbid(unsafe_code)]

mod console;
mod input;
mod judge;
mod junit;
mod manifest;
mod options;
mod receipt;
mod report;
mod verdict;

use std::process::ExitCode;

use clap::CommandFactory;
use rayon::prelude::*;

use console::Console;
use input::Task;
use judge::{Judge, Mode};
use options::Options;
use report::Report;
use verdict::{Finding, Status};

/// Small certificates, which cannot keep every thread busy alone, are checked so many together.
const TASKS_PER_THREAD: usize = 8;

fn main() -> ExitCode {
    let options = match Options::from_command_line() {
        Ok(options) => options,
        Err(code) => return code,
    };
    let console = Console::new(options.quiet);
    let outcome = match describe_program(&options) {
        Some(text) => console.print(&text).map(|()| ExitCode::SUCCESS),
        None => run(&options, &console).map(Status::exit_code),
    };
    outcome.unwrap_or_else(|message| {
        console.warn(&message);
        Status::Unreadable.exit_code()
    })
}

/// The answer to `--version`, `--man` or `--completions`.
fn describe_program(options: &Options) -> Option<String> {
    let mut text = Vec::new();
    if options.version {
        let (version, backend) = (env!("CARGO_PKG_VERSION"), options.backend());
        return Some(format!("verify {version} (back end: {backend})\n"));
    } else if options.man {
        let page = clap_mangen::Man::new(Options::command());
        page.render(&mut text).expect("writing to memory succeeds");
    } else {
        clap_complete::generate(
            options.completions?,
            &mut Options::command(),
            "verify",
            &mut text,
        );
    }
    Some(String::from_utf8_lossy(&text).into_owned())
}

fn run(options: &Options, console: &Console) -> Result<Status, String> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()
        .map_err(|error| format!("cannot start the threads: {error}"))?;
    let tasks = match &options.manifest {
        Some(path) => manifest::read(path)?,
        None => input::tasks(&options.files, options.expect.as_deref(), console)?,
    };
    let mode = mode(options, &tasks)?;
    let junit = options
        .junit
        .as_deref()
        .map(junit::File::open)
        .transpose()?;
    let backend = options.backend();
    let judge = Judge { mode, backend };
    let mut report = Report::new(options, &tasks, console);

    let group_size = TASKS_PER_THREAD * rayon::current_num_threads();
    let runs = tasks.chunk_by(|a, b| a.is_small() && b.is_small());
    for group in runs.flat_map(|run| run.chunks(group_size)) {
        for finding in examine(&judge, group, console) {
            report.add(finding)?;
        }
    }
    if let Some(file) = junit {
        file.write(report.findings())?;
    }
    report.finish()
}

fn mode(options: &Options, tasks: &[Task]) -> Result<Mode, String> {
    if (options.shard.is_some() || !options.merge.is_empty()) && tasks.len() != 1 {
        return Err("--shard and --merge take exactly one certificate".to_owned());
    }
    Ok(match options.shard {
        Some(shard) => Mode::Shard(shard),
        None if options.info => Mode::Info,
        None if options.merge.is_empty() => Mode::Full,
        None => Mode::Merge(receipt::read_all(&options.merge)?),
    })
}

/// The bar follows the steps of a lone certificate, or the certificates of a group.
fn examine(judge: &Judge, group: &[Task], console: &Console) -> Vec<Finding> {
    let bar = console.progress_bar(&group[0].name);
    if let [task] = group {
        return vec![judge.examine(task, &|done| bar.set(done))];
    }
    let findings = group.par_iter().map(|task| judge.examine(task, &|_| ()));
    let share = 1.0 / group.len() as f64;
    findings.inspect(|_| bar.advance(share)).collect()
}
