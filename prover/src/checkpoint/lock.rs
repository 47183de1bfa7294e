//! Keeping a second run out of a checkpoint folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::Duration;

use super::folder::is_gone;
use super::holder::{self, Holder, Liveness};
use super::refusal;
use crate::error::Error;
use crate::system::FileId;

pub(super) const FILE: &str = "lock";

const IN_USE: &str = "another run is using it";

/// Each further attempt means that another run has just removed the folder.
const ATTEMPTS: usize = 100;

/// The kernel releases it however the process ends, so it is never stale.
pub(super) struct Lock {
    /// Dropped first, so that the next run finds no record of this one.
    holder: Option<Holder>,
    file: File,
    /// What a file system without locks has answered.
    pub unsupported: Option<String>,
    /// Why another run may be live all the same.
    pub doubt: Option<String>,
}

impl Lock {
    pub fn take(folder: &Path) -> Result<Self, Error> {
        let was_removed =
            |error: &io::Error| is_gone(error) || error.kind() == ErrorKind::AlreadyExists;
        let is_worth_retrying = |result: &Result<Self, Error>| matches!(result, Err(Error::Io { source, .. }) if was_removed(source));
        let mut attempts = (1..ATTEMPTS).map(|_| Self::attempt(folder));
        let settled = attempts.find(|result| !is_worth_retrying(result));
        settled.unwrap_or_else(|| Self::attempt(folder))
    }

    fn attempt(folder: &Path) -> Result<Self, Error> {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
        let path = folder.join(FILE);
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            let reason = format!("its `{FILE}` is not a plain file; use another folder");
            return Err(refusal(folder, reason));
        }
        let file = (File::options().create(true).read(true).append(true)).open(&path);
        let file = file.map_err(Error::io("write", &path))?;
        // A look at the status holds the lock for a moment.
        let try_again = |_| {
            thread::sleep(Duration::from_millis(50));
            file.try_lock()
        };
        let unsupported = match file.try_lock().or_else(try_again) {
            Ok(()) => None,
            Err(TryLockError::WouldBlock) => return Err(refusal(folder, IN_USE.into())),
            // Each has its own way to say so: ENOLCK on NFS, ENOSYS on Lustre, 524 on a Cray.
            Err(TryLockError::Error(error)) => {
                Some(format!("cannot lock {}: {error}", path.display()))
            }
        };
        ensure_linked(&file, &path).map_err(Error::io("lock", &path))?;
        let doubt = match holder::look(folder) {
            Liveness::Running(place) => return Err(refusal(folder, format!("{IN_USE}{place}"))),
            Liveness::Doubtful(doubt) => Some(doubt),
            Liveness::Stopped => None,
        };
        Ok(Self {
            holder: Holder::announce(folder)?,
            file,
            unsupported,
            doubt,
        })
    }

    pub fn into_parts(self) -> (File, Option<Holder>) {
        (self.file, self.holder)
    }
}

/// A lock on a file that its last holder has removed keeps nobody out.
fn ensure_linked(file: &File, path: &Path) -> io::Result<()> {
    match FileId::of(file)?.number == FileId::at(path)?.number {
        true => Ok(()),
        false => Err(ErrorKind::NotFound.into()),
    }
}

/// Whether a checkpoint was refused only because a live run holds it.
pub(crate) fn is_in_use(error: &Error) -> bool {
    matches!(error, Error::CheckpointRefused { reason, .. } if reason.starts_with(IN_USE))
}

/// Whether opening the checkpoint now would be refused for that reason.
pub(crate) fn is_held(folder: &Path) -> bool {
    matches!(look(folder), Liveness::Running(_))
}

/// Whether a live run holds the folder, as far as can be told.
pub(super) fn look(folder: &Path) -> Liveness {
    let path = folder.join(FILE);
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let answer = file.map(|file| file.try_lock_shared());
    if let Some(Err(TryLockError::WouldBlock)) = answer {
        return Liveness::Running(String::new());
    }
    match (holder::look(folder), answer) {
        // A released version leaves no record of itself.
        (Liveness::Stopped, Some(Err(_))) if !folder.join(holder::FILE).exists() => {
            Liveness::Doubtful("this file system has no locks".into())
        }
        (liveness, _) => liveness,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use rug::Integer;

    use super::*;
    use crate::checkpoint::{Checkpoint, remove};
    use crate::format::Format;

    #[test]
    fn runs_that_open_and_remove_one_folder_take_turns_and_never_fail() {
        let (parent, is_taken) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
        let folder = parent.path().join("work");
        let take_turns = || {
            for _ in 0..30 {
                match Checkpoint::open(&folder, &Integer::from(23), Format::Json.allowed()) {
                    Ok(_held) => {
                        assert!(!is_taken.swap(true, SeqCst));
                        thread::yield_now();
                        is_taken.store(false, SeqCst);
                    }
                    Err(error) => assert!(is_in_use(&error), "{error}"),
                }
                remove(&folder).unwrap();
            }
        };
        thread::scope(|scope| [(); 3].map(|()| scope.spawn(take_turns)).map(drop));
        remove(&folder).unwrap();
        assert!(!folder.exists());
    }
}
