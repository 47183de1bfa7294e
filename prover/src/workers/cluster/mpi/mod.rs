//! A cluster over MPI. On each rank, one thread at a time calls into it.

mod flights;
mod wire;
mod worker;

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use ecpp_lanes::Backend;
use mpi::traits::{Communicator, Destination};
use mpi::{Rank, Threading};

use super::Coordinator;
use super::protocol::{Message, Network};
use crate::chore::DoChore;
use crate::gpu::Gpu;
use crate::job::decode;
use crate::workers::Place;
use wire::{Received, STOP, VERSION, world};
pub(crate) use worker::JobType;

/// Takes part in the MPI job: rank 0 returns the result of `coordinate`, the others `None`.
///
/// `backend` and `gpu` are this rank's own, and `jobs` are those that rank 0 may send.
pub(crate) fn join<T>(
    backend: Backend,
    gpu: Option<&Gpu>,
    jobs: &'static [JobType],
    do_chore: DoChore,
    coordinate: impl FnOnce(Place) -> T,
) -> Result<Option<T>, String> {
    let (universe, threading) =
        mpi::initialize_with_threading(Threading::Serialized).ok_or("MPI was already started")?;
    if threading < Threading::Serialized {
        return Err("this MPI library does not support MPI_THREAD_SERIALIZED".into());
    }
    // A rank that unwound into MPI_Finalize would wait there for ever. Its death ends the job.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        std::process::abort();
    }));
    let world = universe.world();
    if world.rank() > 0 {
        worker::serve(backend, gpu, jobs, do_chore);
        return Ok(None);
    }
    if world.size() == 1 {
        return Ok(Some(coordinate(Place::Pool)));
    }
    let result = gather().map(|coordinator| coordinate(Place::Cluster(Arc::new(coordinator))));
    dismiss();
    result.map(Some)
}

/// Waits until all the workers have introduced themselves.
fn gather() -> Result<Coordinator, String> {
    let mut hellos: Vec<_> = (1..world().size()).map(|_| receive()).collect();
    hellos.sort_by_key(|hello| hello.sender);
    let (mut threads, mut with_gpus) = (Vec::new(), Vec::new());
    for (worker, Received { sender, bytes, .. }) in hellos.iter().enumerate() {
        // The version comes first, since another may say other things.
        let version: String = decode(bytes);
        if version != VERSION {
            return Err(format!(
                "rank {sender} runs version {version}, and rank 0 {VERSION}"
            ));
        }
        let (_, count, has_gpu): (String, usize, bool) = decode(bytes);
        threads.push(count);
        with_gpus.extend(has_gpu.then_some(worker));
    }
    Ok(Coordinator::new(Ranks, threads, with_gpus))
}

/// Lets the other ranks go, and takes what they were still sending.
fn dismiss() {
    for rank in 1..world().size() {
        (world().process_at_rank(rank)).send_with_tag::<[u8]>(&[], STOP);
    }
    for _ in 1..world().size() {
        while receive().tag != STOP {}
    }
}

/// Rank 0 may share a core with a worker, so it never spins.
fn receive() -> Received {
    let start = Instant::now();
    loop {
        match wire::try_receive() {
            Some(message) => return message,
            None => std::thread::sleep(wire::pause_after(start.elapsed())),
        }
    }
}

struct Ranks;

impl Network for Ranks {
    fn send(&mut self, messages: &[Message]) {
        mpi::request::scope(|scope| {
            let mut sends = Vec::new();
            for Message { worker, tag, bytes } in messages {
                let world = world();
                let rank = world.process_at_rank(*worker as Rank + 1);
                sends.push(rank.immediate_send_with_tag(scope, &bytes[..], wire::number(*tag)));
            }
            (sends.into_iter()).for_each(mpi::request::Request::wait_without_status);
        });
    }

    fn receive(&mut self) -> Message {
        let Received { sender, tag, bytes } = receive();
        Message {
            worker: sender as usize - 1,
            tag: wire::tag(tag).expect("a worker stops only when it is told to"),
            bytes: Rc::new(bytes),
        }
    }
}
