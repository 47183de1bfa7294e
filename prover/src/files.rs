//! Writing a file so that it is there in full or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;

/// Whether a file must outlive a power cut. Syncing takes longer than a small proof does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durability {
    Synced,
    Cached,
}

/// Writes a neighbour of `path` and renames it. A device or a pipe is written in place.
pub(crate) fn write_atomically(
    path: &Path,
    content: &[u8],
    durability: Durability,
) -> Result<(), Error> {
    let write = || {
        let Some(target) = regular_target(path)? else {
            return OpenOptions::new()
                .append(true)
                .open(path)?
                .write_all(content);
        };
        let mut draft = draft_beside(&target)?;
        draft.as_file_mut().write_all(content)?;
        if durability == Durability::Synced {
            draft.as_file().sync_all()?;
        }
        draft.persist(&target)?;
        if durability == Durability::Synced {
            sync_folder(folder_of(&target))?;
        }
        Ok(())
    };
    write().map_err(Error::io("write", path))
}

/// Fails now if [`write_atomically`] would fail for want of a folder or a permission.
///
/// Returns the canonical path of the file that it would write, unless that is a device or a pipe.
pub(crate) fn ensure_writable(path: &Path) -> Result<Option<PathBuf>, Error> {
    let probe = || {
        let target = regular_target(path)?;
        target.as_deref().map(draft_beside).transpose()?;
        Ok(target)
    };
    probe().map_err(Error::io("write", path))
}

/// Makes the names in a folder durable, where its file system can.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// The file to replace, behind any symbolic links, or `None` for a device or a pipe.
fn regular_target(path: &Path) -> io::Result<Option<PathBuf>> {
    // Whatever file lies behind an open descriptor, its owner expects the same file to grow.
    if ["/dev/stdout", "/dev/stderr", "/dev/fd"]
        .iter()
        .any(|descriptor| path.starts_with(descriptor))
    {
        return fs::metadata(path).map(|_| None);
    }
    let names_a_folder = path
        .as_os_str()
        .to_string_lossy()
        .ends_with(std::path::is_separator);
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if found.is_file() => fs::canonicalize(path).map(Some),
        Ok(_) => Ok(None),
        Err(error) if error.kind() != io::ErrorKind::NotFound || names_a_folder => Err(error),
        Err(error) => {
            let name = path.file_name().ok_or(error)?;
            Ok(Some(fs::canonicalize(folder_of(path))?.join(name)))
        }
    }
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    // Opened by us, the draft gets a new file's usual permissions, and errors carry no second path.
    tempfile::Builder::new()
        .prefix(".prove-")
        .make_in(folder_of(target), |path| File::create_new(path))
}

fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}
