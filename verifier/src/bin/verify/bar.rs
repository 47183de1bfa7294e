//! One progress bar for the whole run.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use ecpp_verifier::programs::screen;
use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

/// The bar's length at the start. A millisecond of a year's work still moves it.
const LENGTH: f64 = 1e15;

pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(quiet: bool) -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        if quiet || is_dumb || !io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let left = |state: &ProgressState, out: &mut dyn Write| {
            let done = state.pos() as f64 / state.len().unwrap_or(1) as f64;
            if let Some(left) = time_left(state.elapsed(), done) {
                write!(out, ", {:#} left", HumanDuration(left)).ok();
            }
        };
        let template = "{bar:30} {percent:>3}% {elapsed}{left}  {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("a valid template");
        Self(ProgressBar::new(LENGTH as u64).with_style(style.with_key("left", left)))
    }

    /// Shows the bar, with what is being done.
    pub fn show(&self, message: &str) {
        if self.0.is_hidden() {
            return;
        }
        self.0.set_message(message.to_owned());
        screen::show_bar(|| {
            self.0.enable_steady_tick(Duration::from_millis(250));
            self.0.clone()
        });
    }

    /// Leaves the time so far out of the estimate.
    pub fn restart(&self) {
        self.0.reset_elapsed();
    }

    /// A stretch of the bar, given as a fraction of the whole.
    pub fn part(&self, fraction: f64) -> Part {
        Part {
            bar: self.0.clone(),
            length: (fraction * LENGTH) as u64,
            done: AtomicU64::new(0),
        }
    }
}

/// What is not done when it is dropped leaves the bar, so skipped work does not count as speed.
pub struct Part {
    bar: ProgressBar,
    length: u64,
    done: AtomicU64,
}

impl Part {
    pub fn set(&self, fraction: f64) {
        let done = ((fraction * self.length as f64) as u64).min(self.length);
        let before = self.done.fetch_max(done, Ordering::Relaxed);
        self.bar.inc(done.saturating_sub(before));
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        self.bar.dec_length(self.length - *self.done.get_mut());
    }
}

/// The time left, once enough is done to tell.
fn time_left(elapsed: Duration, done: f64) -> Option<Duration> {
    let seconds = elapsed.as_secs_f64();
    let is_known = seconds >= 60.0 || (seconds >= 2.0 && done >= 0.002);
    let left = Duration::try_from_secs_f64(seconds * (1.0 - done) / done).ok()?;
    (is_known && left.as_secs() > 0).then_some(left)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_is_shown_only_once_it_is_known() {
        let left = |seconds, done| time_left(Duration::from_secs(seconds), done);
        assert_eq!([left(4, 0.0), left(100, 0.0), left(1, 0.5)], [None; 3]);
        assert_eq!(left(10, 0.25), Some(Duration::from_secs(30)));
    }
}
