//! Running one program to its end, and what that cost.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::PathBuf;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Usage {
    pub wall_seconds: f64,
    /// User and system time of all threads and children.
    pub cpu_seconds: f64,
    /// The largest resident set of any one process. Linux starts the count at the parent's, so it
    /// is never below a few megabytes.
    pub peak_bytes: u64,
}

#[derive(Debug)]
pub struct Finished {
    pub usage: Usage,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command on `input`. Any exit status but 0 is an error, and so is passing `time_limit`.
pub fn measure(
    command: &mut Command,
    input: &str,
    time_limit: Option<Duration>,
) -> Result<Finished> {
    let path = PathBuf::from(command.get_program());
    let program = path.file_name().unwrap_or_default().display();
    // Files, unlike pipes, need no reader that would compete for the cores.
    let mut stdin = tempfile::tempfile()?;
    stdin.write_all(input.as_bytes())?;
    stdin.rewind()?;
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(stdin);
    command.stdout(stdout.try_clone()?);
    command.stderr(stderr.try_clone()?);

    let start = Instant::now();
    let child = (command.spawn()).with_context(|| format!("cannot run {program}"))?;
    let watchdog = time_limit.map(|limit| kill_after(limit, Pid::from_child(&child)));
    let ended = child.wait4()?;
    let elapsed = start.elapsed();
    drop(watchdog);

    ensure!(
        time_limit.is_none_or(|limit| elapsed < limit),
        "{program} passed the time limit, and was stopped after {elapsed:.1?}"
    );
    let (stdout, stderr) = (contents(stdout)?, contents(stderr)?);
    ensure!(
        ended.status.success(),
        "{program} failed ({}): {}",
        ended.status,
        [stderr.trim(), stdout.trim()].join("\n").trim()
    );
    let usage = Usage {
        wall_seconds: elapsed.as_secs_f64(),
        cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        peak_bytes: ended.rusage.maxrss,
    };
    Ok(Finished {
        usage,
        stdout,
        stderr,
    })
}

/// Kills a process after `limit`, unless the returned handle has been dropped by then.
fn kill_after(limit: Duration, process: Pid) -> Sender<()> {
    let (handle, dropped) = mpsc::channel();
    thread::spawn(move || {
        if dropped.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            kill_process(process, Signal::KILL).ok();
        }
    });
    handle
}

fn contents(mut file: File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str, time_limit: Option<Duration>) -> Result<Finished> {
        measure(Command::new("sh").args(["-c", script]), "in", time_limit)
    }

    #[test]
    fn streams_are_connected() {
        let finished = shell("cat; printf note >&2", None).unwrap();
        assert_eq!((&*finished.stdout, &*finished.stderr), ("in", "note"));
        assert!(finished.usage.peak_bytes > 0);
    }

    #[test]
    fn a_failure_carries_the_status_and_the_message() {
        let error = shell("echo broken >&2; exit 3", None).unwrap_err();
        assert_eq!(error.to_string(), "sh failed (exit status: 3): broken");
    }

    #[test]
    fn a_program_that_hangs_is_stopped() {
        let error = shell("exec sleep 1000", Some(Duration::from_millis(20))).unwrap_err();
        assert!(error.to_string().contains("time limit"), "{error}");
    }
}
