//! Passes each part of a proof to the checkpoint, and then to the listener.

use std::path::PathBuf;

use rug::Integer;

use crate::binary::Binary;
use crate::checkpoint::{Checkpoint, Saved};
use crate::error::Error;
use crate::observer::Observer;
use crate::progress::{Progress, Tracker};
use crate::proof::{Digest, Link, Unfinished, Witness};
use crate::settings::Settings;
use crate::stats::{Phase, StepStats};

/// What the command line tells its user about.
pub(crate) enum Event<'a> {
    CheckpointOpened(&'a Saved),
    Advanced(Progress),
    ProbablePrime,
    /// The counts of the search for the next link, and how many tests it usually takes.
    Searched(&'a StepStats, f64),
    /// So many items of a round of that search are done, of so many.
    Working(Phase, usize, usize),
    Waiting,
}

pub(crate) struct Recorder<'a> {
    pub checkpoint: Option<Checkpoint>,
    tracker: Tracker,
    listen: &'a (dyn Fn(Event) + Sync),
}

impl<'a> Recorder<'a> {
    pub fn start(
        n: &Integer,
        folder: Option<&PathBuf>,
        settings: &Settings,
        listen: &'a (dyn Fn(Event) + Sync),
    ) -> Result<(Self, Unfinished), Error> {
        let open = |folder: &PathBuf| Checkpoint::open(folder, n, settings.allowed);
        let (checkpoint, saved) = folder.map(open).transpose()?.unzip();
        let saved = saved.inspect(|saved| listen(Event::CheckpointOpened(saved)));
        let saved = saved.unwrap_or_default().proof;
        let tracker = Tracker::of(n.significant_bits(), &saved.chain);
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

    /// The search is over, and the whole text is about to be checked.
    pub fn checking(&self) {
        (self.listen)(Event::Advanced(self.tracker.checking()));
    }

    fn record(&self, save: impl FnOnce(&Checkpoint) -> Result<(), Error>) -> Result<(), Error> {
        self.checkpoint.as_ref().map(save).transpose()?;
        (self.listen)(Event::Advanced(self.tracker.progress()));
        Ok(())
    }
}

impl Observer for Recorder<'_> {
    fn probable_prime(&self) {
        (self.listen)(Event::ProbablePrime);
    }

    fn searched(&self, counts: &StepStats, usual_tests: f64) {
        (self.listen)(Event::Searched(counts, usual_tests));
    }

    fn working(&self, phase: Phase, done: usize, items: usize) {
        (self.listen)(Event::Working(phase, done, items));
    }

    fn waiting(&self) {
        (self.listen)(Event::Waiting);
    }

    fn link_found(&self, depth: usize, link: &Link) -> Result<(), Error> {
        self.tracker.add_link(depth, link.q.significant_bits());
        self.record(|checkpoint| checkpoint.link_found(depth, link))
    }

    fn chain_cut(&self, length: usize) -> Result<(), Error> {
        self.tracker.cut(length);
        self.record(|checkpoint| checkpoint.chain_cut(length))
    }

    fn floors_found(&self, depth: usize, roots: &[Binary]) -> Result<(), Error> {
        (self.checkpoint.as_ref())
            .map_or(Ok(()), |checkpoint| checkpoint.floors_found(depth, roots))
    }

    fn witness_found(&self, depth: usize, witness: &Witness) -> Result<(), Error> {
        self.tracker.add_witness(depth);
        self.record(|checkpoint| checkpoint.witness_found(depth, witness))
    }

    fn step_checked(&self, depth: usize, digest: &Digest) -> Result<(), Error> {
        self.tracker.add_check(depth);
        self.record(|checkpoint| checkpoint.step_checked(depth, digest))
    }
}
