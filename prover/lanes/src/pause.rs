//! How long work learns that it is no longer wanted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The work was given up at a pause.
#[derive(Debug, PartialEq, Eq)]
pub struct Stopped;

/// What every long loop asks, each few products. Its maker may use the moment for more urgent work.
///
/// Once it has said stop, it and its clones always do.
#[derive(Clone)]
pub struct Pause(Arc<State<dyn Fn() -> bool + Send + Sync>>);

struct State<F: ?Sized> {
    is_stopped: AtomicBool,
    go_on: F,
}

impl Pause {
    pub fn new(go_on: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        let is_stopped = AtomicBool::new(false);
        Self(Arc::new(State { is_stopped, go_on }))
    }

    pub fn ask(&self) -> Result<(), Stopped> {
        if !self.0.is_stopped.load(Relaxed) && (self.0.go_on)() {
            return Ok(());
        }
        self.stop();
        Err(Stopped)
    }

    pub fn stop(&self) {
        self.0.is_stopped.store(true, Relaxed);
    }
}

/// Does work that nobody can stop.
pub fn to_the_end<T>(work: impl FnOnce(&Pause) -> Result<T, Stopped>) -> T {
    work(&Pause::new(|| true)).expect("this pause never says stop")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stop_is_never_taken_back() {
        let go_on = Arc::new(AtomicBool::new(true));
        let answer = Arc::clone(&go_on);
        let pause = Pause::new(move || answer.load(Relaxed));
        let ask = |answer| {
            go_on.store(answer, Relaxed);
            pause.clone().ask().is_ok()
        };
        assert_eq!([true, false, true].map(ask), [true, false, false]);
    }
}
