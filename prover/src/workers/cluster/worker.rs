//! The ranks above 0: each thread takes a batch, runs it and sends back the outputs.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use ecpp_lanes::Backend;
use mpi::Tag;
use mpi::traits::{Communicator, Destination};

use super::protocol::{self, BATCH, HELLO, JOB, OUTPUTS, VERSION, world};
use crate::certificate::CheckShards;
use crate::ecpp::{JobVisitor, visit_jobs};
use crate::workers::{Job, decode, encode};

/// How long an idle rank stays awake. Rank 0 usually has the next round ready sooner.
const EAGER: Duration = Duration::from_millis(5);

/// A job of any type: from a `BATCH` message to its `OUTPUTS` message.
type Runner = Arc<dyn Fn(&[u8]) -> Vec<u8> + Send + Sync>;

struct Worker {
    backend: Backend,
    /// Held by the one thread that waits for a message, so that jobs and batches stay in order.
    inbox: Mutex<Inbox>,
    mpi: Mutex<()>,
}

enum Inbox {
    Open(Option<Runner>),
    Stopped,
}

/// Serves rank 0 on all threads of rayon's pool until it says stop.
pub(super) fn serve(backend: Option<Backend>) {
    let worker = Worker {
        backend: backend.unwrap_or_else(Backend::fastest),
        inbox: Mutex::new(Inbox::Open(None)),
        mpi: Mutex::new(()),
    };
    worker.send(HELLO, &encode(&(VERSION, rayon::current_num_threads())));
    rayon::broadcast(|_| {
        while let Some((runner, batch)) = worker.next_batch() {
            worker.send(OUTPUTS, &runner(&batch));
        }
    });
}

impl Worker {
    fn next_batch(&self) -> Option<(Runner, Vec<u8>)> {
        let mut inbox = lock(&self.inbox);
        while let Inbox::Open(runner) = &mut *inbox {
            let message = protocol::wait(EAGER, || {
                let _serialized = lock(&self.mpi);
                protocol::try_receive()
            });
            match message.tag {
                JOB => *runner = Some(self.load(&message.bytes)),
                BATCH => return Some((runner.clone().expect("a job comes first"), message.bytes)),
                _ => *inbox = Inbox::Stopped,
            }
        }
        None
    }

    fn load(&self, message: &[u8]) -> Runner {
        let (name, job) = postcard::take_from_bytes(message).expect("rank 0 encoded it");
        let mut loader = Loader {
            name,
            job,
            backend: self.backend,
            runner: None,
        };
        visit_jobs(&mut loader);
        loader.visit::<CheckShards>();
        loader.runner.expect("every rank knows the same jobs")
    }

    fn send(&self, tag: Tag, bytes: &[u8]) {
        let _serialized = lock(&self.mpi);
        world().process_at_rank(0).send_with_tag(bytes, tag);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the job")
}

/// Finds the type of job that has this name.
struct Loader<'a> {
    name: &'a str,
    job: &'a [u8],
    backend: Backend,
    runner: Option<Runner>,
}

impl JobVisitor for Loader<'_> {
    fn visit<J: Job>(&mut self) {
        if J::NAME == self.name {
            let (job, backend) = (decode::<J>(self.job), self.backend);
            self.runner = Some(Arc::new(move |message| {
                let start = Instant::now();
                let (index, items): (usize, Vec<J::Item>) = decode(message);
                let outputs = job.run(&items, backend);
                encode(&(index, start.elapsed().as_secs_f64(), outputs))
            }));
        }
    }
}
