//! A proof on a virtual clock, for `ecpp-bench simulate`.
//!
//! The search, the backlog of chores and rank 0's scheduling are the real ones. Only the network
//! is not: behind it, each job's outputs are drawn from their distribution, and its time comes
//! from the cost tables.

mod chores;
mod cluster;
mod draws;
mod gpu;
mod jobs;
mod ledger;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use ecpp_lanes::Backend;
use rug::Integer;

use crate::algorithms::modular::log2;
use crate::cost::{self, Estimate};
use crate::error::Error;
use crate::format::Format;
use crate::gpu::Gpu;
use crate::observer::Observer;
use crate::search::{Search, estimate};
use crate::settings::{Settings, Strip};
use crate::workers::cluster::Coordinator;
use crate::workers::{Place, Workers};
use cluster::VirtualCluster;
use draws::Draws;
pub use gpu::VirtualGpu;
use ledger::Ledger;

/// What to simulate.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// Of the prime.
    pub digits: u32,
    /// The worker threads in all.
    pub cores: usize,
    /// If all the cores fit one rank, they are threads of one process, with no network.
    pub cores_a_rank: usize,
    /// `auto`, `avx2`, `ifma` or `gmp`.
    pub backend: String,
    /// A card on each rank, by its figures beside the machine of the cost tables.
    pub gpu: Option<VirtualGpu>,
    /// How many steps each simulated one stands for. With 1 the whole chain is simulated.
    pub stride: u32,
    /// Of the number and of all draws.
    pub seed: u64,
}

/// What a simulated proof took, on the machine of the cost tables.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Of the certificate.
    pub steps: u64,
    /// Steps that were given up.
    pub backtracks: u64,
    /// From the start to the last check.
    pub wall_seconds: f64,
    /// The time that workers spent on each job, added up.
    pub busy_seconds: std::collections::BTreeMap<&'static str, f64>,
    /// The time that a GPU was at work.
    pub gpu_seconds: f64,
    /// The most memory in rank 0, or in a worker.
    pub rank_bytes: f64,
    /// In both directions.
    pub traffic_bytes: f64,
    /// In both directions.
    pub messages: f64,
    /// In either direction.
    pub largest_message_bytes: f64,
    /// The longest that one thread works with nothing saved.
    pub longest_unsaved_seconds: f64,
    /// What `prove --estimate` says of the time.
    pub estimated_seconds: f64,
}

/// Makes each step stand for so many.
struct Stride(u32);

impl Observer for Stride {
    /// A number that is so many times as far below n as q is, and as rich.
    fn onward(&self, n: &Integer, q: Integer) -> Integer {
        let bits = log2(n) - (log2(n) - log2(&q)) * f64::from(self.0);
        let small = Integer::from(Integer::primorial(47));
        let shift = (bits as u32).saturating_sub(small.significant_bits());
        match self.0 {
            1 => q,
            _ => q % (small << shift.max(3)),
        }
    }
}

impl Simulation {
    /// Runs it.
    pub fn run(&self) -> Result<Outcome, Error> {
        let (backend, format) = (self.backend()?, Format::Primo);
        let mut draws = Draws::new(self.seed);
        let n = draws.rough_number(self.bits());
        let ranks = (0..self.cores).step_by(self.cores_a_rank);
        let threads = Vec::from_iter(ranks.map(|first| self.cores_a_rank.min(self.cores - first)));
        let ledger = Arc::new(Mutex::new(Ledger::new(self.stride)));
        let cluster = VirtualCluster::new(&threads, backend, self.gpu, draws, Arc::clone(&ledger));
        let is_one_process = threads.len() == 1;
        let with_gpus = Vec::from_iter((0..threads.len()).filter(|_| self.gpu.is_some()));
        let coordinator = Coordinator::new(cluster, threads, with_gpus);
        let mut workers = Workers::new(backend, Place::Cluster(Arc::new(coordinator)));
        // Rank 0 has no device of its own, and its CPU is that of the tables.
        workers.gpu = (self.gpu).map(|_| Gpu::new(Vec::new(), &[], Arc::new(|_| {})));
        workers.gpu.iter().for_each(|gpu| _ = gpu.cpu_speed(|| 1.0));
        let search = Search {
            settings: &Settings {
                seed: 0,
                strip: Strip::Auto,
                format,
                allowed: format.allowed(),
            },
            workers: &workers,
            do_chore: |_, _, _, _| unreachable!("a cluster's chores are done by its workers"),
            observer: &Stride(self.stride),
        };
        let stats = search.find_proof(&n, Default::default())?.stats;
        let estimate = estimate(self.bits(), &workers);
        let ledger = ledger.lock().expect("the simulation has not panicked");
        let stride = u64::from(self.stride);
        let total_bits: u64 = stats
            .steps
            .iter()
            .map(|step| u64::from(step.bits) * stride)
            .sum();
        Ok(Outcome {
            steps: stats.steps.len() as u64 * stride,
            backtracks: stats.backtracks.len() as u64 * stride,
            wall_seconds: ledger.clock / 1e9,
            busy_seconds: (ledger.busy.iter())
                .map(|(name, time)| (*name, time / 1e9))
                .collect(),
            gpu_seconds: ledger.gpu_busy / 1e9,
            rank_bytes: ledger.rank_bytes(total_bits as f64, is_one_process),
            traffic_bytes: ledger.bytes,
            messages: ledger.messages,
            largest_message_bytes: ledger.largest_message,
            longest_unsaved_seconds: ledger.longest_unit / 1e9,
            estimated_seconds: estimate.seconds,
        })
    }

    /// How many times as fast as the cost tables this machine is, over about so long.
    pub fn machine_speed(&self, time: Duration) -> Result<f64, Error> {
        let backend = Backend::named(&self.backend).ok_or_else(|| self.no_such_backend())?;
        Ok(cost::machine_speed(self.bits(), backend, self.cores, time))
    }

    /// About how many steps the proof has.
    pub fn usual_steps(&self) -> Result<f64, Error> {
        Ok(Estimate::of(self.bits(), self.backend()?, self.cores).steps)
    }

    fn bits(&self) -> u32 {
        Integer::from(Integer::u_pow_u(10, self.digits)).significant_bits() - 1
    }

    fn backend(&self) -> Result<Backend, Error> {
        let model = || Backend::model_of_ifma().filter(|model| model.name() == self.backend);
        (Backend::named(&self.backend).or_else(model)).ok_or_else(|| self.no_such_backend())
    }

    fn no_such_backend(&self) -> Error {
        Error::GaveUp(format!("this CPU has no {} back end", self.backend))
    }
}
