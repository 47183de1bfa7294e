//! What `prove` says when a signal, the time limit or the want of memory ends it.

use std::time::Duration;

use ecpp_verifier::programs::{self, Stop};

use super::console::Console;
use super::failure::{Failure, Status};
use crate::files::hold_drafts;

/// From now on, the process gives `advice` before it dies.
pub(super) fn stop_on_signal(console: Console, advice: String) {
    let last_words = advice.clone();
    let on_stop = move |stop| leave(stop, Status::NoProof, &last_words, console);
    if let Err(failure) = watch(None, &advice, on_stop) {
        console.alert(&format!("cannot watch for signals: {}", failure.message));
    }
}

/// From now on, a signal or the time limit calls `on_stop`, and an abort gives `advice`.
pub(super) fn watch(
    limit: Option<Duration>,
    advice: &str,
    on_stop: impl Fn(Stop) + Send + Sync + 'static,
) -> Result<(), Failure> {
    ecpp_lanes::process::say_on_abort(Console::alert_line(&format!(
        "aborted (if memory ran out, allow more, or use fewer --threads); {advice}"
    )));
    programs::watch(limit, on_stop).map_err(|reason| Failure::new(Status::NoProof, reason))
}

/// Ends the process, with no draft left behind.
pub(super) fn leave(stop: Stop, status: Status, advice: &str, console: Console) -> ! {
    let _no_drafts = hold_drafts();
    console.clear_bar();
    match stop {
        Stop::TimeLimit => console.note(&format!("stopped at the time limit; {advice}")),
        Stop::Signal(_) => console.alert(&format!("{stop}; {advice}")),
    }
    stop.exit(status as u8)
}
