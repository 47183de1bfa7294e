//! The links of the chain on their way to checked steps, as chores for idle workers.
//!
//! A witness depends on its link alone, so the order in which chores are done changes nothing.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::chore::{Backlog, Chore, Means, News, Task, Ticket};
use crate::cost::constants::CURVES_A_PARTY;
use crate::cost::{are_curves_eager, is_long_chore, witness_batch};
use crate::error::Error;
use crate::observer::Observer;
use crate::proof::{Group, OpenStep, Witness};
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
    /// While the step's witness is only a guess, the other one. The observer hears of neither.
    twin: Option<Witness>,
    serial: u64,
    has_failed: bool,
    is_for_gpu: bool,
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

    /// Adds a step that the observer knows of, and says whether a GPU is to find its witness.
    pub fn push(&self, step: OpenStep, is_for_gpu: bool) {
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
            twin: None,
            serial,
            has_failed,
            is_for_gpu,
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
            step,
            twin,
            has_failed,
            ..
        } = &mut state.entries[depth];
        match news {
            News::Floor(root) => {
                step.floors.push(root);
                self.observer.floors_found(depth, &step.floors)
            }
            News::Witness(Some(witness)) => {
                (step.floors, step.genus_roots) = Default::default();
                state.unwitnessed.remove(&depth);
                state.want_check.insert(depth);
                self.observer
                    .witness_found(depth, step.witness.insert(witness))
            }
            News::Twins([guess, other]) => {
                (step.witness, *twin) = (Some(guess), Some(other));
                state.unwitnessed.remove(&depth);
                state.want_check.insert(depth);
                Ok(())
            }
            News::Checked(None) if twin.is_some() => {
                let other = twin.take();
                self.record(state, depth, News::Witness(other))
            }
            News::Checked(Some(digest)) => {
                if let (Some(_), Some(guess)) = (twin.take(), &step.witness) {
                    (step.floors, step.genus_roots) = Default::default();
                    self.observer.witness_found(depth, guess)?;
                }
                state.unchecked.remove(&depth);
                self.observer
                    .step_checked(depth, step.digest.insert(digest))
            }
            // A flipped bit must not cost the whole chain below.
            News::Witness(None) | News::Checked(None) => {
                (step.floors, step.genus_roots, step.witness) = Default::default();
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
        let find = |depths, means| (depths, Task::FindWitnesses { seed, means });
        if let Some(&depth) = state.want_second_try.first() {
            return Some(find(vec![depth], Means::ExactArithmetic));
        }
        let (backend, workers) = (self.workers.backend(), self.workers.count());
        let is_eager = are_curves_eager(bits(&state.entries.first()?.step), workers);
        let witnesses = state.want_witness.first().and_then(|&first| {
            let Entry {
                step, is_for_gpu, ..
            } = &state.entries[first];
            let (room, means) = match is_for_gpu {
                true => (CURVES_A_PARTY, Means::Gpu),
                false => (witness_batch(bits(step), backend, workers), Means::Lanes),
            };
            let is_alike = |depth: &&usize| state.entries[**depth].is_for_gpu == *is_for_gpu;
            let (depths, is_full) =
                state.fill(state.want_witness.iter().take_while(is_alike), room);
            let can_grow = !is_full && depths.len() == state.want_witness.len();
            (!can_grow || state.is_chain_complete || is_eager).then(|| find(depths, means))
        });
        let checks = state.want_check.first().and_then(|&first| {
            let room =
                ecpp_verifier::Backend::fastest().lanes(bits(&state.entries[first].step) as usize);
            let (depths, is_full) = state.fill(state.want_check.iter(), room);
            let is_due = is_full || (state.is_chain_complete && state.unwitnessed.is_empty());
            // A GPU's curves take long and cost little, so they start first.
            let is_first = witnesses
                .as_ref()
                .is_none_or(|(rivals, _)| depths < *rivals && !state.entries[rivals[0]].is_for_gpu);
            (is_due && is_first).then_some((depths, Task::Check { format }))
        });
        checks.or(witnesses)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// The first of these depths, up to so many curves, and whether there were enough. Only curves
    /// share lanes with curves. The rest go along.
    fn fill<'a>(
        &self,
        depths: impl Iterator<Item = &'a usize>,
        mut room: usize,
    ) -> (Vec<usize>, bool) {
        let fits = |depth: &usize| {
            let (fits, group) = (room > 0, &self.entries[*depth].step.link.group);
            room -= usize::from(fits && matches!(group, Group::Curve { .. }));
            fits
        };
        (depths.copied().take_while(fits).collect(), room == 0)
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
