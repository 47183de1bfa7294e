//! Turns the events of a proof into the bar and the lines of `-v`.

use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use rug::Integer;

use super::console::{Console, time_left};
use super::factors::Known;
use super::forecast::{Forecast, duration, method};
use super::report::{counted, phase_name};
use super::saving::report_opening;
use crate::number::shortened;
use crate::observer::SLOW_BITS;
use crate::recorder::Event;
use crate::search::Survey;
use crate::{Progress, Prover, Stage};

/// From this size on, a proof takes minutes, and starts by saying how many.
const LONG_BITS: u32 = 6644;
/// `-v` is never silent for much longer.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
/// Until this share of the work is done, the forecast is a better guide than the pace.
const TELLING_FRACTION: f64 = 0.1;

pub(super) struct Narrator<'a> {
    n: &'a Integer,
    prover: &'a Prover,
    known: &'a Known,
    console: Console,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    progress: Option<Progress>,
    /// The fraction that earlier runs had done, which says nothing of this run's pace.
    fraction_at_start: f64,
    is_screened: bool,
    /// For the whole proof.
    forecast: Option<Duration>,
    /// The work on N − 1 and N + 1 that is going on, if any.
    task: Option<String>,
    /// What the search for the next link has done.
    search: String,
    /// What it is doing.
    round: String,
    last_line: Duration,
}

impl<'a> Narrator<'a> {
    pub fn new(n: &'a Integer, prover: &'a Prover, known: &'a Known, console: Console) -> Self {
        let state = Mutex::default();
        Self {
            n,
            prover,
            known,
            console,
            state,
        }
    }

    /// Does the work, and repeats the state of it whenever it has been silent for long.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (running, ended) = mpsc::channel::<()>();
        let repeat = move || {
            while ended.recv_timeout(LONGEST_SILENCE / 8) == Err(mpsc::RecvTimeoutError::Timeout) {
                let state = &mut *self.state();
                if self.console.elapsed() > state.last_line + LONGEST_SILENCE {
                    self.print_line(state);
                }
            }
        };
        thread::scope(|scope| {
            let _running = running;
            if self.n.significant_bits() >= SLOW_BITS {
                // Without the thread the proof is only quieter.
                let _ = thread::Builder::new().spawn_scoped(scope, repeat);
            }
            work()
        })
    }

    pub fn tell(&self, event: Event) {
        let (state, bits) = (&mut *self.state(), self.n.significant_bits());
        match event {
            Event::CheckpointOpened(saved) => return report_opening(saved, self.console),
            Event::Advanced(progress) => {
                state.task = None;
                let before = state.progress.replace(progress);
                if before.is_none() {
                    state.fraction_at_start = progress.fraction;
                    state.is_screened = progress.steps > 0 || bits < SLOW_BITS;
                }
                if before.is_none_or(|before| {
                    (before.steps, before.stage) != (progress.steps, progress.stage)
                }) {
                    state.search.clear();
                    state.round.clear();
                    self.print_line(state);
                } else if before.is_some_and(|before| before.bits_left != progress.bits_left) {
                    self.print_line(state);
                }
            }
            Event::ProbablePrime => {
                if !std::mem::replace(&mut state.is_screened, true) {
                    state.task = Some("factoring N − 1 and N + 1".into());
                    self.print_line(state);
                }
            }
            Event::Waiting => state.round = "; first the curves of earlier steps".into(),
            Event::Working(phase, _, 0) => state.round = format!("; now {}", phase_name(phase)),
            Event::Working(phase, done, items) => {
                state.round = format!("; now {}, {done} of {items}", phase_name(phase));
            }
            Event::Searched(..) if bits < SLOW_BITS => return,
            Event::Searched(counts, usual_tests) => {
                state.search = format!(
                    "; {} roots, {} orders, {} of about {usual_tests:.0} tests",
                    counts.square_roots, counts.orders_tried, counts.orders_tested
                );
            }
        }
        self.show(state);
    }

    pub fn tell_survey(&self, survey: &Survey) {
        // This times the machine, and other threads must not wait for the state meanwhile.
        self.announce(survey);
        let state = &mut *self.state();
        let (reach, was_busy) = (|| survey.reach(self.n), state.task.is_some());
        state.task = match survey.shortcut {
            _ if survey.stripping > 0.0 => Some(format!("factoring beyond {}", reach())),
            Some(_) => Some(format!("classical step, from {}", reach())),
            None => None,
        };
        if was_busy || state.task.is_some() {
            self.print_line(state);
            self.show(state);
        }
    }

    fn show(&self, state: &State) {
        let fraction = state.progress.map_or(0.0, |progress| progress.fraction);
        (self.console).show(fraction, self.n.significant_bits() >= SLOW_BITS, || {
            describe(state) + &self.time_left(state, fraction)
        });
    }

    fn announce(&self, survey: &Survey) {
        let (n, threads) = (self.n, self.prover.workers().count());
        let (earlier, done) = {
            let state = self.state();
            (
                state.forecast,
                state.fraction_at_start * f64::from(survey.shortcut.is_none()),
            )
        };
        if n.significant_bits() >= LONG_BITS {
            let time = Forecast::after(n, survey, self.prover).time;
            self.state().forecast = Some(time);
            let opening = match earlier {
                None => format!("{} is a probable prime", shortened(n)),
                Some(_) => format!("the factors reach {}", survey.reach(n)),
            };
            let hope = ", or less if the search for more factors of N ± 1 succeeds";
            self.console.note(&format!(
                "{opening}; {}its proof should take about {} on {}{}{}",
                if done > 0.0 { "the rest of " } else { "" },
                duration(time.mul_f64(1.0 - done)),
                counted(threads, "thread"),
                method(survey),
                if survey.stripping > 0.0 { hope } else { "" },
            ));
        }
        if survey.shortcut.is_some() {
            self.state().fraction_at_start = 0.0;
        }
        self.known.tell(n, survey, self.prover, self.console);
    }

    fn time_left(&self, state: &State, fraction: f64) -> String {
        let gained = fraction - state.fraction_at_start;
        match state.forecast.filter(|_| gained < TELLING_FRACTION) {
            Some(whole) => time_left(whole, 1.0, 1.0 - fraction),
            None => time_left(self.console.elapsed(), gained, 1.0 - fraction),
        }
    }

    fn print_line(&self, state: &mut State) {
        state.last_line = self.console.elapsed();
        (self.console).detail(|| {
            format!(
                "{:9.3} s  {}",
                state.last_line.as_secs_f64(),
                describe(state)
            )
        });
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn describe(state: &State) -> String {
    let Some(Progress {
        stage,
        steps,
        bits_left,
        ..
    }) = state.progress
    else {
        return "reading the checkpoint".into();
    };
    if let Some(task) = &state.task {
        return task.clone();
    }
    match stage {
        _ if !state.is_screened => "screening: trial division, Miller-Rabin and Lucas tests".into(),
        Stage::Descent => format!(
            "descent: step {}, {bits_left} bits left{}{}",
            steps + 1,
            state.search,
            state.round
        ),
        Stage::Curves => format!("curves: {bits_left} bits left"),
        Stage::SelfCheck => "self-check".into(),
    }
}
