//! One proof from start to end: resume, search, write, check.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use ecpp_certificate_format::limits;
use ecpp_lanes::Backend;
use rug::Integer;

use crate::certificate::{self, Deduction, Format};
use crate::checkpoint::{Checkpoint, Saved};
use crate::ecpp::{Observer, Settings, Strip, find_proof};
use crate::error::Error;
use crate::progress::{Progress, Tracker};
use crate::proof::{Link, Witness};
use crate::stats::{Phase, Stats};
use crate::workers::{Place, Workers};

/// Proves numbers prime, on the threads of rayon's current pool.
///
/// The same number, options, thread count and CPU give the same certificate.
#[derive(Clone, Debug, Default)]
pub struct Prover {
    format: Format,
    seed: u64,
    strip: Strip,
    checkpoint: Option<PathBuf>,
    cancelled: Option<Arc<AtomicBool>>,
    backend: Option<Backend>,
    place: Place,
}

/// What the command line tells its user about.
pub(crate) enum Event<'a> {
    CheckpointOpened(&'a Saved),
    Advanced(Progress),
}

impl Prover {
    /// A prover that writes Primo's format.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the certificate's format. The proof uses only steps that the format can express.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the seed of all random choices. The default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Chooses the factoring methods that follow trial division of the group orders.
    #[must_use]
    pub fn strip(self, strip: Strip) -> Self {
        Self { strip, ..self }
    }

    /// Saves the work in a folder as it goes, and carries on from what is already there.
    #[must_use]
    pub fn checkpoint(self, folder: impl Into<PathBuf>) -> Self {
        let checkpoint = Some(folder.into());
        Self { checkpoint, ..self }
    }

    /// Stops with [`Error::Cancelled`] at the end of the batch of work in which `flag` is raised.
    /// A self-check that has started runs to its end.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    /// use ecpp_prover::{Error, Integer, Prover};
    ///
    /// let flag = Arc::new(AtomicBool::new(false));
    /// let prime = (Integer::from(1) << 255) - 19;
    /// let result = Prover::new()
    ///     .cancel_on(flag.clone())
    ///     .prove_with_progress(&prime, |now| flag.store(now.steps > 0, Ordering::Relaxed));
    /// assert!(matches!(result, Err(Error::Cancelled)));
    /// ```
    #[must_use]
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        let cancelled = Some(flag);
        Self { cancelled, ..self }
    }

    /// The text of a certificate for n, which the verifier has accepted.
    pub fn prove(&self, n: &Integer) -> Result<String, Error> {
        self.prove_with_progress(n, |_| {})
    }

    /// As [`Self::prove`], and calls `report` after each step, from any of the pool's threads.
    ///
    /// ```
    /// use ecpp_prover::{Integer, Prover};
    ///
    /// let prime = (Integer::from(1) << 255) - 19;
    /// Prover::new().prove_with_progress(&prime, |now| {
    ///     eprintln!("{:?}: {} bits left", now.stage, now.bits_left);
    /// })?;
    /// # Ok::<(), ecpp_prover::Error>(())
    /// ```
    pub fn prove_with_progress(
        &self,
        n: &Integer,
        report: impl Fn(Progress) + Sync,
    ) -> Result<String, Error> {
        let listen = |event: Event| {
            if let Event::Advanced(progress) = event {
                report(progress);
            }
        };
        // Entering the pool makes the coordinator one of its threads.
        rayon::scope(|_| self.run(n, &listen, &mut Stats::default()))
    }

    /// `None` leaves the choice to the CPU.
    pub(crate) fn backend(self, backend: Option<Backend>) -> Self {
        Self { backend, ..self }
    }

    pub(crate) fn place(self, place: Place) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn workers(&self) -> Workers {
        let mut workers = Workers::new(self.backend, self.place.clone());
        workers.cancelled = self.cancelled.clone();
        workers
    }

    pub(crate) fn run(
        &self,
        n: &Integer,
        listen: &(dyn Fn(Event) + Sync),
        stats: &mut Stats,
    ) -> Result<String, Error> {
        if u64::from(n.significant_bits()) > limits::BITS {
            return Err(Error::GaveUp(format!("the limit is {} bits", limits::BITS)));
        }
        let settings = Settings {
            seed: self.seed,
            strip: self.strip.clone(),
            allowed: self.format.allowed(),
        };
        let (mut recorder, saved) =
            Recorder::start(n, self.checkpoint.as_ref(), &settings, listen)?;
        let mut workers = self.workers();
        workers.memo = recorder.checkpoint.as_ref().map(Checkpoint::memo);
        let found = find_proof(n, saved.chain, &settings, &workers, &recorder, stats);
        if let Err(Error::NotPrime(_)) = found
            && let Some(checkpoint) = recorder.checkpoint.take()
        {
            checkpoint.discard();
        }
        let proof = found?;

        listen(Event::Advanced(recorder.tracker.checking()));
        let start = Instant::now();
        let deductions = Deduction::from_proof(n, proof);
        let text = certificate::write(n, &deductions, self.format).map_err(Error::SelfCheck)?;
        // Fresh workers have no memo: no verdict is ever taken from a checkpoint.
        certificate::self_check(&text, n, &self.workers())?;
        stats.charge(Phase::SelfCheck, start, deductions.len());
        Ok(text)
    }
}

/// Passes each part of the proof to the checkpoint, and then to the listener.
struct Recorder<'a> {
    checkpoint: Option<Checkpoint>,
    tracker: Tracker,
    listen: &'a (dyn Fn(Event) + Sync),
}

impl<'a> Recorder<'a> {
    fn start(
        n: &Integer,
        folder: Option<&PathBuf>,
        settings: &Settings,
        listen: &'a (dyn Fn(Event) + Sync),
    ) -> Result<(Self, Saved), Error> {
        let open = |folder: &PathBuf| Checkpoint::open(folder, n, settings.allowed);
        let (checkpoint, saved) = folder.map(open).transpose()?.unzip();
        let saved = saved.inspect(|saved| listen(Event::CheckpointOpened(saved)));
        let saved = saved.unwrap_or_default();
        let tracker = Tracker::new(n.significant_bits());
        for (depth, (link, witness)) in saved.chain.iter().enumerate() {
            tracker.add_link(depth, link.q.significant_bits(), witness.is_some());
        }
        listen(Event::Advanced(tracker.progress()));
        Ok((
            Self {
                checkpoint,
                tracker,
                listen,
            },
            saved,
        ))
    }

    fn record(&self, save: impl FnOnce(&Checkpoint) -> Result<(), Error>) -> Result<(), Error> {
        self.checkpoint.as_ref().map(save).transpose()?;
        (self.listen)(Event::Advanced(self.tracker.progress()));
        Ok(())
    }
}

impl Observer for Recorder<'_> {
    fn link_found(&self, depth: usize, link: &Link) -> Result<(), Error> {
        self.tracker
            .add_link(depth, link.q.significant_bits(), false);
        self.record(|checkpoint| checkpoint.link_found(depth, link))
    }

    fn chain_cut(&self, length: usize) -> Result<(), Error> {
        self.tracker.cut(length);
        self.record(|checkpoint| checkpoint.chain_cut(length))
    }

    fn witness_found(&self, depth: usize, witness: &Witness) -> Result<(), Error> {
        self.tracker.add_witness(depth);
        self.record(|checkpoint| checkpoint.witness_found(depth, witness))
    }
}
