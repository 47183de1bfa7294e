//! Standard output and standard error, and the one progress bar that must stay out of their way.

use std::io::{self, Write};
use std::sync::{LazyLock, OnceLock};

use anstream::{AutoStream, ColorChoice};
use indicatif::ProgressBar;
use nu_ansi_term::Color;
use serde::Serialize;

use super::{Outcome, defuse, defuse_json};

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// The bar of the process, which `make` makes the first time.
pub fn show_bar(make: impl FnOnce() -> ProgressBar) -> &'static ProgressBar {
    BAR.get_or_init(make)
}

/// Takes the bar off the screen for good.
pub fn clear_bar() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

/// Whole lines to standard output.
pub fn print(text: &str) -> io::Result<()> {
    write(io::stdout(), &defuse(text))
}

/// A value to standard output, as indented JSON.
pub fn print_json(value: &impl Serialize) -> io::Result<()> {
    let mut lines = JsonLines(Vec::new());
    serde_json::to_writer_pretty(&mut lines, value)?;
    lines.0.push(b'\n');
    lines.flush()
}

/// Prints JSON some whole lines at a time, so that a long report is never all in memory.
struct JsonLines(Vec<u8>);

impl Write for JsonLines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.extend(bytes);
        if self.0.len() > 1 << 16 && bytes.ends_with(b"\n") {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let lines = std::mem::take(&mut self.0);
        write(io::stdout(), &defuse_json(&String::from_utf8_lossy(&lines)))
    }
}

/// A message to standard error, after the program's name.
pub fn warn(program: &str, message: &str) {
    tell(&defuse(&format!("{program}: {message}\n")));
}

/// Text that is known to be harmless, to standard error.
pub fn tell(text: &str) {
    // With standard error closed there is nobody left to tell.
    write(io::stderr(), text).ok();
}

/// The text in its outcome's colour, if standard output takes colours.
pub fn paint(outcome: Outcome, text: &str) -> String {
    static IS_PLAIN: LazyLock<bool> =
        LazyLock::new(|| AutoStream::choice(&io::stdout()) == ColorChoice::Never);
    let colour = match outcome {
        _ if *IS_PLAIN => return text.to_owned(),
        Outcome::Passed => Color::Green,
        Outcome::Skipped => Color::Yellow,
        Outcome::Failure | Outcome::Error => Color::Red,
    };
    colour.bold().paint(text).to_string()
}

fn write(mut stream: impl Write, text: &str) -> io::Result<()> {
    let mut write = || {
        stream.write_all(text.as_bytes())?;
        stream.flush()
    };
    match BAR.get().filter(|bar| !bar.is_finished()) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
