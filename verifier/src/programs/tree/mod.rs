//! The files in folders and archives, to any depth. Nothing is unpacked to disk.

mod archive;
mod bytes;
mod compression;

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use ecpp_certificate_format::limits;

pub use archive::is_archive;
use bytes::Bytes;

const HIDDEN: &str = "its name starts with a dot";

/// What a walk meets.
pub struct Met {
    /// For a member of an archive this goes on from the archive's path: `work.zip/inputs/7.in`.
    /// It is then only a name, which may have `..` in it.
    pub path: PathBuf,
    /// What is there.
    pub what: What,
}

/// Every name that a walk meets is one of these, or else a folder or an archive that it enters.
pub enum What {
    /// A plain file.
    File(Contents),
    /// Something hidden, or a link to what has another name, with the reason.
    PassedOver(&'static str),
    /// A file, folder or archive that cannot be read, with the cause. It may hide anything.
    Unreadable(String),
}

/// The bytes of a file on disk or in an archive. It is cheap to clone, and holds no file open.
#[derive(Clone)]
pub struct Contents(Bytes);

impl Contents {
    /// Those of a file on disk.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        Bytes::of_file(path).map(Self)
    }

    /// Reads them from the start, as often as it is called. Too many are refused unread.
    pub fn open(&self) -> io::Result<impl Read + Send + use<>> {
        if self.size() > limits::BYTES as u64 {
            let cause = format!("over the limit of {} bytes", limits::BYTES);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        self.0.open()
    }

    /// How many there are.
    pub fn size(&self) -> u64 {
        self.0.size()
    }
}

/// Everything in the places, which are files, folders or archives: those of a folder in the order
/// of their names, and those of an archive as they are stored. Linked folders come last.
pub fn walk(places: &[impl AsRef<Path>]) -> Vec<Met> {
    let mut walk = Walk::default();
    for place in places {
        walk.visit(place.as_ref());
        // So a folder goes by its own name if it has one in the tree.
        while let Some(link) = walk.links.pop_front() {
            walk.visit(&link);
        }
    }
    walk.met
}

/// Whether the last part of a path starts with a dot.
pub fn is_hidden(path: &Path) -> bool {
    path.components().next_back().is_some_and(is_hidden_part)
}

fn is_hidden_part(part: Component) -> bool {
    matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b"."))
}

#[derive(Default)]
struct Walk {
    met: Vec<Met>,
    /// The real paths of the folders that were entered.
    folders: HashSet<PathBuf>,
    /// Links to folders, still to follow.
    links: VecDeque<PathBuf>,
    /// The bytes of archives that are in memory.
    held: u64,
}

impl Walk {
    fn visit(&mut self, path: &Path) {
        let visited = match path.is_dir() {
            true => self.enter(path),
            false => archive::members(path, &mut self.held).map(|met| self.met.extend(met)),
        };
        if let Err(error) = visited {
            self.note(path, What::Unreadable(error.to_string()));
        }
    }

    fn enter(&mut self, folder: &Path) -> io::Result<()> {
        let real = fs::canonicalize(folder)?;
        if !self.folders.insert(real.clone()) {
            self.note(folder, What::PassedOver("this folder was read already"));
            return Ok(());
        }
        let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name()));
        for name in names.collect::<io::Result<BTreeSet<_>>>()? {
            let entry = folder.join(name);
            if is_hidden(&entry) {
                self.note(&entry, What::PassedOver(HIDDEN));
            } else if !(entry.is_symlink() && entry.is_dir()) {
                self.visit(&entry);
            } else if fs::canonicalize(&entry).is_ok_and(|target| real.starts_with(target)) {
                self.note(&entry, What::PassedOver("a link to a folder that holds it"));
            } else {
                self.links.push_back(entry);
            }
        }
        Ok(())
    }

    fn note(&mut self, path: &Path, what: What) {
        let path = path.to_owned();
        self.met.push(Met { path, what });
    }
}
