//! A rank's own GPUs, at the service of rank 0.

use std::collections::BTreeMap;
use std::time::Duration;

use ecpp_gpu::{Flight, Pool};

use crate::gpu::Gpu;
use crate::job::{PowerJob, decode, encode};
use crate::workers::cluster::protocol::Tag;

/// A flight of any job, and what makes its outputs of it.
pub(super) type Launched = (Flight, Box<dyn FnOnce(&mut Flight) -> Vec<u8>>);

/// From the encodings of a job and of its items.
pub(super) type Launcher = fn(&[u8], &[u8], &Pool) -> Launched;

pub(super) fn launch<J: PowerJob>(job: &[u8], items: &[u8], pool: &Pool) -> Launched {
    let (job, items) = (decode::<J>(job), decode::<Vec<J::Item>>(items));
    let flight = job.launch(&items, pool);
    (
        flight,
        Box::new(move |flight| encode(&job.land(&items, flight))),
    )
}

pub(super) struct Flights<'a> {
    gpu: &'a Gpu,
    open: BTreeMap<u64, Launched>,
}

impl<'a> Flights<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        let open = BTreeMap::new();
        Self { gpu, open }
    }

    /// Acts on a message, and returns the answer to a question. `launcher` knows the jobs by name.
    pub fn hear(
        &mut self,
        tag: Tag,
        bytes: &[u8],
        launcher: impl Fn(&str) -> Launcher,
    ) -> Option<Vec<u8>> {
        match tag {
            Tag::AskFigures => {
                let (bits, patience) = decode(bytes);
                return Some(encode(&self.gpu.figures(bits, patience)));
            }
            Tag::AskTallies => return Some(encode(&self.gpu.pool().tallies())),
            Tag::Launch => {
                let (number, job, items): (u64, Vec<u8>, Vec<u8>) = decode(bytes);
                let (name, job) = postcard::take_from_bytes(&job).expect("rank 0 encoded it");
                (self.open).insert(number, launcher(name)(job, &items, self.gpu.pool()));
            }
            _ => drop(self.open.remove(&decode(bytes))),
        }
        None
    }

    /// The message of a flight that has landed, if one has.
    pub fn landed(&mut self) -> Option<Vec<u8>> {
        let is_done = |_: &u64, (flight, _): &mut Launched| flight.has_landed(Duration::ZERO);
        let (number, (mut flight, land)) = self.open.extract_if(.., is_done).next()?;
        Some(encode(&(number, land(&mut flight))))
    }
}
