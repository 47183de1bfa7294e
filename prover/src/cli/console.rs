//! Standard error: messages, and a progress bar on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use ecpp_certificate_format::printable;
use indicatif::{ProgressBar, ProgressStyle};

/// A run that ends sooner never shows a bar.
const BAR_DELAY: Duration = Duration::from_millis(150);
const BAR_LENGTH: u64 = 1000;

/// There is one bar, as there is one standard error. The signal thread must reach it too.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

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

    /// An error or a warning, which is always shown.
    pub fn alert(&self, message: &str) {
        self.print_line(&format!("prove: {}", printable(message)));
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
            self.print_line(&printable(&message()));
        }
    }

    /// Shown with `-v`.
    pub fn detail(&self, message: impl FnOnce() -> String) {
        if self.verbose {
            self.print_line(&message());
        }
    }

    /// Moves the bar. `slow` shows it at once, for work whose next report may be far off.
    pub fn show(&self, fraction: f64, slow: bool, message: impl FnOnce() -> String) {
        if self.interactive && (slow || self.elapsed() >= BAR_DELAY) {
            let bar = BAR.get_or_init(new_bar);
            bar.set_message(message());
            bar.set_position((fraction * BAR_LENGTH as f64) as u64);
        }
    }

    /// Keeps the bar out of the way of whatever `print` writes.
    pub fn above_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        match BAR.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn print_line(&self, line: &str) {
        // With standard error closed there is nobody left to tell.
        let _ = self.above_bar(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
    }

    pub fn clear_bar(&self) {
        if let Some(bar) = BAR.get() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed_precise} [{bar:20}] {wide_msg}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    let bar = ProgressBar::new(BAR_LENGTH).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
