//! Files on Windows.
//!
//! A handle that is open only to append can be neither locked nor cut here, and a locked file
//! cannot be read through another handle. The checkpoints ask for none of that on any system.

use std::fs::{self, File, FileType, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::{self, Component, Path, Prefix};

use winapi_util::{AsHandleRef, Handle};

use super::FileId;

impl FileId {
    pub fn at(path: &Path) -> io::Result<Self> {
        Self::behind(Handle::from_path_any(path)?)
    }

    pub fn of(file: &File) -> io::Result<Self> {
        Self::behind(file)
    }

    fn behind(handle: impl AsHandleRef) -> io::Result<Self> {
        let found = winapi_util::file::information(handle)?;
        Ok(Self {
            device: found.volume_serial_number(),
            number: found.file_index(),
        })
    }
}

pub(crate) fn standard_input() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn standard_output() -> io::Result<File> {
    (io::stdout().as_handle().try_clone_to_owned()).map(File::from)
}

/// No path names a handle.
pub(crate) fn inherited_stream(_: &Path) -> Option<io::Result<File>> {
    None
}

/// `NUL`, `CON` and `\\.\pipe\name` are in no folder, and have no type to ask for.
pub(crate) fn names_a_device(path: &Path) -> bool {
    path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(prefix)) => matches!(prefix.kind(), Prefix::DeviceNS(_)),
        _ => false,
    })
}

pub(crate) fn is_on_disk(stream: &File) -> bool {
    winapi_util::file::typ(stream).is_ok_and(|kind| kind.is_disk())
}

/// Opening a pipe waits for no reader here.
pub(crate) fn is_fifo(_: FileType) -> bool {
    false
}

pub(crate) fn ensure_may_write(path: &Path) -> io::Result<()> {
    protection(path).map_or(Ok(()), |reason| Err(io::Error::other(reason)))
}

/// Why a rename over this file would fail, if it would.
pub(crate) fn protection(target: &Path) -> Option<&'static str> {
    let permissions = fs::metadata(target).ok()?.permissions();
    permissions.readonly().then_some("it is marked read-only")
}

/// A new file inherits its rights from its folder.
pub(crate) fn copy_owner(_: &Metadata, _: &File) {}
