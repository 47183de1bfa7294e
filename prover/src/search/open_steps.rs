//! The links of the chain on their way to checked steps, as chores for idle workers.
//!
//! A witness depends on its link alone, so the order in which chores are done changes nothing.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::chore::{Backlog, Chore, News, Task, Ticket};
use crate::cost::{are_curves_eager, is_long_chore, witness_batch};
use crate::error::Error;
use crate::observer::Observer;
use crate::proof::{Group, OpenStep};
use crate::settings::Settings;
use crate::stats::{Phase, Stats};
use crate::workers::Workers;

pub(super) struct OpenSteps<'a> {
    settings: &'a Settings,
    workers: &'a Workers,
    observer: &'a dyn Observer,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    entries: Vec<Entry>,
    serials: u64,
    /// The depths that wait for a worker.
    want_witness: BTreeSet<usize>,
    want_second_try: BTreeSet<usize>,
    want_check: BTreeSet<usize>,
    /// Those that wait or are with a worker.
    unwitnessed: BTreeSet<usize>,
    unchecked: BTreeSet<usize>,
    /// Those that have failed twice.
    failed: BTreeSet<usize>,
    /// No more links are coming, so a vector need not be full.
    is_chain_complete: bool,
    error: Option<Error>,
    /// In the seconds of one thread.
    stats: Stats,
}

struct Entry {
    step: OpenStep,
    serial: u64,
    has_failed: bool,
}

/// What the descent must know of the chores.
pub(super) enum Outlook {
    /// The link at this depth has no witness that the verifier accepts.
    Failed(usize),
    /// So many are open that the descent should wait.
    Overdue,
    Open,
    Finished,
}

impl<'a> OpenSteps<'a> {
    pub fn new(settings: &'a Settings, workers: &'a Workers, observer: &'a dyn Observer) -> Self {
        let state = Mutex::default();
        Self {
            settings,
            workers,
            observer,
            state,
        }
    }

    /// Adds a step that the observer knows of.
    pub fn push(&self, step: OpenStep) {
        let state = &mut *self.state();
        let depth = state.entries.len();
        match (&step.witness, step.digest) {
            (None, _) => {
                state.want_witness.insert(depth);
                state.unwitnessed.insert(depth);
                state.unchecked.insert(depth);
            }
            (Some(_), None) => {
                state.want_check.insert(depth);
                state.unchecked.insert(depth);
            }
            (Some(_), Some(_)) => {}
        }
        state.serials += 1;
        let (serial, has_failed) = (state.serials, false);
        state.entries.push(Entry {
            step,
            serial,
            has_failed,
        });
    }

    /// Keeps the first `length` steps, and tells the observer.
    pub fn cut(&self, length: usize) -> Result<(), Error> {
        let state = &mut *self.state();
        state.entries.truncate(length);
        for depths in [
            &mut state.want_witness,
            &mut state.want_second_try,
            &mut state.want_check,
            &mut state.unwitnessed,
            &mut state.unchecked,
            &mut state.failed,
        ] {
            depths.split_off(&length);
        }
        self.observer.chain_cut(length)
    }

    pub fn outlook(&self, is_chain_complete: bool, is_on_gpu: bool) -> Result<Outlook, Error> {
        let state = &mut *self.state();
        state.is_chain_complete = is_chain_complete;
        state.error.take().map_or(Ok(()), Err)?;
        // A few workers are never idle at a record size, and its curves would wait for months.
        // Beside a GPU they are idle in every level.
        let (workers, last) = (self.workers.count(), state.entries.last());
        let is_overdue = !is_on_gpu
            && last.is_some_and(|entry| is_long_chore(bits(&entry.step)))
            && (state.unwitnessed.len() >= workers || state.unchecked.len() >= 8 * workers);
        Ok(match state.failed.first() {
            Some(&depth) => Outlook::Failed(depth),
            None if state.unchecked.is_empty() => Outlook::Finished,
            None if is_overdue => Outlook::Overdue,
            None => Outlook::Open,
        })
    }

    /// The steps, and the time that their chores took.
    pub fn finish(self) -> (Vec<OpenStep>, Stats) {
        let state = self
            .state
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let steps = state.entries.into_iter().map(|entry| entry.step);
        (steps.collect(), state.stats)
    }

    fn record(&self, state: &mut State, depth: usize, news: News) -> Result<(), Error> {
        let Entry {
            step, has_failed, ..
        } = &mut state.entries[depth];
        match news {
            News::Floor(root) => {
                step.floors.push(root);
                self.observer.floors_found(depth, &step.floors)
            }
            News::Witness(Some(witness)) => {
                step.floors = Vec::new();
                state.unwitnessed.remove(&depth);
                state.want_check.insert(depth);
                self.observer
                    .witness_found(depth, step.witness.insert(witness))
            }
            News::Checked(Some(digest)) => {
                state.unchecked.remove(&depth);
                self.observer
                    .step_checked(depth, step.digest.insert(digest))
            }
            // A flipped bit must not cost the whole chain below.
            News::Witness(None) | News::Checked(None) => {
                (step.floors, step.witness) = (Vec::new(), None);
                state.unwitnessed.insert(depth);
                match std::mem::replace(has_failed, true) {
                    false => state.want_second_try.insert(depth),
                    true => state.failed.insert(depth),
                };
                Ok(())
            }
        }
    }

    /// The depths of the next chore, the largest steps first, and its task.
    fn choose(&self, state: &State) -> Option<(Vec<usize>, Task)> {
        let (seed, format) = (self.settings.seed, self.settings.format);
        if let Some(&depth) = state.want_second_try.first() {
            return Some((
                vec![depth],
                Task::FindWitnesses {
                    seed,
                    is_second_try: true,
                },
            ));
        }
        // Only curves share lanes with curves. The rest go along.
        let vector = |depths: &BTreeSet<usize>, lanes: &dyn Fn(u32) -> usize, is_due: bool| {
            let step = |depth: usize| &state.entries[depth].step;
            let mut room = lanes(bits(step(*depths.first()?)));
            let fits = |depth: &usize| {
                let fits = room > 0;
                room -= usize::from(fits && matches!(step(*depth).link.group, Group::Curve { .. }));
                fits
            };
            let depths = Vec::from_iter(depths.iter().copied().take_while(fits));
            (room == 0 || is_due).then_some((room > 0, depths))
        };
        let (backend, workers) = (self.workers.backend(), self.workers.count());
        let is_eager = are_curves_eager(bits(&state.entries.first()?.step), workers);
        let batch = |bits| witness_batch(bits, backend, workers);
        let witnesses = vector(
            &state.want_witness,
            &batch,
            state.is_chain_complete || is_eager,
        );
        let verifier = ecpp_verifier::Backend::fastest();
        let lanes = |bits| verifier.lanes(bits as usize);
        let checks = vector(&state.want_check, &lanes, state.is_chain_complete);
        let checks = checks.filter(|(is_partial, depths)| {
            let may_be_filled = *is_partial && !state.unwitnessed.is_empty();
            !may_be_filled && witnesses.as_ref().is_none_or(|(_, rivals)| depths < rivals)
        });
        let check = |(_, depths)| (depths, Task::Check { format });
        let find = |(_, depths)| {
            (
                depths,
                Task::FindWitnesses {
                    seed,
                    is_second_try: false,
                },
            )
        };
        checks.map(check).or(witnesses.map(find))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backlog for OpenSteps<'_> {
    fn waiting(&self) -> usize {
        let state = &*self.state();
        let steps = state.want_witness.len() + state.want_second_try.len() + state.want_check.len();
        (self.choose(state)).map_or(0, |(depths, _)| steps / depths.len())
    }

    fn take(&self) -> Option<Chore> {
        let state = &mut *self.state();
        let (depths, task) = self.choose(state)?;
        let hand_out = |depth: usize| {
            for queue in [
                &mut state.want_witness,
                &mut state.want_second_try,
                &mut state.want_check,
            ] {
                queue.remove(&depth);
            }
            let Entry { step, serial, .. } = &state.entries[depth];
            (
                Ticket {
                    depth,
                    serial: *serial,
                },
                step.clone(),
            )
        };
        let steps = depths.into_iter().map(hand_out).collect();
        Some(Chore { task, steps })
    }

    fn hear(&self, Ticket { depth, serial }: Ticket, news: News) {
        let state = &mut *self.state();
        if (state.entries.get(depth)).is_some_and(|entry| entry.serial == serial)
            && let Err(error) = self.record(state, depth, news)
        {
            state.error.get_or_insert(error);
        }
    }

    fn charge(&self, task: &Task, steps: usize, seconds: f64) {
        let stats = &mut self.state().stats;
        match task {
            Task::FindWitnesses { .. } => {
                stats.add(Phase::Curves, seconds, 0);
                stats.count(Phase::Curves, steps, self.workers.backend().lanes());
            }
            Task::Check { .. } => stats.add(Phase::SelfCheck, seconds, steps),
        }
    }
}

fn bits(step: &OpenStep) -> u32 {
    step.link.n.significant_bits()
}
