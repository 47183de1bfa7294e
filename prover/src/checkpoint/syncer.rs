//! Syncs files on a thread of its own, so that the proof never waits for the disk.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender, SyncSender, TrySendError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::files::sync_folder;

pub(super) struct Syncer {
    requests: SyncSender<()>,
    /// Dropping it ends the present pause between syncs, and every later one.
    pauses: Sender<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl Syncer {
    /// Syncs the folder now, and its files on request but at most once an `interval`.
    pub fn start(folder: PathBuf, files: Vec<File>, interval: Duration) -> io::Result<Self> {
        let (requests, queue) = mpsc::sync_channel(1);
        let (pauses, pause) = mpsc::channel();
        let thread = thread::Builder::new().stack_size(64 << 10).spawn(move || {
            sync_folder(&folder)?;
            for () in queue {
                let start = Instant::now();
                files.iter().try_for_each(File::sync_data)?;
                let _ = pause.recv_timeout(interval.saturating_sub(start.elapsed()));
            }
            Ok(())
        })?;
        Ok(Self {
            requests,
            pauses,
            thread,
        })
    }

    /// Asks for a sync, or reports one that has failed.
    pub fn request(self) -> io::Result<Self> {
        // A full queue means that a sync is still to come; a closed one, that a sync has failed.
        if self.requests.try_send(()) == Err(TrySendError::Disconnected(())) {
            let failure = self.finish().err();
            return Err(failure.expect("only a failure closes the queue"));
        }
        Ok(self)
    }

    /// Waits for the syncs that were asked for.
    pub fn finish(self) -> io::Result<()> {
        drop((self.requests, self.pauses));
        self.thread.join().expect("syncing does not panic")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finishing_waits_for_no_pause() {
        let (folder, a_day) = (tempfile::tempdir().unwrap(), Duration::from_secs(86_400));
        let syncer = Syncer::start(folder.path().into(), Vec::new(), a_day).unwrap();
        // The second request is still queued when the pause after the first ends.
        (0..2).for_each(|_| syncer.requests.send(()).unwrap());
        let (done, outcome) = mpsc::channel();
        thread::spawn(move || done.send(syncer.finish().is_ok()));
        assert_eq!(outcome.recv_timeout(Duration::from_secs(600)), Ok(true));
    }
}
