//! Rank 0: gives out batches and chores, and gathers what comes of them.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard};

use serde::Serialize;

use super::flights::Flights;
use super::protocol::{Message, Network, Tag};
use super::schedule::Schedule;
use crate::chore::{Backlog, Means, News, Task, Ticket};
use crate::error::Error;
use crate::job::{Job, Root, decode, encode};

/// At most 8 MB.
const ROOTS_A_MESSAGE: usize = 64;

pub(crate) struct Coordinator {
    /// Of each worker.
    threads: Vec<usize>,
    state: Mutex<State>,
}

pub(super) struct State {
    pub network: Box<dyn Network>,
    /// Messages that came while an answer was awaited.
    pub put_by: VecDeque<(usize, Tag, Vec<u8>)>,
    pub flights: Flights,
    traffic: Traffic,
    /// The first of the roots that are in use, and how many of them each worker has.
    first_root: Option<Root>,
    roots_sent: Vec<usize>,
    chores_held: Vec<usize>,
    threads: Vec<usize>,
}

/// What went over the network, for `--stats`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Traffic {
    ranks: usize,
    pub jobs: BTreeMap<&'static str, JobTraffic>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct JobTraffic {
    /// How often the job was handed out. Rank 0 waits for all its batches each time, but for no chore.
    pub(super) rounds: usize,
    batches: usize,
    /// In both directions, as are the bytes.
    messages: usize,
    bytes: usize,
    /// The time that the batches took on the other ranks, added up.
    worker_seconds: f64,
}

impl Coordinator {
    /// `with_gpus` has the workers that have any.
    pub fn new(
        network: impl Network + 'static,
        threads: Vec<usize>,
        with_gpus: Vec<usize>,
    ) -> Self {
        let state = State {
            network: Box::new(network),
            put_by: VecDeque::new(),
            flights: Flights::new(with_gpus),
            threads: threads.clone(),
            traffic: Traffic {
                ranks: threads.len() + 1,
                jobs: BTreeMap::new(),
            },
            first_root: None,
            roots_sent: vec![0; threads.len()],
            chores_held: vec![0; threads.len()],
        };
        let state = Mutex::new(state);
        Self { threads, state }
    }

    /// The threads of all the workers.
    pub fn threads(&self) -> usize {
        self.threads.iter().sum()
    }

    /// Those of the largest.
    pub fn most_threads(&self) -> usize {
        self.threads.iter().copied().max().unwrap_or(1)
    }

    pub fn traffic(&self) -> Traffic {
        self.lock().traffic.clone()
    }

    /// The outputs of each batch. After an error from `finished`, only those in flight are awaited.
    pub fn run<J: Job>(
        &self,
        job: &J,
        batches: &[&[J::Item]],
        finished: &impl Fn(usize, &[J::Output]) -> Result<(), Error>,
        backlog: &dyn Backlog,
    ) -> Result<Vec<Vec<J::Output>>, Error> {
        let state = &mut *self.lock();
        state.traffic_of(J::NAME).rounds += 1;
        let job_bytes = Rc::new(encode(&(J::NAME, job)));
        let mut schedule = Schedule::new(&self.threads, batches.len(), job.is_pinned());
        let mut outputs: Vec<_> = batches.iter().map(|_| Vec::new()).collect();
        let (mut has_job, mut outcome) = (vec![false; self.threads.len()], Ok(()));
        loop {
            let (mut messages, mut roots) = (Vec::new(), BTreeMap::new());
            while outcome.is_ok()
                && let Some((index, worker)) = schedule.assign(&state.chores_held)
            {
                let mut post = |tag, bytes| messages.push(Message { worker, tag, bytes });
                if !std::mem::replace(&mut has_job[worker], true) {
                    for kept in state.roots_missing(worker, job.roots()) {
                        let some = job.roots()[kept..].iter().take(ROOTS_A_MESSAGE);
                        let new =
                            || Rc::new(encode(&(kept, Vec::from_iter(some.map(|root| &**root)))));
                        post(Tag::Roots, Rc::clone(roots.entry(kept).or_insert_with(new)));
                    }
                    post(Tag::Job, Rc::clone(&job_bytes));
                }
                post(Tag::Batch, Rc::new(encode(&(index, batches[index]))));
            }
            state.send(J::NAME, &messages);
            drop((messages, roots));
            if schedule.in_flight == 0 {
                return outcome.map(|()| outputs);
            }
            state.give_chores(backlog);
            let Some(reply) = state.receive(backlog) else {
                continue;
            };
            let (index, seconds, batch): (usize, f64, Vec<J::Output>) = decode(&reply.bytes);
            schedule.release(reply.worker);
            state.traffic_of(J::NAME).count(&reply).finish(seconds);
            outcome = outcome.and_then(|()| finished(index, &batch));
            outputs[index] = batch;
        }
    }

    /// Gives out chores, and waits for the next word of one.
    pub fn await_chores(&self, backlog: &dyn Backlog) {
        let state = &mut *self.lock();
        state.give_chores(backlog);
        if state.chores_held.iter().any(|&held| held > 0) {
            state.receive(backlog);
        }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("a panic ends the job")
    }
}

impl fmt::Debug for Coordinator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "workers with {:?} threads", self.threads)
    }
}

impl State {
    /// Where each message of roots that the worker needs starts.
    fn roots_missing(
        &mut self,
        worker: usize,
        roots: &[Root],
    ) -> impl Iterator<Item = usize> + use<> {
        let mut missing = 0..0;
        if let Some(first) = roots.first() {
            let known = self.first_root.replace(Arc::clone(first));
            if !known.is_some_and(|known| Arc::ptr_eq(&known, first)) {
                self.roots_sent.fill(0);
            }
            missing = std::mem::replace(&mut self.roots_sent[worker], roots.len())..roots.len();
        }
        missing.step_by(ROOTS_A_MESSAGE)
    }

    /// Each thread may hold one, and does it whenever it has no batch.
    pub fn give_chores(&mut self, backlog: &dyn Backlog) {
        while backlog.waiting() > 0
            && self.chores_held != self.threads
            && let Some(chore) = backlog.take()
        {
            let wants_gpu = matches!(
                chore.task,
                Task::FindWitnesses {
                    means: Means::Gpu,
                    ..
                }
            );
            let merit = |&worker: &usize| {
                let room = self.threads[worker] - self.chores_held[worker];
                (
                    room > 0,
                    wants_gpu && self.flights.workers.contains(&worker),
                    room,
                )
            };
            let worker = (0..self.threads.len()).max_by_key(merit).unwrap_or(0);
            let (tag, bytes) = (Tag::Chore, Rc::new(encode(&chore)));
            self.traffic_of(chore.task.name()).rounds += 1;
            self.send(chore.task.name(), &[Message { worker, tag, bytes }]);
            self.chores_held[worker] += 1;
        }
    }

    /// The next message, unless it is about a chore or a flight: then those have it.
    pub fn receive(&mut self, backlog: &dyn Backlog) -> Option<Message> {
        let message = match self.put_by.pop_front() {
            Some((worker, tag, bytes)) => {
                let bytes = Rc::new(bytes);
                Message { worker, tag, bytes }
            }
            None => self.network.receive(),
        };
        match message.tag {
            Tag::Landed => {
                self.traffic_of("gpu").count(&message);
                self.flights.hear(&message);
            }
            Tag::News => {
                let (ticket, news): (Ticket, News) = decode(&message.bytes);
                self.traffic_of(news.name()).count(&message);
                backlog.hear(ticket, news);
            }
            Tag::ChoreDone => {
                let (task, steps, seconds): (Task, usize, f64) = decode(&message.bytes);
                self.traffic_of(task.name()).count(&message).finish(seconds);
                self.chores_held[message.worker] -= 1;
                backlog.charge(&task, steps, seconds);
            }
            _ => return Some(message),
        }
        None
    }

    pub fn send(&mut self, name: &'static str, messages: &[Message]) {
        let traffic = self.traffic_of(name);
        messages
            .iter()
            .for_each(|message| _ = traffic.count(message));
        self.network.send(messages);
    }

    pub fn traffic_of(&mut self, name: &'static str) -> &mut JobTraffic {
        self.traffic.jobs.entry(name).or_default()
    }
}

impl JobTraffic {
    fn count(&mut self, message: &Message) -> &mut Self {
        self.messages += 1;
        self.bytes += message.bytes.len();
        self
    }

    fn finish(&mut self, seconds: f64) {
        self.batches += 1;
        self.worker_seconds += seconds;
    }
}
