//! The messages between rank 0 and its workers, whatever carries them.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// From rank 0: how many of its roots the worker keeps, and those that follow them.
    Roots,
    /// From rank 0: a job's name, then the job. It holds until the next.
    Job,
    /// From rank 0: a batch's index and its items.
    Batch,
    /// To rank 0: a batch's index, the seconds that it took, and its outputs.
    Outputs,
    /// From rank 0: a chore.
    Chore,
    /// To rank 0: a ticket, and the news of its step.
    News,
    /// To rank 0: a chore's task, its count of steps, and the seconds that it took.
    ChoreDone,
    /// From rank 0 to a worker with a GPU: a size in bits, and how long to wait for its figures.
    AskFigures,
    /// The same, for what its GPUs have done.
    AskTallies,
    /// To rank 0: the answer to either.
    Answer,
    /// From rank 0: a flight's number, a job as in [`Self::Job`], and its items.
    Launch,
    /// From rank 0: a flight's number.
    CallOff,
    /// To rank 0: a flight's number, and its outputs.
    Landed,
}

/// Workers are numbered from 0.
pub(crate) struct Message {
    pub worker: usize,
    pub tag: Tag,
    pub bytes: Rc<Vec<u8>>,
}

/// Rank 0's end of it. The messages of one worker arrive in order.
pub(crate) trait Network: Send {
    /// This does not wait for any worker's thread to be free.
    fn send(&mut self, messages: &[Message]);
    fn receive(&mut self) -> Message;
}
