//! Writing a report so that a kill leaves the old one or the new one.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// Renames a draft over the file. What cannot be replaced, such as a pipe or a file that is mounted
/// into a container, is written in place.
pub fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let old = fs::symlink_metadata(&target).ok();
    let is_plain = |old: &fs::Metadata| old.is_file() && !old.permissions().readonly();
    let Some(folder) = (target.parent()).filter(|_| old.as_ref().is_none_or(is_plain)) else {
        return fs::write(path, content);
    };
    // Opened by us, the draft gets a new file's usual permissions.
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path));
    let replaced = draft.and_then(|draft| {
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions()).ok();
        }
        draft.as_file().write_all(content)?;
        Ok(draft.persist(&target).map(drop)?)
    });
    match replaced.as_ref().map_err(io::Error::kind) {
        Err(PermissionDenied | ReadOnlyFilesystem | ResourceBusy) => fs::write(path, content),
        _ => replaced,
    }
}
