//! Where the bytes of a file are, so that they can be read again.

use std::fs;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

#[derive(Clone)]
pub enum Bytes {
    Whole(Store),
    /// A member of a tar file.
    Part {
        of: Store,
        start: u64,
        size: u64,
    },
    Zipped {
        archive: Arc<ZipArchive<Handle>>,
        index: usize,
        size: u64,
    },
}

/// Bytes that can be read from any place.
#[derive(Clone)]
pub enum Store {
    Disk { path: Arc<Path>, size: u64 },
    Memory(Arc<Vec<u8>>),
}

pub trait Seekable: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Seekable for T {}

impl Bytes {
    /// The file must be a plain one: a pipe could block for ever.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        let (path, size) = (path.into(), metadata.len());
        match metadata.is_file() {
            true => Ok(Self::Whole(Store::Disk { path, size })),
            false => Err(io::Error::other("not a plain file or a folder")),
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Whole(store) => store.size(),
            Self::Part { size, .. } | Self::Zipped { size, .. } => *size,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        match self {
            Self::Zipped { archive, index, .. } => {
                let mut bytes = Vec::new();
                let mut archive = ZipArchive::clone(archive);
                let member = archive.by_index(*index)?;
                member.take(self.size() + 1).read_to_end(&mut bytes)?;
                match bytes.len() as u64 == self.size() {
                    true => Ok(Box::new(Cursor::new(bytes))),
                    false => Err(io::Error::other("its size is not what the zip file says")),
                }
            }
            Self::Part { of, start, size } => {
                let mut reader = of.open()?;
                reader.seek(SeekFrom::Start(*start))?;
                Ok(Box::new(reader.take(*size)))
            }
            Self::Whole(store) => Ok(store.open()?),
        }
    }

    /// So many of the first bytes, without the cost of the rest.
    pub fn head(&self, count: u64) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        if let Self::Zipped { archive, index, .. } = self {
            let mut archive = ZipArchive::clone(archive);
            archive.by_index(*index)?.take(count).read_to_end(&mut head)
        } else {
            self.open()?.take(count).read_to_end(&mut head)
        }?;
        Ok(head)
    }
}

impl Store {
    pub fn size(&self) -> u64 {
        match self {
            Self::Disk { size, .. } => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Seekable>> {
        Ok(match self {
            Self::Disk { path, .. } => Box::new(BufReader::new(fs::File::open(path)?)),
            Self::Memory(bytes) => Box::new(Cursor::new(Shared(bytes.clone()))),
        })
    }
}

struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// A store that is opened when it is first read. A clone starts closed, so thousands of zip files
/// can be kept, and threads read one of them side by side.
pub struct Handle {
    store: Store,
    reader: Option<Box<dyn Seekable>>,
}

impl Handle {
    pub fn new(store: Store) -> Self {
        let reader = None;
        Self { store, reader }
    }

    fn reader(&mut self) -> io::Result<&mut dyn Seekable> {
        let reader = self.reader.take().map_or_else(|| self.store.open(), Ok)?;
        Ok(self.reader.insert(reader).as_mut())
    }
}

impl Clone for Handle {
    fn clone(&self) -> Self {
        Self::new(self.store.clone())
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader()?.read(buffer)
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader()?.seek(to)
    }
}
