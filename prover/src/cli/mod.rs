//! The `prove` command.

mod arguments;
mod console;
mod convert;
mod factors;
mod failure;
mod forecast;
mod gpu;
mod hints;
mod inputs;
mod list;
mod manual;
mod narrator;
mod outputs;
mod plot;
mod report;
mod saving;
mod signals;
mod single;
mod status;
mod threads;

use std::process::ExitCode;

use ecpp_lanes::Backend;

use crate::Prover;
use arguments::Arguments;
use console::Console;
use failure::{Failure, Status};

/// Runs `prove` with the arguments of the process.
pub fn main() -> ExitCode {
    ecpp_verifier::programs::survive_file_size_limit();
    let arguments = Arguments::from_command_line();
    let console = Console::new(arguments.quiet, arguments.verbose);
    let status = console.conclude(run(&arguments, console)) as u8;
    arguments.gpu.exit_if_used(status);
    ExitCode::from(status)
}

fn run(arguments: &Arguments, console: Console) -> Result<Status, Failure> {
    // Every rank comes here before it joins the job, and the nodes of a cluster may differ.
    crate::gmp::self_test().map_err(|fault| {
        let host = crate::system::host_name();
        Failure::new(Status::NoProof, format!("on {host}: {fault}"))
    })?;
    let backend = choose_backend(&arguments.backend)?;
    if let Some(text) = manual::requested(arguments, backend) {
        return outputs::print(&text).map(|()| Status::Proved);
    }
    if let Some(devices) = arguments.gpu.list() {
        return outputs::print(devices?.as_bytes()).map(|()| Status::Proved);
    }
    threads::start(arguments.threads, console)?;
    let prover = Prover::new()
        .format(arguments.format)
        .elliptic(arguments.forms.elliptic)
        .seed(arguments.seed)
        .strip(arguments.strip.clone())
        .memory(arguments.memory)
        .backend(backend);
    let prover = arguments.gpu.apply(prover, arguments.mpi, console)?;
    if arguments.mpi {
        run_as_rank(arguments, prover, backend, console)
    } else {
        run_task(arguments, prover, console)
    }
}

fn run_task(arguments: &Arguments, prover: Prover, console: Console) -> Result<Status, Failure> {
    hints::warn_of_misleading_names(arguments, console);
    if !arguments.batch.is_empty() || arguments.parameters.is_some() {
        list::run(arguments, prover, console)
    } else if let Some(folder) = &arguments.status {
        status::run(
            folder.as_deref(),
            arguments.json,
            &prover.workers(),
            console,
        )
    } else if arguments.estimate {
        forecast::of_number(arguments, &prover, console)
    } else if let Some(path) = &arguments.convert {
        convert::run(path, arguments, &prover, console).map(|()| Status::Proved)
    } else {
        single::run(arguments, prover, console).map(|()| Status::Proved)
    }
}

#[cfg(feature = "mpi")]
fn run_as_rank(
    arguments: &Arguments,
    prover: Prover,
    backend: Backend,
    console: Console,
) -> Result<Status, Failure> {
    let gpu = prover.workers().gpu.filter(|gpu| !gpu.is_empty());
    let coordinate = |place| {
        let prover = prover.place(place);
        gpu::ensure_some_rank_has_one(&prover.workers())?;
        run_task(arguments, prover, console)
    };
    let joined = crate::workers::cluster::mpi::join(
        backend,
        gpu.as_ref(),
        crate::shipping::JOBS,
        crate::certificate::do_chore,
        coordinate,
    );
    joined
        .map_err(|reason| Failure::new(Status::NoProof, reason))?
        .unwrap_or(Ok(Status::Proved))
}

#[cfg(not(feature = "mpi"))]
fn run_as_rank(_: &Arguments, _: Prover, _: Backend, _: Console) -> Result<Status, Failure> {
    Err(Failure::bad_input(
        "this binary was built without MPI; install libopenmpi-dev, openmpi-bin and libclang-dev, \
         then run `cargo install --locked --path prover --features mpi` in the source tree",
    ))
}

fn choose_backend(name: &str) -> Result<Backend, Failure> {
    Backend::named(name).ok_or_else(|| {
        let names: Vec<_> = Backend::available()
            .into_iter()
            .map(Backend::name)
            .collect();
        let names = names.join(", ");
        Failure::bad_input(format!(
            "this CPU or build has no {name} back end; it has {names}"
        ))
    })
}
