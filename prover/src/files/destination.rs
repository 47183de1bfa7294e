//! What a path for output leads to, and how that is written.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{self, Path, PathBuf};

use super::{Durability, draft, folder_of};
use crate::system::{self, FileId};

/// Linux follows as many.
const MOST_LINKS: usize = 40;

pub(crate) enum Destination {
    /// A regular file, new or old, by its canonical path. It is replaced atomically.
    File(PathBuf),
    /// A device, or a descriptor that the process inherited.
    Stream(File),
    /// A named pipe. It is opened only to be written, since opening waits for a reader.
    Fifo(PathBuf),
}

impl Destination {
    /// Follows symbolic links, dangling ones too.
    pub fn of(path: &Path) -> io::Result<Self> {
        if system::names_a_device(path) {
            return File::options().write(true).open(path).map(Self::Stream);
        }
        let kind = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) => Some(found.file_type()),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let target = behind_links(path)?;
        match (system::inherited_stream(&target), kind) {
            (Some(stream), _) => stream.map(Self::Stream),
            (_, Some(kind)) if system::is_fifo(kind) => Ok(Self::Fifo(path.to_owned())),
            (_, Some(kind)) if !kind.is_file() => open_in_place(path).map(Self::Stream),
            _ => Ok(Self::File(target)),
        }
    }

    /// Fails now if [`Self::write`] would fail for want of a permission.
    pub fn ensure_writable(&self) -> io::Result<()> {
        match self {
            Self::File(target) => draft::ensure_replaceable(target),
            Self::Stream(_) => Ok(()),
            Self::Fifo(path) => system::ensure_may_write(path),
        }
    }

    pub fn write(&self, content: &[u8], durability: Durability) -> io::Result<()> {
        match self {
            Self::File(target) => match draft::replace(target, content, durability) {
                // A file that is mounted by itself, as into a container, keeps its place.
                Err(error) if error.kind() == ErrorKind::ResourceBusy => {
                    write_stream(&File::create(target)?, content, durability)
                }
                result => result,
            },
            Self::Stream(stream) => write_stream(stream, content, durability),
            Self::Fifo(path) => open_in_place(path)?.write_all(content),
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Stream(stream) if stream.is_terminal())
    }

    /// What is there now, if anything.
    pub fn id(&self) -> Option<FileId> {
        match self {
            Self::File(path) | Self::Fifo(path) => FileId::at(path).ok(),
            Self::Stream(stream) => FileId::of(stream).ok(),
        }
    }
}

/// The canonical path of the last link's target, which need not exist.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let spelling = path.to_string_lossy();
        let names_a_folder =
            (spelling.strip_suffix('.').unwrap_or(&spelling)).ends_with(path::is_separator);
        let name = path.file_name().filter(|_| !names_a_folder);
        let folder = fs::canonicalize(folder_of(&path))?;
        let place = folder.join(name.ok_or(ErrorKind::NotFound)?);
        match fs::read_link(&place) {
            Ok(target) if system::inherited_stream(&place).is_none() => path = folder.join(target),
            _ => return Ok(place),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn open_in_place(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

fn write_stream(mut stream: &File, content: &[u8], durability: Durability) -> io::Result<()> {
    stream.write_all(content)?;
    // Pipes and terminals have no sync.
    if durability == Durability::Synced && system::is_on_disk(stream) {
        stream.sync_all()?;
    }
    Ok(())
}
