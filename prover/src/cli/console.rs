//! Standard error: messages, and a progress bar on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use ecpp_certificate_format::printable;
use ecpp_verifier::programs::{defuse, screen};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::failure::{Failure, Status};

/// A run that ends sooner never shows a bar.
const BAR_DELAY: Duration = Duration::from_millis(150);
const BAR_LENGTH: u64 = 1000;

#[derive(Clone, Copy)]
pub(super) struct Console {
    quiet: bool,
    verbose: bool,
    interactive: bool,
    start: Instant,
}

impl Console {
    pub fn new(quiet: bool, verbose: bool) -> Self {
        let interactive = !quiet && io::stderr().is_terminal();
        Self {
            quiet,
            verbose,
            interactive,
            start: Instant::now(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// An error or a warning, which is always shown.
    pub fn alert(&self, message: &str) {
        screen::tell(&Self::alert_line(message));
    }

    pub fn alert_line(message: &str) -> String {
        format!("prove: {}\n", harmless(message))
    }

    /// The status of a run, once its failure, if any, has been told.
    pub fn conclude(&self, result: Result<Status, Failure>) -> Status {
        result.unwrap_or_else(|failure| {
            self.clear_bar();
            if failure.status != Status::ClosedPipe {
                self.alert(&failure.message);
            }
            failure.status
        })
    }

    /// Shown unless `-q`.
    pub fn note(&self, message: &str) {
        if !self.quiet {
            self.alert(message);
        }
    }

    /// Shown on a terminal, or with `-v`.
    pub fn remark(&self, message: impl FnOnce() -> String) {
        if self.interactive || self.verbose {
            screen::tell(&(harmless(&message()) + "\n"));
        }
    }

    /// Shown with `-v`.
    pub fn detail(&self, message: impl FnOnce() -> String) {
        if self.verbose {
            screen::tell(&(message() + "\n"));
        }
    }

    /// Moves the bar. `slow` shows it at once, for work whose next report may be far off.
    pub fn show(&self, fraction: f64, slow: bool, message: impl FnOnce() -> String) {
        if self.interactive && (slow || self.elapsed() >= BAR_DELAY) {
            let bar = screen::show_bar(new_bar);
            bar.set_message(harmless(&message()));
            bar.set_position((fraction * BAR_LENGTH as f64) as u64);
        }
    }

    pub fn clear_bar(&self) {
        screen::clear_bar();
    }
}

/// Text from outside as part of one line, which gives no orders to a terminal or a CI runner.
pub(super) fn harmless(text: &str) -> String {
    defuse(&printable(text))
}

/// `, about 3h left`, once there is a pace to go by. The work is in any one unit.
pub(super) fn time_left(elapsed: Duration, work_done: f64, work_left: f64) -> String {
    match Duration::try_from_secs_f64(elapsed.as_secs_f64() * work_left / work_done) {
        Ok(left) => format!(", about {:#} left", HumanDuration(left)),
        Err(_) => String::new(),
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:20}] {wide_msg}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    let bar = ProgressBar::new(BAR_LENGTH).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
