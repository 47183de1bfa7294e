//! Chores on the threads of this process. A thread in a chore breaks off for each batch that
//! waits, so the descent has first call on all of them.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ecpp_lanes::{Backend, putting_first};

use super::threads::{engaged, is_engaged};
use crate::chore::{Backlog, DoChore};

/// Does some work, calling `urgent` at each pause in it until that finds nothing to do. Returns the
/// seconds that the work itself took.
pub(super) fn giving_way(urgent: impl Fn() -> bool + 'static, work: impl FnOnce()) -> f64 {
    let (start, lent) = (Instant::now(), Rc::new(Cell::new(Duration::ZERO)));
    let tally = Rc::clone(&lent);
    let first = move || {
        let pause = Instant::now();
        if urgent() {
            while urgent() {}
            tally.update(|lent| lent + pause.elapsed());
        }
    };
    putting_first(first, work);
    (start.elapsed() - lent.get()).as_secs_f64()
}

/// The chores of one proof, as the other threads of the pool take them.
pub(super) struct Chores<'a> {
    pub backlog: &'a dyn Backlog,
    pub do_chore: DoChore,
    pub backend: Backend,
    /// Not in a pool of many proofs, where the next task may be a whole proof.
    pub gives_way: bool,
    pub summoned: AtomicUsize,
    pub is_over: Arc<AtomicBool>,
}

impl Chores<'_> {
    /// Does `work` on this thread. It is given a function that sets idle threads to the chores.
    /// Those that are still under way at its end are dropped.
    pub fn beside<T>(&self, work: impl FnOnce(&dyn Fn()) -> T) -> T {
        struct End<'a>(&'a AtomicBool);
        impl Drop for End<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }
        rayon::in_place_scope(|scope| {
            let _end = End(&self.is_over);
            let summon = || {
                let room = rayon::current_num_threads() - 1 - self.summoned.load(Relaxed);
                for _ in 0..room.min(self.backlog.waiting()) {
                    self.summoned.fetch_add(1, Relaxed);
                    scope.spawn(|_| self.help());
                }
            };
            engaged(|| work(&summon))
        })
    }

    fn help(&self) {
        if !is_engaged() {
            let work = |backend| while !self.is_over.load(Relaxed) && self.do_one(backend) {};
            engaged(|| self.backend.until(&self.is_over, work));
        }
        self.summoned.fetch_sub(1, Relaxed);
    }

    /// Says whether there was a chore.
    pub fn do_one(&self, backend: Backend) -> bool {
        let Some(chore) = self.backlog.take() else {
            return false;
        };
        let gives_way = self.gives_way;
        let urgent = move || gives_way && rayon::yield_now() == Some(rayon::Yield::Executed);
        let tell = |ticket, news| self.backlog.hear(ticket, news);
        let seconds = giving_way(urgent, || (self.do_chore)(&chore, backend, &tell));
        self.backlog.charge(&chore.task, chore.steps.len(), seconds);
        true
    }
}
