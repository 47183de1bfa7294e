//! The ranks above 0. One thread passes messages, and the others do batches and chores.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use ecpp_lanes::{Backend, Pause, Stopped};
use mpi::traits::{Communicator, Destination};

use super::flights::{self, Flights, Launcher};
use super::wire::{self, HELLO, STOP, VERSION, world};
use crate::binary::Binary;
use crate::chore::{Backlog, Chore, DoChore, News, Task, Ticket, Tools};
use crate::gpu::Gpu;
use crate::job::{Job, PowerJob, Root, decode, encode};
use crate::workers::cluster::protocol::Tag;
use crate::workers::threads::{Batch, Threads};

/// A job of any type: from a [`Tag::Batch`] message to its [`Tag::Outputs`] message.
type Runner = Arc<dyn Fn(&[u8], &Pause) -> Result<Vec<u8>, Stopped> + Send + Sync>;

/// A type of job, and how to load one from a message.
pub(crate) struct JobType {
    name: &'static str,
    load: fn(&[u8], &[Root], Backend) -> Runner,
    launch: Option<Launcher>,
}

impl JobType {
    pub const fn of<J: Job>() -> Self {
        let load = |job: &[u8], roots: &[Root], backend| -> Runner {
            let mut job = decode::<J>(job);
            job.set_roots(roots);
            Arc::new(move |message, pause| {
                let start = Instant::now();
                let (index, items): (usize, Vec<J::Item>) = decode(message);
                let outputs = job.run(&items, backend, pause)?;
                Ok(encode(&(index, start.elapsed().as_secs_f64(), outputs)))
            })
        };
        Self {
            name: J::NAME,
            load,
            launch: None,
        }
    }

    pub const fn of_powers<J: PowerJob>() -> Self {
        Self {
            launch: Some(flights::launch::<J>),
            ..Self::of::<J>()
        }
    }

    fn named(jobs: &'static [Self], name: &str) -> &'static Self {
        let known = jobs.iter().find(|known| known.name == name);
        known.expect("every rank knows the same jobs")
    }
}

/// Serves rank 0, with as many threads as rayon's pool has, until it says stop.
pub(super) fn serve(
    backend: Backend,
    gpu: Option<&Gpu>,
    jobs: &'static [JobType],
    do_chore: DoChore,
) {
    let count = rayon::current_num_threads();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(count + 1)
        .build();
    pool.expect("the threads start").install(|| {
        let (replies, outbox) = mpsc::channel();
        let chores = &Chores {
            queue: Mutex::default(),
            replies: replies.clone(),
        };
        let threads = &Threads::new(
            chores,
            do_chore,
            Tools {
                backend,
                gpu: gpu.map(Gpu::pool),
            },
            Pause::new(|| true),
            Duration::ZERO,
        );
        let mut inbox = Inbox {
            threads,
            chores,
            replies,
            backend,
            jobs,
            roots: Vec::new(),
            runner: None,
            flights: gpu.map(Flights::new),
            last_heard: Instant::now(),
        };
        inbox.send(HELLO, &encode(&(VERSION, count, gpu.is_some())));
        threads.beside(|call_helpers| threads.busy(|| inbox.pass_messages(&outbox, call_helpers)));
        inbox.send(STOP, &[]);
    });
}

/// A message on its way to rank 0.
type Reply = (Tag, Vec<u8>);

fn reply(replies: &mpsc::Sender<Reply>, tag: Tag, bytes: Vec<u8>) {
    (replies.send((tag, bytes))).expect("the outbox outlives the threads");
}

/// The side of the thread that passes messages.
struct Inbox<'a> {
    threads: &'a Threads<'a>,
    chores: &'a Chores,
    replies: mpsc::Sender<Reply>,
    backend: Backend,
    jobs: &'static [JobType],
    roots: Vec<Root>,
    runner: Option<Runner>,
    flights: Option<Flights<'a>>,
    last_heard: Instant,
}

impl Inbox<'_> {
    fn pass_messages(&mut self, outbox: &mpsc::Receiver<Reply>, call_helpers: &dyn Fn()) {
        while self.threads.pause().ask().is_ok() {
            self.empty();
            call_helpers();
            if let Some(landed) = self.flights.as_mut().and_then(Flights::landed) {
                reply(&self.replies, Tag::Landed, landed);
            }
            if let Ok((tag, bytes)) =
                outbox.recv_timeout(wire::pause_after(self.last_heard.elapsed()))
            {
                self.send(wire::number(tag), &bytes);
            }
        }
    }

    /// Goes on receiving meanwhile, since rank 0 may be sending too.
    fn send(&mut self, tag: mpi::Tag, bytes: &[u8]) {
        mpi::request::scope(|scope| {
            let (world, start) = (world(), Instant::now());
            let mut request = (world.process_at_rank(0)).immediate_send_with_tag(scope, bytes, tag);
            while let Err(pending) = request.test() {
                request = pending;
                self.empty();
                thread::sleep(wire::pause_after(start.elapsed()));
            }
        });
        self.last_heard = Instant::now();
    }

    fn empty(&mut self) {
        while let Some(message) = wire::try_receive() {
            self.last_heard = Instant::now();
            match wire::tag(message.tag) {
                Some(Tag::Roots) => {
                    let (kept, more): (usize, Vec<(i32, Binary)>) = decode(&message.bytes);
                    self.roots.truncate(kept);
                    self.roots.extend(more.into_iter().map(Arc::new));
                }
                Some(Tag::Job) => self.runner = Some(self.load(&message.bytes)),
                Some(Tag::Batch) => {
                    let runner = self.runner.clone().expect("a job comes first");
                    let replies = self.replies.clone();
                    let batch: Batch = Box::new(move |pause| {
                        if let Ok(outputs) = runner(&message.bytes, pause) {
                            reply(&replies, Tag::Outputs, outputs);
                        }
                    });
                    self.threads.submit([batch]);
                }
                Some(Tag::Chore) => self.chores.queue().push_back(decode(&message.bytes)),
                Some(tag) => {
                    let flights = self.flights.as_mut().expect("the rest are for a GPU");
                    let launcher = |name: &str| JobType::named(self.jobs, name).launch;
                    let launcher = |name: &str| launcher(name).expect("its items are powers");
                    if let Some(answer) = flights.hear(tag, &message.bytes, launcher) {
                        reply(&self.replies, Tag::Answer, answer);
                    }
                }
                None => self.threads.pause().stop(),
            }
        }
    }

    fn load(&self, message: &[u8]) -> Runner {
        let (name, job) = postcard::take_from_bytes::<&str>(message).expect("rank 0 encoded it");
        (JobType::named(self.jobs, name).load)(job, &self.roots, self.backend)
    }
}

/// The chores that rank 0 has given out. It hears what comes of them.
struct Chores {
    queue: Mutex<VecDeque<Chore>>,
    replies: mpsc::Sender<Reply>,
}

impl Chores {
    fn queue(&self) -> MutexGuard<'_, VecDeque<Chore>> {
        self.queue.lock().expect("a panic ends the job")
    }
}

impl Backlog for Chores {
    fn waiting(&self) -> usize {
        self.queue().len()
    }

    fn take(&self) -> Option<Chore> {
        self.queue().pop_front()
    }

    fn hear(&self, ticket: Ticket, news: News) {
        reply(&self.replies, Tag::News, encode(&(ticket, news)));
    }

    fn charge(&self, task: &Task, steps: usize, seconds: f64) {
        reply(
            &self.replies,
            Tag::ChoreDone,
            encode(&(task, steps, seconds)),
        );
    }
}
