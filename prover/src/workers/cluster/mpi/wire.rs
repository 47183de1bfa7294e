//! The protocol's messages as MPI's, and how to wait for one.

use std::time::Duration;

use mpi::Rank;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, MatchedReceiveVec, Source};

use crate::workers::cluster::protocol::Tag;

/// To rank 0, once: the program's version, the rank's thread count, and whether it has a GPU.
pub(super) const HELLO: mpi::Tag = 1;
/// From rank 0: there is no more work. To rank 0: nothing more will be sent.
pub(super) const STOP: mpi::Tag = 5;
const FIRST_OF_PROTOCOL: mpi::Tag = 16;

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A pause is this share of the wait so far, which bounds the time lost to it.
const PAUSE_DIVISOR: u32 = 32;
const LONGEST_PAUSE: Duration = Duration::from_millis(2);

pub(super) struct Received {
    pub sender: Rank,
    pub tag: mpi::Tag,
    pub bytes: Vec<u8>,
}

pub(super) fn number(tag: Tag) -> mpi::Tag {
    FIRST_OF_PROTOCOL + tag as mpi::Tag
}

pub(super) fn tag(given: mpi::Tag) -> Option<Tag> {
    use Tag::*;
    let all = [Roots, Job, Batch, Outputs, Chore, News, ChoreDone];
    let for_gpus = [AskFigures, AskTallies, Answer, Launch, CallOff, Landed];
    all.into_iter()
        .chain(for_gpus)
        .find(|&tag| number(tag) == given)
}

pub(super) fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

pub(super) fn try_receive() -> Option<Received> {
    let probe = || world().any_process().immediate_matched_probe();
    // A probe that finds nothing also drives the transport, and so may prepare the next.
    let found = probe().or_else(probe)?;
    let (bytes, status) = found.matched_receive_vec();
    Some(Received {
        sender: status.source_rank(),
        tag: status.tag(),
        bytes,
    })
}

/// How long to sleep before the next look for a message. MPI's own waits spin.
pub(super) fn pause_after(waited: Duration) -> Duration {
    (waited / PAUSE_DIVISOR).min(LONGEST_PAUSE)
}
