//! The ranks above 0. The main thread passes messages, and the others do batches and chores.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, mpsc};
use std::thread;
use std::time::Instant;

use ecpp_lanes::Backend;
use mpi::traits::{Communicator, Destination};

use super::flights::{self, Flights, Launcher};
use super::wire::{self, HELLO, STOP, VERSION, world};
use crate::binary::Binary;
use crate::chore::{Chore, DoChore};
use crate::gpu::Gpu;
use crate::job::{Job, PowerJob, Root, decode, encode};
use crate::workers::chores::giving_way;
use crate::workers::cluster::protocol::Tag;

/// A job of any type: from a [`Tag::Batch`] message to its [`Tag::Outputs`] message.
type Runner = Arc<dyn Fn(&[u8]) -> Vec<u8> + Send + Sync>;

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
            Arc::new(move |message| {
                let start = Instant::now();
                let (index, items): (usize, Vec<J::Item>) = decode(message);
                let outputs = job.run(&items, backend);
                encode(&(index, start.elapsed().as_secs_f64(), outputs))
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
    let (replies, outbox) = mpsc::channel();
    let threads = rayon::current_num_threads();
    let desk = Arc::new(Desk {
        queues: Mutex::default(),
        work_arrived: Condvar::new(),
        is_closed: Arc::default(),
        replies,
    });
    let mut inbox = Inbox {
        desk: &desk,
        backend,
        jobs,
        roots: Vec::new(),
        runner: None,
        flights: gpu.map(Flights::new),
        last_heard: Instant::now(),
    };
    inbox.send(HELLO, &encode(&(VERSION, threads, gpu.is_some())));
    // A pool of their own: a job may call on rayon, and this thread has no time for its tasks.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.expect("the threads start").in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| {
            backend.until(&desk.is_closed, |backend| desk.work(backend, do_chore));
        });
        while !desk.is_closed.load(Relaxed) {
            inbox.empty();
            if let Some(landed) = inbox.flights.as_mut().and_then(Flights::landed) {
                desk.reply(Tag::Landed, landed);
            }
            if let Ok((tag, bytes)) =
                outbox.recv_timeout(wire::pause_after(inbox.last_heard.elapsed()))
            {
                inbox.send(wire::number(tag), &bytes);
            }
        }
    });
    inbox.send(STOP, &[]);
}

/// The main thread's side.
struct Inbox<'a> {
    desk: &'a Desk,
    backend: Backend,
    jobs: &'static [JobType],
    roots: Vec<Root>,
    runner: Option<Runner>,
    flights: Option<Flights<'a>>,
    last_heard: Instant,
}

impl Inbox<'_> {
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
                    self.desk
                        .queues()
                        .batches
                        .push_back((runner, message.bytes));
                    self.desk.work_arrived.notify_one();
                }
                Some(Tag::Chore) => {
                    self.desk.queues().chores.push_back(decode(&message.bytes));
                    self.desk.work_arrived.notify_one();
                }
                Some(tag) => {
                    let flights = self.flights.as_mut().expect("the rest are for a GPU");
                    let launcher = |name: &str| JobType::named(self.jobs, name).launch;
                    let launcher = |name: &str| launcher(name).expect("its items are powers");
                    if let Some(answer) = flights.hear(tag, &message.bytes, launcher) {
                        self.desk.reply(Tag::Answer, answer);
                    }
                }
                None => {
                    let _no_thread_is_about_to_wait = self.desk.queues();
                    self.desk.is_closed.store(true, Relaxed);
                    self.desk.work_arrived.notify_all();
                }
            }
        }
    }

    fn load(&self, message: &[u8]) -> Runner {
        let (name, job) = postcard::take_from_bytes::<&str>(message).expect("rank 0 encoded it");
        (JobType::named(self.jobs, name).load)(job, &self.roots, self.backend)
    }
}

/// What the threads of a rank share.
struct Desk {
    queues: Mutex<Queues>,
    work_arrived: Condvar,
    is_closed: Arc<AtomicBool>,
    replies: mpsc::Sender<(Tag, Vec<u8>)>,
}

#[derive(Default)]
struct Queues {
    batches: VecDeque<(Runner, Vec<u8>)>,
    chores: VecDeque<(u64, Chore)>,
    idle_threads: usize,
}

impl Desk {
    fn work(self: &Arc<Self>, backend: Backend, do_chore: DoChore) {
        let mut queues = self.queues();
        while !self.is_closed.load(Relaxed) {
            if let Some((runner, batch)) = queues.batches.pop_front() {
                drop(queues);
                self.reply(Tag::Outputs, runner(&batch));
            } else if let Some((number, chore)) = queues.chores.pop_front() {
                drop(queues);
                let tell = |ticket, news| self.reply(Tag::News, encode(&(number, ticket, news)));
                let desk = Arc::clone(self);
                let seconds = giving_way(
                    move || desk.do_urgent_batch(),
                    || do_chore(&chore, backend, &tell),
                );
                self.reply(Tag::ChoreDone, encode(&(number, seconds)));
            } else {
                queues.idle_threads += 1;
                queues = self
                    .work_arrived
                    .wait(queues)
                    .expect("a panic ends the job");
                queues.idle_threads -= 1;
                continue;
            }
            queues = self.queues();
        }
    }

    /// Does a batch if there is one that no idle thread will take, and says whether it did.
    fn do_urgent_batch(&self) -> bool {
        let mut queues = self.queues();
        let is_urgent = queues.batches.len() > queues.idle_threads;
        let batch = queues.batches.pop_front_if(|_| is_urgent);
        drop(queues);
        (batch.map(|(runner, batch)| self.reply(Tag::Outputs, runner(&batch)))).is_some()
    }

    fn reply(&self, tag: Tag, bytes: Vec<u8>) {
        (self.replies.send((tag, bytes))).expect("the outbox outlives the threads");
    }

    fn queues(&self) -> MutexGuard<'_, Queues> {
        self.queues.lock().expect("a panic ends the job")
    }
}
