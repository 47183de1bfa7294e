//! The time limit and signals.
//!
//! Both programs save their work as they go, so a run ends at once: a thread writes the report and
//! ends the process, whatever the others are doing. One step of a record can take many minutes.

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, process, thread};

/// Even the shortest limit leaves time to list the work, so that the report names it.
const SHORTEST_WAIT: Duration = Duration::from_millis(250);

/// Why a run ends early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// `--time-limit`.
    TimeLimit,
    /// Ctrl-C, SIGTERM, or a limit on CPU time.
    Signal(i32),
}

impl Stop {
    /// As JSON names it.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time-limit",
            Self::Signal(signal) => signal_hook::low_level::signal_name(signal).unwrap_or("signal"),
        }
    }

    /// Ends the process: with `code` at the time limit, and otherwise by the signal, since only
    /// that makes a shell leave its loop.
    pub fn exit(self, code: u8) -> ! {
        if let Self::Signal(signal) = self {
            // The first process of a container cannot kill itself, and on Windows it would exit 3.
            if cfg!(unix) && process::id() != 1 {
                signal_hook::low_level::emulate_default_handler(signal).ok();
            }
            process::exit(128 + signal);
        }
        process::exit(code.into())
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TimeLimit => f.write_str("the time limit was reached"),
            Self::Signal(_) => write!(f, "stopped by {}", self.name()),
        }
    }
}

/// From now on, a signal or the time limit calls `on_stop`, which should end the process.
pub fn watch(
    limit: Option<Duration>,
    on_stop: impl Fn(Stop) + Send + Sync + 'static,
) -> Result<(), String> {
    let on_stop = Arc::new(on_stop);
    signals::watch(Arc::clone(&on_stop))?;
    limit.map_or(Ok(()), |limit| {
        spawn(move || {
            thread::sleep(limit.max(SHORTEST_WAIT));
            on_stop(Stop::TimeLimit);
        })
    })
}

/// Makes a write beyond `ulimit -f` an error, where it would be the end of the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
}

/// The value of `--time-limit`.
pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok();
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, such as 3600 or 0.5")
}

fn spawn(task: impl FnOnce() + Send + 'static) -> Result<(), String> {
    let spawned = thread::Builder::new().stack_size(256 << 10).spawn(task);
    let spawned = spawned.map_err(|error| format!("cannot start a thread: {error}"));
    spawned.map(drop)
}

#[cfg(unix)]
mod signals {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXCPU};
    use signal_hook::iterator::Signals;

    use super::{Arc, Duration, Stop, spawn};

    /// How long a signal waits for a report that is stuck in a full pipe.
    const GRACE: Duration = Duration::from_secs(5);

    /// The handlers are in place on return, however late their thread starts.
    pub fn watch(on_stop: Arc<impl Fn(Stop) + Send + Sync + 'static>) -> Result<(), String> {
        let watched = [SIGINT, SIGTERM, SIGXCPU].into_iter();
        // Without a handler a signal still ends the run, and only the report is lost.
        let Ok(mut signals) = Signals::new(watched.filter(|&signal| !is_ignored(signal))) else {
            return Ok(());
        };
        spawn(move || {
            for stop in signals.forever().map(Stop::Signal) {
                let give_up = move || {
                    std::thread::sleep(GRACE);
                    stop.exit(u8::MAX)
                };
                spawn(give_up).ok();
                on_stop(stop);
            }
        })
    }

    /// A shell starts a background job with SIGINT ignored. Only Linux tells of that without C.
    fn is_ignored(signal: i32) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
        mask.is_some_and(|mask| (mask >> (signal - 1)) % 2 == 1)
    }
}

#[cfg(windows)]
mod signals {
    use signal_hook::consts::SIGINT;

    use super::{Arc, Stop};

    /// Windows has only Ctrl-C and Ctrl-Break.
    pub fn watch(on_stop: Arc<impl Fn(Stop) + Send + Sync + 'static>) -> Result<(), String> {
        // Without a handler Ctrl-C still ends the run, and only the report is lost.
        ctrlc::set_handler(move || on_stop(Stop::Signal(SIGINT))).ok();
        Ok(())
    }
}
