//! Ctrl-C and SIGTERM.
//!
//! All finished work is already with the kernel, so the process ends at once: on a record-sized
//! number the batch in flight could take many minutes.

use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::console::Console;

/// From now on, a signal prints `advice` and exits with 128 plus its number.
pub(super) fn stop_on_signal(console: Console, advice: String) {
    // Catching SIGXFSZ turns a limit on file size into an error from the write.
    let watch = Signals::new([SIGINT, SIGTERM, SIGXFSZ]).and_then(|mut signals| {
        thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                let name = if signal == SIGINT {
                    "SIGINT"
                } else {
                    "SIGTERM"
                };
                console.clear_bar();
                console.alert(&format!("stopped by {name}; {advice}"));
                process::exit(128 + signal);
            }
        })
    });
    if let Err(error) = watch {
        console.alert(&format!("cannot watch for signals: {error}"));
    }
}
