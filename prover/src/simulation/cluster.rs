//! The workers of a simulation, and the network to them. Times are in nanoseconds.
//!
//! As on a real rank, a batch takes an idle thread if there is one, and otherwise holds up a chore.
//! With a stride, each round lasts so many times as long, and each chore is done so many times.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use ecpp_lanes::Backend;

use super::chores;
use super::draws::Draws;
use super::gpu::{Timetable, VirtualGpu};
use super::jobs::{Batch, Jobs};
use super::ledger::Ledger;
use crate::algorithms::modular::mix;
use crate::algorithms::screening::Screening;
use crate::binary::Binary;
use crate::chore::Chore;
use crate::cost::division_bytes;
use crate::gpu::Figures;
use crate::job::{Job, decode, encode};
use crate::workers::cluster::protocol::{Message, Network, Tag};

/// What rank 0 spends on a message and on each of its bytes, and the time that it is under way.
struct Wire {
    message: f64,
    byte: f64,
    latency: f64,
}

/// An estimate for the threads of one process.
const THREADS: Wire = Wire {
    message: 500.0,
    byte: 0.0,
    latency: 5e3,
};
/// An assumption: ten gigabits a second, a copy and a hash of each byte, and the ranks' pauses.
const NETWORK: Wire = Wire {
    message: 5e3,
    byte: 1.5,
    latency: 5e5,
};
/// About the time to make a table of primes, for each number of its range.
const PRIME_TABLE: f64 = 15.0;

pub(super) struct VirtualCluster {
    backend: Backend,
    gpu: Option<VirtualGpu>,
    wire: Wire,
    jobs: Jobs,
    ranks: Vec<Rank>,
    /// By time and then by number, each with its rank.
    events: BTreeMap<(u64, u64), (usize, Event)>,
    events_made: u64,
    /// The replies that are on their way, with the time at which they were sent.
    replies: VecDeque<(f64, Reply)>,
    /// For each chore, the copies that are not done yet, and its replies, each with the time for which
    /// it then waits for a GPU.
    chores: BTreeMap<u64, (u32, Vec<(f64, Reply)>)>,
    ledger: Arc<Mutex<Ledger>>,
}

enum Event {
    /// The thread with this index is done.
    Thread(usize),
    /// The flight with this number is.
    Flight(u64, Reply),
    /// The ladders that this reply waited for are.
    Climbed(Reply),
}

struct Reply {
    worker: usize,
    tag: Tag,
    bytes: Vec<u8>,
    missing_bytes: f64,
    coordinator_time: f64,
}

impl Reply {
    fn to(message: &Message, tag: Tag, bytes: Vec<u8>) -> Self {
        Self {
            worker: message.worker,
            tag,
            bytes,
            missing_bytes: 0.0,
            coordinator_time: 0.0,
        }
    }
}

#[derive(Default)]
struct Rank {
    threads: Vec<Thread>,
    batches: VecDeque<(f64, Reply)>,
    chores: VecDeque<Turn>,
    /// The shares that it has tables for, with the width of their segments and the bound so far.
    tables: BTreeMap<(u32, u64), u32>,
    tables_ready: f64,
    shares: BTreeSet<u32>,
    gpu: Timetable,
}

#[derive(Default)]
struct Thread {
    batch: Option<Reply>,
    chore: Option<Turn>,
    event: Option<(u64, u64)>,
}

/// A copy of a chore, and what is left of it.
#[derive(Clone, Copy)]
struct Turn {
    number: u64,
    time: f64,
    bytes: f64,
}

impl VirtualCluster {
    pub fn new(
        threads: &[usize],
        backend: Backend,
        gpu: Option<VirtualGpu>,
        draws: Draws,
        ledger: Arc<Mutex<Ledger>>,
    ) -> Self {
        let rank = |&count: &usize| Rank {
            threads: (0..count).map(|_| Thread::default()).collect(),
            ..Rank::default()
        };
        Self {
            backend,
            gpu,
            wire: if threads.len() == 1 { THREADS } else { NETWORK },
            jobs: Jobs::new(backend, draws),
            ranks: threads.iter().map(rank).collect(),
            events: BTreeMap::new(),
            events_made: 0,
            replies: VecDeque::new(),
            chores: BTreeMap::new(),
            ledger,
        }
    }

    fn take_batch(&mut self, message: &Message, ledger: &mut Ledger) -> f64 {
        let Batch {
            reply,
            time,
            coordinator_time,
            missing_bytes,
            table,
        } = self.jobs.run(&message.bytes);
        let (rank, bits) = (&mut self.ranks[message.worker], self.jobs.level.bits);
        // The screening is the one round that stands for no others.
        let share = if self.jobs.name == Screening::NAME {
            1.0 / ledger.stride
        } else {
            1.0
        };
        let mut duration = time * share * ledger.stride;
        ledger.count_work(self.jobs.name, time * share, time);
        if let Some((division, share, width)) = table {
            let (made, wanted) = (
                rank.tables.entry((share, width)).or_insert(0),
                division.share_bits,
            );
            if wanted > *made {
                let making = PRIME_TABLE * f64::from(wanted).exp2();
                let makers = ((1 << wanted) / width).clamp(1, rank.threads.len() as u64);
                rank.tables_ready = ledger.clock + making / makers as f64;
                ledger.count_work("tables", making / ledger.stride, 0.0);
                *made = wanted;
            }
            duration += (rank.tables_ready - ledger.clock).max(0.0);
            rank.shares.retain(|held| {
                held.abs_diff(share) < division.shares().min(rank.threads.len() as u32 / 16 + 1)
            });
            rank.shares.insert(share);
            let chores: f64 = rank
                .threads
                .iter()
                .flat_map(|thread| thread.chore)
                .map(|turn| turn.bytes)
                .sum();
            let (shares, threads) = (rank.shares.len(), rank.threads.len());
            let all = division_bytes(division, bits as u32, shares, threads) + chores;
            ledger.worker_bytes = ledger.worker_bytes.max(all);
        }
        ledger.search_bytes = ledger.search_bytes.max(self.jobs.level.bytes());
        let (worker, tag) = (message.worker, Tag::Outputs);
        let reply = Reply {
            worker,
            tag,
            bytes: reply,
            missing_bytes: missing_bytes[1],
            coordinator_time,
        };
        rank.batches.push_back((duration, reply));
        missing_bytes[0]
    }

    /// The copies go to the ranks in turn, as chores that came one after another would.
    fn take_chore(&mut self, message: &Message, ledger: &mut Ledger) {
        let (number, chore) = (self.chores.len() as u64, decode::<Chore>(&message.bytes));
        let chores::Cost {
            time,
            longest_unit,
            bytes,
            climbing,
        } = chores::cost(&chore, self.backend);
        ledger.count_work(chore.task.name(), time, longest_unit);
        let reply = |tag, bytes| Reply::to(message, tag, bytes);
        let news = |(ticket, step): &(_, _)| {
            reply(
                Tag::News,
                encode(&(ticket, chores::news(&chore.task, step))),
            )
        };
        let done = reply(
            Tag::ChoreDone,
            encode(&(&chore.task, chore.steps.len(), time / 1e9)),
        );
        // Ladders go on side by side, in the time that the rounds have left so far.
        let bits = chore.steps[0].1.link.n.significant_bits();
        let lone_test = self
            .gpu
            .and_then(|gpu| gpu.timings(bits))
            .map_or(0.0, |gpu| gpu.flight(1));
        let share = 1.0 - ledger.gpu_busy / ledger.clock.max(ledger.gpu_busy * 1.05);
        let mut delays = Vec::from_iter(climbing.iter().map(|tests| tests * lone_test / share));
        delays.resize(chore.steps.len(), 0.0);
        delays.push(delays.iter().copied().fold(0.0, f64::max));
        let replies = delays
            .into_iter()
            .zip(chore.steps.iter().map(news).chain([done]))
            .collect();
        self.chores.insert(number, (ledger.stride as u32, replies));
        for copy in 0..ledger.stride as usize {
            let worker = (message.worker + copy) % self.ranks.len();
            self.ranks[worker].chores.push_back(Turn {
                number,
                time,
                bytes,
            });
            self.start_work(worker, ledger.clock);
        }
    }

    /// All the rank's threads prepare the numbers, and rank 0 waits for that.
    fn take_flight(&mut self, message: &Message, ledger: &mut Ledger) {
        let (number, job, items): (u64, Vec<u8>, Vec<u8>) = decode(&message.bytes);
        let (count, outputs) = self.jobs.fly(&job, &items);
        let (rank, level) = (&mut self.ranks[message.worker], &self.jobs.level);
        let preparing = level.timings.preparing() * count as f64;
        ledger.count_work("preparing", preparing, 0.0);
        ledger.clock += preparing / rank.threads.len() as f64 * ledger.stride;
        let timings = self.gpu.and_then(|gpu| gpu.timings(level.bits as u32));
        let duration = timings.expect("it has given figures").flight(count) * ledger.stride;
        let end = rank.gpu.launch(number, ledger.clock, duration);
        let reply = Reply::to(message, Tag::Landed, encode(&(number, outputs)));
        self.expect(end, message.worker, Event::Flight(number, reply));
    }

    /// Gives the rank's threads whatever waits for them.
    fn start_work(&mut self, worker: usize, now: f64) {
        loop {
            let rank = &mut self.ranks[worker];
            // Which chore is held up is a matter of chance.
            let (count, first) = (rank.threads.len(), mix(self.events_made, 0) as u32 as usize);
            let in_turn = (first..first + count).map(|index| index % count);
            let find = |wanted: fn(&Thread) -> bool| {
                in_turn.clone().find(|&index| wanted(&rank.threads[index]))
            };
            let idle = find(|thread| thread.batch.is_none() && thread.chore.is_none());
            let free = idle.or_else(|| find(|thread| thread.batch.is_none()));
            let (index, time) = if let Some(index) = free
                && let Some((time, reply)) = rank.batches.pop_front()
            {
                let thread = &mut rank.threads[index];
                if let (Some(turn), Some(event)) = (&mut thread.chore, thread.event.take()) {
                    turn.time = (event.0 as f64 - now).max(0.0);
                    self.events.remove(&event);
                }
                thread.batch = Some(reply);
                (index, time)
            } else if let Some(index) = idle
                && let Some(turn) = rank.chores.pop_front()
            {
                rank.threads[index].chore = Some(turn);
                (index, turn.time)
            } else {
                return;
            };
            self.schedule(worker, index, now + time);
        }
    }

    fn schedule(&mut self, worker: usize, thread: usize, time: f64) {
        self.ranks[worker].threads[thread].event =
            Some(self.expect(time, worker, Event::Thread(thread)));
    }

    /// Returns the event's key.
    fn expect(&mut self, time: f64, worker: usize, event: Event) -> (u64, u64) {
        self.events_made += 1;
        let key = (time as u64, self.events_made);
        self.events.insert(key, (worker, event));
        key
    }

    /// Lets the next thread or flight finish, if it does so by `limit`.
    fn run_next(&mut self, limit: f64) -> bool {
        let Some(next) = self
            .events
            .first_entry()
            .filter(|next| next.key().0 as f64 <= limit)
        else {
            return false;
        };
        let ((time, _), (worker, event)) = next.remove_entry();
        match event {
            Event::Thread(index) => self.finish_work(worker, index, time as f64),
            Event::Flight(number, reply) if self.ranks[worker].gpu.land(number) => {
                self.replies.push_back((time as f64, reply));
            }
            Event::Flight(..) => {}
            Event::Climbed(reply) => self.replies.push_back((time as f64, reply)),
        }
        true
    }

    fn finish_work(&mut self, worker: usize, index: usize, now: f64) {
        let thread = &mut self.ranks[worker].threads[index];
        thread.event = None;
        if let Some(reply) = thread.batch.take() {
            self.replies.push_back((now, reply));
            if let Some(turn) = thread.chore {
                self.schedule(worker, index, now + turn.time);
            }
        } else if let Some(Turn { number, .. }) = thread.chore.take()
            && let Some((copies, replies)) = self.chores.get_mut(&number)
        {
            *copies -= 1;
            if *copies == 0 {
                for (delay, reply) in std::mem::take(replies) {
                    match delay {
                        0.0 => self.replies.push_back((now, reply)),
                        _ => drop(self.expect(now + delay, worker, Event::Climbed(reply))),
                    }
                }
            }
        }
        self.start_work(worker, now);
    }

    /// Rank 0 handles a message.
    fn pass(&self, bytes: f64, ledger: &mut Ledger) {
        ledger.count_message(bytes);
        ledger.clock += (self.wire.message + self.wire.byte * bytes) * ledger.stride;
    }
}

impl Network for VirtualCluster {
    fn send(&mut self, messages: &[Message]) {
        let ledger = Arc::clone(&self.ledger);
        let ledger = &mut *ledger.lock().expect("the simulation has not panicked");
        let mut loaded = None;
        for message in messages {
            while self.run_next(ledger.clock) {}
            let mut bytes = message.bytes.len() as f64;
            match message.tag {
                Tag::Roots => {
                    let (_, roots): (usize, Vec<(i32, Binary)>) = decode(&message.bytes);
                    bytes += roots.len() as f64 * self.jobs.level.bits / 8.0;
                }
                Tag::Job if loaded.replace(&message.bytes).is_none() => {
                    self.jobs.load(&message.bytes)
                }
                Tag::Batch => bytes += self.take_batch(message, ledger),
                Tag::Chore => self.take_chore(message, ledger),
                Tag::AskFigures => {
                    let figures: Option<Figures> = self.gpu.map(VirtualGpu::figures);
                    let answer = Reply::to(message, Tag::Answer, encode(&figures));
                    self.replies.push_back((ledger.clock, answer));
                }
                Tag::Launch => self.take_flight(message, ledger),
                Tag::CallOff => {
                    let gpu = &mut self.ranks[message.worker].gpu;
                    gpu.call_off(decode(&message.bytes), ledger.clock, ledger.stride);
                }
                _ => {}
            }
            ledger.gpu_busy = self.ranks[0].gpu.busy;
            self.start_work(message.worker, ledger.clock);
            self.pass(bytes, ledger);
        }
    }

    fn receive(&mut self) -> Message {
        let ledger = Arc::clone(&self.ledger);
        let ledger = &mut *ledger.lock().expect("the simulation has not panicked");
        let (sent, reply) = loop {
            match self.replies.pop_front() {
                Some(first) => break first,
                None => assert!(self.run_next(f64::INFINITY), "rank 0 waits for nothing"),
            }
        };
        ledger.clock = ledger.clock.max(sent + self.wire.latency * ledger.stride);
        ledger.clock += reply.coordinator_time * ledger.stride;
        self.pass(reply.bytes.len() as f64 + reply.missing_bytes, ledger);
        Message {
            worker: reply.worker,
            tag: reply.tag,
            bytes: Rc::new(reply.bytes),
        }
    }
}
