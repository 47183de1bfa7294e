//! Files on Unix.

use std::fs::{self, File, FileType, Metadata};
use std::io;
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, fchown};
use std::path::Path;

use rustix::fs::{Access, OFlags, access, fcntl_getfl};
use rustix::io::Errno;

use super::FileId;

impl FileId {
    pub fn at(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(Self::in_metadata)
    }

    pub fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::in_metadata)
    }

    fn in_metadata(found: Metadata) -> Self {
        Self {
            device: found.dev(),
            number: found.ino(),
        }
    }
}

pub(crate) fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

pub(crate) fn standard_output() -> io::Result<File> {
    writable(io::stdout().as_raw_fd())
}

/// The inherited descriptor N, if this is the canonical path of `/dev/fd/N`. Opening that anew
/// would write at a position of our own, and the descriptor's owner would then write over it.
pub(crate) fn inherited_stream(place: &Path) -> Option<io::Result<File>> {
    let descriptor = place.file_name()?.to_str()?.parse().ok()?;
    let is_parent = |folder| fs::canonicalize(folder).ok().as_deref() == place.parent();
    let folders = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
    (folders.into_iter().any(is_parent)).then(|| writable(descriptor))
}

fn writable(descriptor: RawFd) -> io::Result<File> {
    let stream = File::from(ecpp_lanes::process::duplicate(descriptor)?);
    if !fcntl_getfl(&stream)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::other("it is open only for reading"));
    }
    Ok(stream)
}

/// Devices are files here, and their type tells them.
pub(crate) fn names_a_device(_: &Path) -> bool {
    false
}

pub(crate) fn is_on_disk(stream: &File) -> bool {
    stream.metadata().is_ok_and(|found| found.is_file())
}

pub(crate) fn is_fifo(kind: FileType) -> bool {
    kind.is_fifo()
}

/// Asks without opening the file.
pub(crate) fn ensure_may_write(path: &Path) -> io::Result<()> {
    Ok(access(path, Access::WRITE_OK)?)
}

/// Why a rename over this file would fail, if it would.
pub(crate) fn protection(target: &Path) -> Option<&'static str> {
    // `rmdir` never removes a file, but Linux first asks what `rename` will.
    let refusal = Errno::from_io_error(&fs::remove_dir(target).err()?);
    (refusal == Some(Errno::PERM))
        .then_some("it is another user's in a sticky folder, or immutable")
}

/// Gives a file the group and the owner of another, as far as we may.
pub(crate) fn copy_owner(from: &Metadata, to: &File) {
    let _ = fchown(to, None, Some(from.gid()));
    let _ = fchown(to, Some(from.uid()), None);
}
