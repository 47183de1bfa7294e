//! One bar, with the time left, for all the proofs of a list, and the lines of `-v`.

use std::sync::{Mutex, MutexGuard, mpsc};
use std::thread;
use std::time::Duration;

use crate::cli::console::{Console, harmless};
use crate::cli::forecast::duration;
use crate::{Progress, Stage};

/// `-v` is never silent for longer.
const LONGEST_SILENCE: Duration = Duration::from_secs(20);
/// The cost model counts as this share of the work, done at the pace that it foretells. So it
/// guides the first estimates, and the run's own pace guides the later ones.
const TRUST_IN_MODEL: f64 = 0.02;
/// The same in seconds, at least.
const LEAST_TRUST: f64 = 2.0;

pub(super) struct Gauge {
    console: Console,
    /// What the entries are called.
    noun: &'static str,
    state: Mutex<State>,
}

/// Work is in the seconds that the cost model gives for one thread.
#[derive(Default)]
struct State {
    work: f64,
    /// The work that this run has done, which gives its pace.
    done: f64,
    /// The work that earlier runs did, or that has turned out needless.
    spared: f64,
    entries: usize,
    settled: usize,
    threads: f64,
    start: Duration,
}

impl Gauge {
    pub fn new(noun: &'static str, console: Console) -> Self {
        let state = Mutex::default();
        Self {
            console,
            noun,
            state,
        }
    }

    /// Does all the work, with a line for `-v` now and then. `open` of the entries need some.
    pub fn during(&self, work: f64, open: usize, entries: usize, run: impl FnOnce()) {
        self.update(|state| {
            (state.work, state.entries, state.settled) = (work, entries, entries - open);
            state.threads = rayon::current_num_threads() as f64;
            state.start = self.console.elapsed();
        });
        let (running, ended) = mpsc::channel::<()>();
        let report = || self.tell(&self.describe(&self.state()));
        let repeat = move || {
            while ended.recv_timeout(LONGEST_SILENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                report();
            }
        };
        thread::scope(|scope| {
            let _running = running;
            if self.console.is_verbose() {
                report();
                // Without the thread the run is only quieter.
                let _ = thread::Builder::new().spawn_scoped(scope, repeat);
            }
            run();
        });
    }

    pub fn task(&self, work: f64) -> Task<'_> {
        Task {
            gauge: self,
            work,
            reached: Mutex::default(),
        }
    }

    /// For work whose task was dropped, and that is still to be done.
    pub fn put_back(&self, work: f64) {
        self.update(|state| state.work += work);
    }

    pub fn count_entry(&self) {
        self.update(|state| state.settled += 1);
    }

    /// `2 of 3 numbers remain, which should take about 5 hours`, once the work is known.
    pub fn remainder(&self) -> Option<String> {
        let state = self.state();
        let (left, all, noun) = (state.entries - state.settled, state.entries, self.noun);
        let (time, verb) = (
            self.time_left(&state),
            ["remain", "remains"][usize::from(left == 1)],
        );
        (left > 0).then(|| format!("{left} of {all} {noun} {verb}, which should take about {time}"))
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        let fraction = (state.done + state.spared) / state.work;
        self.console.show(fraction, true, || self.describe(&state));
    }

    fn describe(&self, state: &State) -> String {
        let (settled, all, time) = (state.settled, state.entries, self.time_left(state));
        format!("{settled} of {all} {}, about {time} left", self.noun)
    }

    fn time_left(&self, state: &State) -> String {
        duration(state.time_left(self.console.elapsed()))
    }

    fn tell(&self, text: &str) {
        let seconds = self.console.elapsed().as_secs_f64();
        (self.console).detail(|| format!("{seconds:9.3} s  {}", harmless(text)));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no panic")
    }
}

impl State {
    fn time_left(&self, now: Duration) -> Duration {
        let trust = LEAST_TRUST.max(TRUST_IN_MODEL * (self.work - self.spared) / self.threads);
        let elapsed = now.saturating_sub(self.start).as_secs_f64();
        let pace = (self.done + trust * self.threads) / (elapsed + trust);
        Duration::try_from_secs_f64((self.work - self.done - self.spared) / pace)
            .unwrap_or_default()
    }
}

/// The work on one number. What is left of it when it is dropped was needless.
pub(super) struct Task<'a> {
    gauge: &'a Gauge,
    work: f64,
    reached: Mutex<Option<f64>>,
}

impl Task<'_> {
    /// A proof's first report gives the fraction that its checkpoint holds.
    pub fn reach(&self, fraction: f64) {
        let before = self.reached.lock().expect("no panic").replace(fraction);
        self.gauge.update(|state| match before {
            Some(before) => state.done += self.work * (fraction - before),
            None => state.spared += self.work * fraction,
        });
    }

    /// The line of `-v` for a proof that has come to another step.
    pub fn narrate(&self, name: &str, now: Progress) {
        let (step, bits) = (now.steps + 1, now.bits_left);
        self.gauge.tell(&match now.stage {
            Stage::Descent => format!("{name}: descent: step {step}, {bits} bits left"),
            Stage::Curves => format!("{name}: curves: {bits} bits left"),
            Stage::SelfCheck => format!("{name}: self-check"),
        });
    }

    pub fn finish(self) {
        self.reached.lock().expect("no panic").get_or_insert(0.0);
        self.reach(1.0);
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        let reached = self.reached.get_mut().expect("no panic").unwrap_or(0.0);
        (self.gauge).update(|state| state.spared += self.work * (1.0 - reached));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_runs_work_sets_the_pace() {
        let gauge = Gauge::new("entries", Console::new(true, false));
        let resumed = gauge.task(8.0);
        resumed.reach(0.5);
        resumed.reach(0.75);
        gauge.task(2.0).finish();
        drop(gauge.task(4.0));
        let state = || gauge.state.lock().map(|it| (it.done, it.spared)).unwrap();
        assert_eq!(state(), (4.0, 8.0));
        resumed.finish();
        assert_eq!(state(), (6.0, 8.0));
    }

    #[test]
    fn the_time_left_follows_the_model_at_first_and_then_the_pace() {
        let left = |done, seconds| {
            let state = State {
                work: 2000.0,
                threads: 2.0,
                done,
                ..State::default()
            };
            state.time_left(Duration::from_secs(seconds)).as_secs()
        };
        assert_eq!(left(0.0, 0), 1000);
        // Half is done, on a machine three times as slow as the model's.
        assert!((1450..=1500).contains(&left(1000.0, 1500)));
    }
}
