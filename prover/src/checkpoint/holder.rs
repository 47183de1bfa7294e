//! Who holds a checkpoint, for file systems whose locks are missing, or local to each node.
//!
//! The live run names itself in a file, and touches that every two seconds. On its own machine the
//! process is looked up. From any other, the file is watched.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime};

use ecpp_certificate_format::printable;
use serde::{Deserialize, Serialize};

use super::folder::{is_foreign, remove_log};
use super::log::{self, Contents};
use crate::error::Error;
use crate::system::{FileId, host_name, start_of, this_machine};

pub(super) const FILE: &str = "live-run.log";
const VERSION: u32 = 1;

const BEAT: Duration = Duration::from_secs(2);
/// How long a file from elsewhere is watched for a beat.
const WATCH: Duration = Duration::from_secs(5);
/// NFS may show a file's old time for this long.
const CACHED: Duration = Duration::from_secs(60);
/// An older file is not watched. The clocks of two nodes differ by less.
const STALE: Duration = Duration::from_secs(900);

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    host: String,
    /// The boot and the namespace in which `process` has its meaning.
    machine: Option<String>,
    process: u32,
    /// Kept, as the number of a process is used again.
    started: Option<u64>,
    /// The folder's inode: nobody holds a copy of it.
    folder: u64,
}

pub(crate) enum Liveness {
    /// With where, as in ` on node7 (process 123)`, unless the lock itself has told.
    Running(String),
    /// With the reason why it cannot be told.
    Doubtful(String),
    Stopped,
}

/// This run's record, which is touched until it is dropped, and then removed.
pub(super) struct Holder {
    path: PathBuf,
    /// Dropping the sender ends the thread.
    beats: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Holder {
    /// `None` if the user has a file of this name.
    pub fn announce(folder: &Path) -> Result<Option<Self>, Error> {
        let (path, process) = (folder.join(FILE), std::process::id());
        if is_foreign(&path) {
            return Ok(None);
        }
        let write = || {
            let record = Record {
                version: VERSION,
                host: host_name(),
                machine: this_machine(),
                process,
                started: start_of(process),
                folder: FileId::at(folder)?.number,
            };
            remove_log(&path)?;
            // Of two runs that come this far at once, one fails here, and looks again.
            let mut file = File::create_new(&path)?;
            // The disk may be full, and the run may have come to make room.
            let _ = file.write_all(log::only_line(&record).as_bytes());
            Ok(file)
        };
        let file = write().map_err(Error::io("write", &path))?;
        let mut holder = Self { path, beats: None };
        let (stop, stopped) = mpsc::channel();
        let beat = move || {
            // Other nodes see nothing of the record until it is synced.
            while stopped.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = (file.sync_data(), file.set_modified(SystemTime::now()));
            }
        };
        let thread = thread::Builder::new().stack_size(64 << 10).spawn(beat);
        holder.beats = Some((
            stop,
            thread.map_err(Error::io("start a thread for", folder))?,
        ));
        Ok(Some(holder))
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.beats.take() {
            drop(stop);
            let _ = thread.join();
        }
        // A record that stays is known for stale.
        let _ = remove_log(&self.path);
    }
}

/// What the folder's record says of its run. For one on another machine this may take seconds.
pub(super) fn look(folder: &Path) -> Liveness {
    let is_current = |record: &Record| {
        record.version == VERSION && FileId::at(folder).is_ok_and(|it| it.number == record.folder)
    };
    let contents = Contents::read(folder, &[FILE]).ok();
    let record = contents.and_then(|contents| contents.records::<Record>().next()?.1.ok());
    let Some(record) = record.filter(is_current) else {
        return Liveness::Stopped;
    };
    let place = format!(
        " on {} (process {})",
        printable(&record.host),
        record.process
    );
    if record.started.is_some() && record.machine.is_some() && record.machine == this_machine() {
        return match start_of(record.process) == record.started {
            true => Liveness::Running(place),
            false => Liveness::Stopped,
        };
    }
    // Opening a file makes NFS ask the server.
    let touched = || {
        File::open(folder.join(FILE))
            .ok()?
            .metadata()
            .ok()?
            .modified()
            .ok()
    };
    let (first, start) = (touched(), Instant::now());
    let age = first.map_or(STALE, |time| time.elapsed().unwrap_or_default());
    while age < STALE && start.elapsed() < WATCH {
        thread::sleep(BEAT / 10);
        match touched() {
            None => return Liveness::Stopped,
            now if now != first => return Liveness::Running(place),
            _ => {}
        }
    }
    match age < CACHED {
        true => Liveness::Doubtful(format!("a run{place} was live within the last minute")),
        false => Liveness::Stopped,
    }
}
