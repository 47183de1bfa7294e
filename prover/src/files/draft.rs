//! Replacing a file by renaming a hidden draft over it, and clearing away the drafts of killed runs.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{RwLock, RwLockWriteGuard};
use std::thread;
use std::time::Duration;

use tempfile::NamedTempFile;

use super::{Durability, folder_of, sync_folder};
use crate::number::checksum;
use crate::system;

const PREFIX: &str = ".prove-";

/// A run that starts in the same folder takes a live draft for a stale one. It is written again.
const ATTEMPTS: usize = 20;

/// Read-locked for as long as a draft exists.
static DRAFTING: RwLock<()> = RwLock::new(());

/// The new file has the old one's permissions, and its owner where we may give it away.
pub(super) fn replace(target: &Path, content: &[u8], durability: Durability) -> io::Result<()> {
    use ErrorKind::{NotFound, StaleNetworkFileHandle};
    let attempt = || {
        with_draft(folder_of(target), |draft| {
            let mut file = draft.as_file();
            if let Ok(old) = fs::metadata(target) {
                // Some file systems have no owners or modes, and the content matters more.
                system::copy_owner(&old, file);
                let _ = file.set_permissions(old.permissions());
            }
            file.write_all(content)?;
            if durability == Durability::Synced {
                file.sync_all()?;
            }
            draft.persist(target)?;
            Ok(())
        })
    };
    let was_removed = |error: &io::Error| matches!(error.kind(), NotFound | StaleNetworkFileHandle);
    let mut attempts = (1..ATTEMPTS).map(|_| attempt());
    let settled = attempts.find(|result| !result.as_ref().is_err_and(was_removed));
    settled.unwrap_or_else(attempt)?;
    if durability == Durability::Synced {
        sync_folder(folder_of(target))?;
    }
    Ok(())
}

pub(super) fn ensure_room(folder: &Path) -> io::Result<()> {
    with_draft(folder, |_| Ok(()))
}

pub(super) fn ensure_replaceable(target: &Path) -> io::Result<()> {
    ensure_room(folder_of(target))?;
    system::protection(target).map_or(Ok(()), |reason| {
        let message = format!("it may not be replaced: {reason}");
        Err(io::Error::new(ErrorKind::PermissionDenied, message))
    })
}

fn with_draft(folder: &Path, work: impl FnOnce(NamedTempFile) -> io::Result<()>) -> io::Result<()> {
    let _drafting = DRAFTING.read();
    let random = RandomState::new().hash_one(std::process::id());
    let (name, mut names) = (
        draft_name(&format!("{random:016x}")),
        tempfile::Builder::new(),
    );
    names.prefix(&name).rand_bytes(0);
    // Opened by us, the draft gets a new file's usual permissions, and errors carry no second path.
    work(names.make_in(folder, |path| File::create_new(path))?)
}

/// The name ends with a checksum of its start, so that no file of the user's has it by chance.
fn draft_name(random: &str) -> String {
    format!("{PREFIX}{random}-{:.8}", checksum(random.as_bytes()))
}

/// For a process that is about to end: waits up to a second until it has no draft, and keeps it so.
pub(crate) fn hold_drafts() -> Option<RwLockWriteGuard<'static, ()>> {
    (0..1000).find_map(|_| {
        let pause = |_: &_| thread::sleep(Duration::from_millis(1));
        DRAFTING.try_write().inspect_err(pause).ok()
    })
}

/// Removes the drafts that killed runs have left in a folder, as far as we may.
pub(crate) fn remove_drafts(folder: &Path) {
    let is_draft = |name: &str| {
        let parts = name
            .strip_prefix(PREFIX)
            .and_then(|rest| rest.split_once('-'));
        parts.is_some_and(|(random, _)| name == draft_name(random))
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_draft) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_drafts_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let users = [
            ".prove-backup",
            ".prove-a1B2c3",
            ".prove-0123456789abcdef-01234567",
        ];
        for name in users {
            fs::write(folder.path().join(name), "notes").unwrap();
        }
        with_draft(folder.path(), |draft| Ok(draft.keep().map(drop)?)).unwrap();
        let count = || fs::read_dir(folder.path()).unwrap().count();
        assert_eq!(count(), 4);
        remove_drafts(folder.path());
        assert!(count() == 3 && users.iter().all(|name| folder.path().join(name).exists()));
    }

    #[test]
    fn a_write_outlives_the_removal_of_its_draft() {
        let folder = tempfile::tempdir().unwrap();
        let (target, content) = (folder.path().join("n.cert"), vec![b'7'; 1 << 24]);
        thread::scope(|scope| {
            let writer = scope.spawn(|| replace(&target, &content, Durability::Synced));
            while fs::read_dir(folder.path()).unwrap().next().is_none() {
                thread::yield_now();
            }
            remove_drafts(folder.path());
            writer.join().unwrap().unwrap();
        });
        assert!(fs::read(&target).unwrap() == content);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
