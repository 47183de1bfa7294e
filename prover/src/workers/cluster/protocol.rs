//! The messages between rank 0 and the others, and how to wait for one.

use std::thread;
use std::time::{Duration, Instant};

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, MatchedReceiveVec, Source};
use mpi::{Rank, Tag};

/// To rank 0, once: the program's version and the rank's thread count.
pub(super) const HELLO: Tag = 1;
/// From rank 0: a job's name, then the job. It holds until the next.
pub(super) const JOB: Tag = 2;
/// From rank 0: a batch's index and its items.
pub(super) const BATCH: Tag = 3;
/// To rank 0: a batch's index, the seconds that it took, and its outputs.
pub(super) const OUTPUTS: Tag = 4;
/// From rank 0: there is no more work.
pub(super) const STOP: Tag = 5;

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A pause is this share of the wait so far, which bounds the time lost to it.
const PAUSE_DIVISOR: u32 = 32;
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

pub(super) struct Message {
    pub sender: Rank,
    pub tag: Tag,
    pub bytes: Vec<u8>,
}

pub(super) fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

pub(super) fn try_receive() -> Option<Message> {
    let probe = || world().any_process().immediate_matched_probe();
    // A probe that finds nothing also drives the transport, and so may prepare the next.
    let found = probe().or_else(probe)?;
    let (bytes, status) = found.matched_receive_vec();
    Some(Message {
        sender: status.source_rank(),
        tag: status.tag(),
        bytes,
    })
}

/// Polls until there is a message, with pauses once `eager` has passed. MPI's own waits spin.
pub(super) fn wait(eager: Duration, mut poll: impl FnMut() -> Option<Message>) -> Message {
    let start = Instant::now();
    loop {
        if let Some(message) = poll() {
            return message;
        }
        match start.elapsed() {
            waited if waited < eager => thread::yield_now(),
            waited => thread::sleep((waited / PAUSE_DIVISOR).min(LONGEST_PAUSE)),
        }
    }
}
