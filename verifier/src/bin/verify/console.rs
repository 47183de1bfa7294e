//! Standard output, standard error and the progress bar.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::verdict::Status;

const BAR_LENGTH: f64 = 1e6;

pub struct Console {
    colour: bool,
    progress: bool,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self {
            colour: io::stdout().is_terminal() && !no_colour && !dumb,
            progress: io::stderr().is_terminal() && !quiet && !dumb,
        }
    }

    /// Writes to standard output. A closed pipe is no error: the exit code still gives the verdict.
    pub fn print(&self, text: &str) -> Result<(), String> {
        let mut stdout = io::stdout();
        match stdout
            .write_all(text.as_bytes())
            .and_then(|()| stdout.flush())
        {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write to standard output: {error}"))
            }
            _ => Ok(()),
        }
    }

    pub fn warn(&self, message: &str) {
        writeln!(io::stderr(), "verify: {message}").ok();
    }

    pub fn paint(&self, status: Status, text: &str) -> String {
        let code = match status {
            _ if !self.colour => return text.to_owned(),
            Status::Proved => 32,
            Status::Partial => 33,
            Status::Rejected | Status::Unreadable => 31,
        };
        format!("\x1b[1;{code}m{text}\x1b[0m")
    }

    /// A bar that clears itself when dropped.
    pub fn progress_bar(&self, name: &str) -> Bar {
        if !self.progress {
            return Bar(ProgressBar::hidden());
        }
        let template = "{bar:30} {percent:>3}% {elapsed}, {eta} left  {wide_msg}";
        let bar = ProgressBar::new(BAR_LENGTH as u64)
            .with_style(ProgressStyle::with_template(template).expect("a valid template"))
            .with_message(name.to_owned())
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(250));
        Bar(bar)
    }
}

/// A progress bar that runs from 0 to 1.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn set(&self, fraction: f64) {
        self.0.set_position((fraction * BAR_LENGTH) as u64);
    }

    pub fn advance(&self, fraction: f64) {
        self.0.inc((fraction * BAR_LENGTH) as u64);
    }
}
