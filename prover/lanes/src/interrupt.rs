//! Giving up work, or giving way to other work, in the middle of an exponentiation.
//!
//! A back end reaches every ring, on whatever thread. So it carries the number of a
//! flag, which the rings look at every few products. Once the flag is raised they unwind. At the
//! same points a thread does whatever it has been told to put first.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) type FlagId = NonZeroU64;

/// What a ring unwinds with.
struct Interrupted;

thread_local!(static PUT_FIRST: Cell<Option<Rc<dyn Fn()>>> = const { Cell::new(None) });

/// Does `work`, and on this thread calls `first` at each [`give_way`] within it.
pub fn putting_first<T>(first: impl Fn() + 'static, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Rc<dyn Fn()>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            PUT_FIRST.set(self.0.take());
        }
    }
    let _restore = Restore(PUT_FIRST.replace(Some(Rc::new(first))));
    work()
}

/// Lets more urgent work use this thread. That work does not give way in its turn.
pub fn give_way() {
    if let Some(first) = PUT_FIRST.take() {
        first();
        PUT_FIRST.set(Some(first));
    }
}

/// The flag that a back end obeys, if any.
pub struct StopFlag(Option<Arc<AtomicBool>>);

impl StopFlag {
    pub(crate) fn with(id: Option<FlagId>) -> Self {
        Self(id.and_then(|id| flags().get(&id).cloned()))
    }

    pub fn is_raised(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Unwinds if the flag is raised, and otherwise gives way.
    pub fn obey(&self) {
        if self.is_raised() {
            resume_unwind(Box::new(Interrupted));
        }
        give_way();
    }
}

/// Does `work`, or returns `None` once it has obeyed the raised flag. Where panics abort, the work
/// always runs to its end.
pub(crate) fn until<T>(
    flag: &Arc<AtomicBool>,
    work: impl FnOnce(Option<FlagId>) -> T,
) -> Option<T> {
    static ISSUED: AtomicU64 = AtomicU64::new(0);
    if cfg!(not(panic = "unwind")) {
        return Some(work(None));
    }
    let id = FlagId::MIN.saturating_add(ISSUED.fetch_add(1, Relaxed));
    flags().insert(id, Arc::clone(flag));
    let outcome = catch_unwind(AssertUnwindSafe(|| work(Some(id))));
    flags().remove(&id);
    match outcome {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Interrupted>() => None,
        Err(panic) => resume_unwind(panic),
    }
}

fn flags() -> MutexGuard<'static, BTreeMap<FlagId, Arc<AtomicBool>>> {
    static FLAGS: Mutex<BTreeMap<FlagId, Arc<AtomicBool>>> = Mutex::new(BTreeMap::new());
    FLAGS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Ring};

    /// So long that a ring pauses before every product.
    fn long_modulus() -> rug::Integer {
        (rug::Integer::from(1) << 33_000) + 1
    }

    #[test]
    fn only_the_watched_rings_stop_and_at_the_next_product() {
        for plain in Backend::available() {
            let (flag, mut squares) = (Arc::new(AtomicBool::new(false)), [0; 2]);
            let outcome = plain.until(&flag, |watched| {
                let rings = [plain, watched].map(|backend| Ring::new(backend, [&long_modulus()]));
                for turn in 0..10 {
                    flag.store(turn >= 3, Relaxed);
                    for (ring, count) in rings.iter().zip(&mut squares) {
                        ring.square(&mut ring.constant(2));
                        *count += 1;
                    }
                }
            });
            assert_eq!((outcome, squares), (None, [4, 3]));
            assert_eq!(Arc::strong_count(&flag), 1);
        }
    }

    #[test]
    fn work_that_is_put_first_runs_between_products_and_is_not_itself_interrupted() {
        let square = |times| {
            let ring = Ring::new(Backend::fastest(), [&long_modulus()]);
            (0..times).for_each(|_| ring.square(&mut ring.constant(2)));
        };
        let calls = Rc::new(Cell::new(0));
        let counter = calls.clone();
        let first = move || {
            counter.update(|calls| calls + 1);
            square(2);
        };
        putting_first(first, || square(5));
        square(3);
        assert_eq!(calls.get(), 5);
    }
}
