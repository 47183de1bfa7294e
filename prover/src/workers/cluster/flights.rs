//! Rank 0's dealings with the GPUs of the other ranks.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use ecpp_gpu::{Pace, Tally};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::coordinator::{Coordinator, State};
use super::protocol::{Message, Tag};
use crate::chore::Backlog;
use crate::gpu::Figures;
use crate::job::{PowerJob, decode, encode};

#[derive(Default)]
pub(super) struct Flights {
    /// The workers that have a GPU.
    pub workers: Vec<usize>,
    /// Of those that were ready at the last size.
    paces: Vec<(usize, Pace)>,
    launched: u64,
    /// By their numbers.
    open: BTreeMap<u64, Open>,
}

#[derive(Default)]
struct Open {
    items: usize,
    /// Each worker that has a share, with its reply.
    shares: BTreeMap<usize, Option<Vec<u8>>>,
}

impl Flights {
    pub fn new(workers: Vec<usize>) -> Self {
        Self {
            workers,
            ..Self::default()
        }
    }

    /// Keeps a reply, unless its flight was called off.
    pub fn hear(&mut self, message: &Message) {
        let (number, outputs): (u64, Vec<u8>) = decode(&message.bytes);
        if let Some(Open { shares, .. }) = self.open.get_mut(&number) {
            shares.insert(message.worker, Some(outputs));
        }
    }

    fn has_landed(&self, number: u64) -> bool {
        self.open[&number].shares.values().all(Option::is_some)
    }
}

impl Coordinator {
    /// Those of the GPUs that can hold this size, or else of the one that holds the most.
    pub fn gpu_figures(&self, bits: u32, patience: Duration) -> Option<Figures> {
        let state = &mut *self.lock();
        let answers = state.ask::<Option<Figures>>(Tag::AskFigures, &(bits, patience));
        let answers = answers
            .into_iter()
            .filter_map(|(worker, f)| Some((worker, f?)));
        let mut answers = Vec::from_iter(answers);
        let best = answers.iter().map(|(_, f)| *f).max_by_key(|f| f.most_bits);
        answers.retain(|(_, figures)| Some(figures.bits) == best.map(|best| best.bits));
        state.flights.paces = Vec::from_iter(answers.iter().map(|(w, f)| (*w, f.pace)));
        let pace = Pace::together(&Vec::from_iter(answers.iter().map(|(_, f)| f.pace)))?;
        Some(Figures { pace, ..best? })
    }

    pub fn gpu_tallies(&self) -> Vec<(String, Tally)> {
        let answers = self.lock().ask::<Vec<_>>(Tag::AskTallies, &());
        answers.into_values().flatten().collect()
    }

    /// Returns the flight's number.
    pub fn launch<J: PowerJob>(&self, job: &J, items: &[J::Item]) -> u64 {
        let state = &mut *self.lock();
        let (workers, paces): (Vec<usize>, Vec<_>) = state.flights.paces.iter().copied().unzip();
        let (number, mut rest) = (state.flights.launched, items);
        let shares = workers.into_iter().zip(Pace::shares(&paces, items.len()));
        let post = |(worker, count)| {
            let items = rest.split_off(..count).filter(|items| !items.is_empty())?;
            let bytes = Rc::new(encode(&(number, encode(&(J::NAME, job)), encode(items))));
            let tag = Tag::Launch;
            Some(Message { worker, tag, bytes })
        };
        let messages = Vec::from_iter(shares.filter_map(post));
        let shares = BTreeMap::from_iter(messages.iter().map(|message| (message.worker, None)));
        let items = items.len();
        state.flights.open.insert(number, Open { items, shares });
        state.flights.launched += 1;
        state.traffic_of(J::NAME).rounds += 1;
        state.send(J::NAME, &messages);
        number
    }

    /// By the messages so far.
    pub fn has_landed(&self, number: u64) -> bool {
        self.lock().flights.has_landed(number)
    }

    /// Gives out chores until the flight has landed.
    pub fn land<J: PowerJob>(&self, number: u64, backlog: &dyn Backlog) -> Vec<Option<J::Output>> {
        let state = &mut *self.lock();
        while !state.flights.has_landed(number) {
            state.give_chores(backlog);
            state.receive(backlog);
        }
        let Open { items, shares } = state.flights.open.remove(&number).unwrap_or_default();
        let replies = shares.into_values().flatten();
        let mut outputs = Vec::from_iter(replies.flat_map(|bytes| decode::<Vec<_>>(&bytes)));
        // With no GPU ready, nothing was sent.
        outputs.resize_with(items, || None);
        outputs
    }

    pub fn call_off(&self, number: u64) {
        let state = &mut *self.lock();
        let Open { shares, .. } = state.flights.open.remove(&number).unwrap_or_default();
        state.tell(shares.into_keys(), Tag::CallOff, &number);
    }
}

impl State {
    fn tell(&mut self, workers: impl Iterator<Item = usize>, tag: Tag, what: &impl Serialize) {
        let bytes = Rc::new(encode(what));
        let message = |worker| {
            let bytes = Rc::clone(&bytes);
            Message { worker, tag, bytes }
        };
        self.send("gpu", &Vec::from_iter(workers.map(message)));
    }

    /// The answer of each worker that has a GPU. Other messages wait.
    fn ask<T: DeserializeOwned>(&mut self, tag: Tag, what: &impl Serialize) -> BTreeMap<usize, T> {
        self.tell(self.flights.workers.clone().into_iter(), tag, what);
        let mut answers = BTreeMap::new();
        while answers.len() < self.flights.workers.len() {
            let Message { worker, tag, bytes } = self.network.receive();
            match tag {
                Tag::Answer => drop(answers.insert(worker, decode(&bytes))),
                _ => self
                    .put_by
                    .push_back((worker, tag, Rc::unwrap_or_clone(bytes))),
            }
        }
        answers
    }
}
