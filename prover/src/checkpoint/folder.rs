//! The files of a checkpoint folder: their names, how each is known for ours, and their removal.
//!
//! The folder may be the user's too, so a name alone never makes a file ours.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use rug::Integer;

use super::lock::{self, Lock, is_in_use};
use super::{holder, log, memo, notes};
use crate::error::Error;
use crate::files::remove_drafts;
use crate::number::file_stem;

pub(super) const JOURNALS: [&str; 2] = ["journal-a.log", "journal-b.log"];

const FACTOR: &str = "factor-";

/// A log of ours shows a record within so many bytes.
const SEARCHED_BYTES: u64 = 64 << 20;

/// Whether a checkpoint may have a file of this name.
pub(crate) fn is_own_file(name: &OsStr) -> bool {
    let name = name.to_str().unwrap_or_default();
    let is_copy_of = |log: &str| name == log || log::is_kept_copy(name, log);
    let mut logs = JOURNALS.into_iter().chain([memo::FILE, notes::CHECKED]);
    [lock::FILE, holder::FILE].contains(&name)
        || logs.any(is_copy_of)
        || notes::is_floors_name(name)
}

/// Whether something is there that is neither empty nor a log of ours, however damaged.
pub(super) fn is_foreign(path: &Path) -> bool {
    let is_ours = || {
        // Ours is empty, and on Windows it cannot be read while it is held.
        if path.ends_with(lock::FILE) {
            return Ok(path.metadata()?.len() == 0);
        }
        let is_journal = JOURNALS.iter().any(|name| path.ends_with(name));
        if is_journal && path.metadata()?.len() < 20 && log::is_torn_start(&fs::read(path)?) {
            return Ok(true);
        }
        let file = BufReader::new(File::open(path)?.take(SEARCHED_BYTES));
        let mut is_blank = true;
        for line in file.split(b'\n') {
            let line = line?;
            if log::looks_like_record(&line) {
                return Ok(true);
            }
            // A power cut may leave zeros.
            is_blank &= !line.is_empty() && line.iter().all(|&byte| byte == 0);
        }
        io::Result::Ok(is_blank)
    };
    // One that cannot be read is reported by whoever needs it.
    path.symlink_metadata().is_ok() && (!path.is_file() || is_ours().is_ok_and(|ours| !ours))
        // Another run may have removed it meanwhile.
        && path.symlink_metadata().is_ok()
}

/// Removes a log, unless it is the user's.
pub(super) fn remove_log(path: &Path) -> io::Result<()> {
    match is_foreign(path) {
        true => Ok(()),
        false => unless_gone(fs::remove_file(path)),
    }
}

/// The checkpoint of a prime q that the proof in `folder` rests on.
pub(crate) fn factor_folder(folder: &Path, q: &Integer) -> PathBuf {
    folder.join(format!("{FACTOR}{}", file_stem(q)))
}

/// The folders in `folder` that have a journal, in order of name.
pub(crate) fn checkpoints_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut found = Vec::from_iter(entries.map(|entry| entry.path()));
    found.retain(|folder| has_journal(folder));
    found.sort();
    found
}

pub(super) fn factor_folders(folder: &Path) -> Vec<PathBuf> {
    let is_of_factor = |name: &OsStr| {
        let stem = name.to_str().and_then(|name| name.strip_prefix(FACTOR));
        let parts = stem.and_then(|stem| stem.split_once("-digits-"));
        parts.is_some_and(|(digits, hash)| digits.parse::<u32>().is_ok() && hash.len() == 16)
    };
    let mut found = checkpoints_in(folder);
    found.retain(|path| path.file_name().is_some_and(is_of_factor) && !path.is_symlink());
    found
}

pub(crate) fn has_journal(folder: &Path) -> bool {
    let is_journal = |path: PathBuf| path.exists() && !is_foreign(&path);
    JOURNALS.iter().any(|name| is_journal(folder.join(name)))
}

/// The files that have the names of a checkpoint's.
pub(super) fn named_as_ours(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let own = entries.filter(|entry| is_own_file(&entry.file_name()));
    own.map(|entry| entry.path()).collect()
}

/// Removes the checkpoint's own files but for those `spared`, and no others.
pub(super) fn empty(folder: &Path, lock: Lock, spared: &[PathBuf]) -> Result<(), Error> {
    remove_drafts(folder);
    factor_folders(folder)
        .iter()
        .try_for_each(|it| remove(it))?;
    let mut paths = named_as_ours(folder);
    paths.retain(|path| !spared.contains(path) && !path.ends_with(holder::FILE));
    // Once the lock's file is gone, the next run may enter.
    paths.sort_by_key(|path| path.ends_with(lock::FILE));
    let (_held, mut holder) = lock.into_parts();
    for path in paths {
        if path.ends_with(lock::FILE) {
            drop(holder.take());
        }
        remove_log(&path).map_err(Error::io("remove", &path))?;
    }
    Ok(())
}

/// Removes a checkpoint, if there is one and no live run holds it, and its folder if that is all.
pub(crate) fn remove(folder: &Path) -> Result<(), Error> {
    if !folder.is_dir() {
        return Ok(());
    }
    match Lock::take(folder) {
        Err(error) if is_in_use(&error) => return Ok(()),
        lock => empty(folder, lock?, &[])?,
    }
    match unless_gone(fs::remove_dir(folder)) {
        Err(error) if error.kind() == ErrorKind::DirectoryNotEmpty => Ok(()),
        result => result.map_err(Error::io("remove", folder)),
    }
}

/// Whether another run has removed the file, or its folder.
pub(super) fn is_gone(error: &io::Error) -> bool {
    use ErrorKind::{NotFound, StaleNetworkFileHandle};
    matches!(error.kind(), NotFound | StaleNetworkFileHandle)
}

fn unless_gone(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if is_gone(&error) { Ok(()) } else { Err(error) })
}
