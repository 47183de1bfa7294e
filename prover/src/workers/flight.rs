//! Rounds of powers on GPUs. The coordinator launches one, goes on with other work, and lands it.

use std::time::Duration;

use ecpp_gpu::Tally;

use super::{Dispatcher, Place, Workers};
use crate::checkpoint::Keys;
use crate::error::Error;
use crate::gpu::Figures;
use crate::job::PowerJob;

/// So often does a coordinator that waits look for chores to hand out, and for a cancellation.
const LOOK_AROUND: Duration = Duration::from_millis(2);

/// A round that is under way.
pub(crate) struct Flight<J: PowerJob> {
    job: J,
    /// Each item's output, if an earlier run saved it.
    recalled: Vec<Option<J::Output>>,
    /// The others.
    items: Vec<J::Item>,
    carrier: Carrier,
}

enum Carrier {
    Here(ecpp_gpu::Flight),
    /// With the number that rank 0 has given it.
    #[cfg(feature = "cluster")]
    Ranks(std::sync::Arc<super::cluster::Coordinator>, u64),
}

impl Workers {
    /// The figures of the GPUs, if any is wanted at this size and gets ready in time. One that is
    /// forced is waited for, however long it takes.
    pub fn gpu_figures(&self, bits: u32, patience: Duration) -> Option<Figures> {
        let gpu = self.gpu.as_ref().filter(|gpu| gpu.is_wanted_at(bits))?;
        let patience = match gpu.is_forced_at(bits) {
            true => Duration::MAX,
            false => patience,
        };
        let mut figures = match &self.place {
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => coordinator.gpu_figures(bits, patience),
            _ => gpu.figures(bits, patience),
        }?;
        // A round waits for the one under way, and then goes together with those of the other proofs.
        if let Place::SharedPool(proofs @ 2..) = self.place {
            figures.pace.latency *= 1.5;
            figures.pace.rate /= proofs.min(rayon::current_num_threads()) as f64;
        }
        Some(figures)
    }

    /// The name of each GPU, and what it has done.
    pub fn gpu_tallies(&self) -> Option<Vec<(String, Tally)>> {
        self.gpu.as_ref().map(|gpu| match &self.place {
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => coordinator.gpu_tallies(),
            _ => gpu.pool().tallies(),
        })
    }
}

impl Dispatcher<'_> {
    /// Sends a round to the GPUs that [`Workers::gpu_figures`] has told of.
    pub fn launch<J: PowerJob>(&self, job: J, items: &[J::Item]) -> Flight<J> {
        let nothing = || Vec::from_iter(items.iter().map(|_| None));
        let recalled = self.recall(&job, items).unwrap_or_else(nothing);
        let items = unanswered(items, &recalled);
        let carrier = match &self.workers.place {
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => {
                Carrier::Ranks(coordinator.clone(), coordinator.launch(&job, &items))
            }
            _ => {
                let gpu = self.workers.gpu.as_ref().expect("it has given figures");
                Carrier::Here(job.launch(&items, gpu.pool()))
            }
        };
        Flight {
            job,
            recalled,
            items,
            carrier,
        }
    }

    /// The outputs of all items, in order. The CPU does those that the GPUs have left.
    pub fn land<J: PowerJob>(&self, mut flight: Flight<J>) -> Result<Vec<J::Output>, Error> {
        let (job, items, workers) = (&flight.job, &flight.items, self.workers);
        let landed = match flight.carrier {
            Carrier::Here(ref mut away) => {
                // A lone worker has nobody else to do its chores.
                let mut patience = Duration::ZERO;
                while !away.has_landed(patience) {
                    self.pause().ask()?;
                    (self.call_helpers)();
                    let has_worked = workers.count() == 1 && self.threads.do_chore();
                    patience = LOOK_AROUND * u32::from(!has_worked);
                }
                job.land(items, away)
            }
            #[cfg(feature = "cluster")]
            Carrier::Ranks(coordinator, number) => {
                coordinator.land::<J>(number, self.threads.backlog)
            }
        };
        if let Some(memo) = workers.memo.as_ref().filter(|memo| memo.is_saving()) {
            let done = items.iter().zip(&landed);
            let done = done.filter_map(|(item, output)| Some((item, output.as_ref()?)));
            let (items, outputs): (Vec<_>, Vec<_>) = done.unzip();
            memo.remember(&Keys::of(job), &items, &outputs)?;
        }
        let left = unanswered(items, &landed);
        let redone = self.compute(job, &left, workers.backend.lanes(), &|_| {})?;
        Ok(filled(flight.recalled, filled(landed, redone)))
    }
}

impl<J: PowerJob> Flight<J> {
    pub fn has_landed(&mut self) -> bool {
        match &mut self.carrier {
            Carrier::Here(away) => away.has_landed(Duration::ZERO),
            #[cfg(feature = "cluster")]
            Carrier::Ranks(coordinator, number) => coordinator.has_landed(*number),
        }
    }

    /// Frees the GPUs within a slice of their work.
    pub fn call_off(self) {
        #[cfg(feature = "cluster")]
        if let Carrier::Ranks(coordinator, number) = self.carrier {
            coordinator.call_off(number);
        }
    }
}

/// The items that have no output yet.
pub(super) fn unanswered<I: Clone, O>(items: &[I], outputs: &[Option<O>]) -> Vec<I> {
    let pairs = items.iter().zip(outputs);
    Vec::from_iter(pairs.filter(|(_, o)| o.is_none()).map(|(i, _)| i.clone()))
}

/// The outputs, with their gaps filled in order.
pub(super) fn filled<O>(outputs: Vec<Option<O>>, rest: Vec<O>) -> Vec<O> {
    let mut rest = rest.into_iter();
    Vec::from_iter((outputs.into_iter()).filter_map(|output| output.or_else(|| rest.next())))
}
