//! The members of zip and tar files.
//!
//! A zip file or a plain tar file on disk is read in place. What is compressed as a whole, or lies
//! in another archive, cannot be read from the middle, and is held in memory.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use tar::EntryType;
use zip::ZipArchive;

use super::bytes::{Bytes, Handle, Store};
use super::compression::Compression;
use super::{Contents, HIDDEN, Met, What, is_hidden_part};

// The limits are for one file on disk, with all the archives in it.
const MOST_ENTRIES: usize = 250_000;
const MOST_NESTED: usize = 4;
/// How many times larger it may become, past [`FREE_BYTES`]. Digits shrink about twofold.
const MOST_GROWTH: u64 = 100;
const FREE_BYTES: u64 = 64 << 20;
/// This one is for a whole walk.
const MOST_HELD_BYTES: u64 = 2 << 30;

/// A tar file is made of blocks of this size, and the first tells the kind of any file.
const BLOCK: u64 = 512;
/// Gzip data of this size holds that block.
const GZIP_HEAD: u64 = 4096;
const LINK: &str = "a link in an archive";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Zip,
    Tar,
    Compressed(Compression),
}

impl Kind {
    fn of(bytes: &Bytes) -> io::Result<Option<Self>> {
        let kind = Self::of_head(&bytes.head(BLOCK)?);
        if kind != Some(Self::Compressed(Compression::Gzip)) {
            return Ok(kind);
        }
        // Every reader takes gzipped text as it is, and names any damage to it.
        let (packed, mut head) = (bytes.head(GZIP_HEAD)?, [0; BLOCK as usize]);
        Compression::Gzip.copy(&packed[..], &mut &mut head[..]).ok();
        Ok(Self::of_head(&head).and(kind))
    }

    fn of_head(head: &[u8]) -> Option<Self> {
        match head {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) => Some(Self::Tar),
            _ => Compression::of(head).map(Self::Compressed),
        }
    }
}

/// Whether this is a plain file that a walk would enter.
pub fn is_archive(path: &Path) -> bool {
    let kind = Bytes::of_file(path).and_then(|bytes| Kind::of(&bytes));
    kind.is_ok_and(|kind| kind.is_some())
}

/// What a file on disk holds: itself, unless it is an archive. `held` counts the bytes in memory.
pub fn members(path: &Path, held: &mut u64) -> io::Result<Vec<Met>> {
    let bytes = Bytes::of_file(path)?;
    let mut unpacking = Unpacking {
        met: Vec::new(),
        entries: 0,
        growth_left: allowed_growth(bytes.size()),
        held: *held,
    };
    unpacking.visit(path.to_owned(), bytes, 0)?;
    *held = unpacking.held;
    Ok(unpacking.met)
}

struct Unpacking {
    met: Vec<Met>,
    entries: usize,
    growth_left: u64,
    held: u64,
}

impl Unpacking {
    /// A damaged archive is unreadable as a whole. One past a limit makes the outermost so.
    fn visit(&mut self, path: PathBuf, bytes: Bytes, depth: usize) -> io::Result<()> {
        let before = self.met.len();
        let what = match self.enter(&path, bytes, depth) {
            Ok(None) => return Ok(()),
            Ok(Some(bytes)) => What::File(Contents(bytes)),
            Err(error) if error.kind() == ErrorKind::QuotaExceeded => return Err(error),
            Err(error) => What::Unreadable(ecpp_certificate_format::printable(&error.to_string())),
        };
        self.met.truncate(before);
        self.met.push(Met { path, what });
        Ok(())
    }

    /// Gives the bytes back if they are no archive.
    fn enter(&mut self, path: &Path, bytes: Bytes, depth: usize) -> io::Result<Option<Bytes>> {
        let Some(kind) = Kind::of(&bytes)? else {
            return Ok(Some(bytes));
        };
        if depth == MOST_NESTED {
            return Err(over(MOST_NESTED, "archives, one inside another"));
        }
        let entered = match (kind, self.store(bytes)?) {
            (Kind::Zip, store) => self.zip(path, store, depth + 1),
            (Kind::Tar, store) => self.tar(path, store, depth + 1),
            (Kind::Compressed(how), store) => self.compressed(path, &store, how, depth + 1),
        };
        entered.map(|()| None).map_err(|error| match error.kind() {
            ErrorKind::QuotaExceeded => error,
            _ => io::Error::other(format!("the archive is damaged or cut off ({error})")),
        })
    }

    fn zip(&mut self, path: &Path, store: Store, depth: usize) -> io::Result<()> {
        // The clone is closed.
        let archive = Arc::new(ZipArchive::new(Handle::new(store))?.clone());
        if archive.has_duplicate_names() {
            return Err(io::Error::other("two of its files have one name"));
        }
        let members = (0..archive.len()).map(|index| archive.by_index_data(index));
        let members = members.collect::<Result<Vec<_>, _>>()?;
        self.count(members.len())?;
        for member in &members {
            self.grow(member.size())?;
        }
        for (index, member) in members.iter().enumerate() {
            // Some of Windows' tools write the other slash.
            let name = PathBuf::from(member.name()?.replace('\\', "/"));
            let (archive, size) = (archive.clone(), member.size());
            let bytes = Bytes::Zipped {
                archive,
                index,
                size,
            };
            if !(member.is_dir() && size == 0) {
                self.member(path, &name, (!member.is_symlink()).then_some(bytes), depth)?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, path: &Path, store: Store, depth: usize) -> io::Result<()> {
        let mut archive = tar::Archive::new(store.open()?);
        // Tar files may have been joined.
        archive.set_ignore_zeros(true);
        let mut end = 0;
        for entry in archive.entries_with_seek()? {
            let entry = entry?;
            self.count(1)?;
            let (of, start, size) = (store.clone(), entry.raw_file_position(), entry.size());
            end = start.saturating_add(size);
            let bytes = match entry.header().entry_type() {
                EntryType::Directory | EntryType::XGlobalHeader => continue,
                EntryType::Link | EntryType::Symlink => None,
                EntryType::Regular | EntryType::Continuous => Some(Bytes::Part { of, start, size }),
                _ => {
                    let what = What::Unreadable("not a plain file or a folder".to_owned());
                    let path = inside(path, &entry.path()?);
                    self.met.push(Met { path, what });
                    continue;
                }
            };
            self.member(path, &entry.path()?, bytes, depth)?;
        }
        // Only the empty block at the end shows that no member was cut away.
        match store.size().saturating_sub(end) >= BLOCK {
            true => Ok(()),
            false => Err(io::Error::other("it has no end mark")),
        }
    }

    /// Unless it is a tar file, what was compressed is the one member.
    fn compressed(
        &mut self,
        path: &Path,
        store: &Store,
        how: Compression,
        depth: usize,
    ) -> io::Result<()> {
        let store = self.decompress(store, how)?;
        let bytes = Bytes::Whole(store.clone());
        match Kind::of(&bytes)? {
            Some(Kind::Tar) => self.tar(path, store, depth),
            _ => self.visit(
                path.join(path.file_stem().unwrap_or_default()),
                bytes,
                depth,
            ),
        }
    }

    /// A link has no bytes.
    fn member(
        &mut self,
        archive: &Path,
        name: &Path,
        bytes: Option<Bytes>,
        depth: usize,
    ) -> io::Result<()> {
        let path = inside(archive, name);
        let what = match bytes {
            _ if name.components().any(is_hidden_part) => What::PassedOver(HIDDEN),
            Some(bytes) => return self.visit(path, bytes, depth),
            None => What::PassedOver(LINK),
        };
        self.met.push(Met { path, what });
        Ok(())
    }

    fn store(&mut self, bytes: Bytes) -> io::Result<Store> {
        if let Bytes::Whole(store) = bytes {
            return Ok(store);
        }
        self.hold(bytes.size())?;
        let mut whole = Vec::new();
        bytes.open()?.read_to_end(&mut whole)?;
        Ok(Store::Memory(whole.into()))
    }

    fn decompress(&mut self, store: &Store, how: Compression) -> io::Result<Store> {
        let read = Cell::new(0);
        let mut source = BufReader::new(Counted(store.open()?, &read));
        let mut out = Output {
            unpacking: self,
            read: &read,
            bytes: Vec::new(),
        };
        // Tapes and block devices pad the last stream with zeros.
        while source.fill_buf()?.iter().any(|&byte| byte != 0) {
            how.copy(&mut source, &mut out)?;
        }
        out.bytes.shrink_to_fit();
        Ok(Store::Memory(out.bytes.into()))
    }

    fn count(&mut self, entries: usize) -> io::Result<()> {
        self.entries += entries;
        let is_within = self.entries <= MOST_ENTRIES;
        (is_within.then_some(())).ok_or_else(|| over(MOST_ENTRIES, "entries"))
    }

    fn grow(&mut self, bytes: u64) -> io::Result<()> {
        self.growth_left = (self.growth_left.checked_sub(bytes)).ok_or_else(too_much_growth)?;
        Ok(())
    }

    fn hold(&mut self, bytes: u64) -> io::Result<()> {
        self.held = self.held.saturating_add(bytes);
        let units = "bytes that one run holds in memory: unpack it first";
        ((self.held <= MOST_HELD_BYTES).then_some(())).ok_or_else(|| over(MOST_HELD_BYTES, units))
    }
}

/// The path of a member, which starts with the archive's even if its name starts with a slash.
fn inside(archive: &Path, name: &Path) -> PathBuf {
    let is_kept = |part: &Component| matches!(part, Component::Normal(_) | Component::ParentDir);
    archive.join(PathBuf::from_iter(name.components().filter(is_kept)))
}

fn allowed_growth(bytes: u64) -> u64 {
    bytes.saturating_mul(MOST_GROWTH).saturating_add(FREE_BYTES)
}

fn too_much_growth() -> io::Error {
    over(MOST_GROWTH, "bytes for each compressed byte")
}

fn over(limit: impl std::fmt::Display, units: &str) -> io::Error {
    let message = format!("the archive is over the limit of {limit} {units}");
    io::Error::new(ErrorKind::QuotaExceeded, message)
}

struct Counted<'a, R>(R, &'a Cell<u64>);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.update(|read| read + count as u64);
        Ok(count)
    }
}

/// Growth is also held against what has been read so far, so a bomb stops near its start.
struct Output<'a> {
    unpacking: &'a mut Unpacking,
    read: &'a Cell<u64>,
    bytes: Vec<u8>,
}

impl Write for Output<'_> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.unpacking.grow(buffer.len() as u64)?;
        self.unpacking.hold(buffer.len() as u64)?;
        match self.bytes.len() as u64 <= allowed_growth(self.read.get()) {
            true => self.bytes.write(buffer),
            false => Err(too_much_growth()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
