//! An append-only list of numbered records, kept in one or more copies.
//!
//! A record is one line: a checksum of the rest of the line, its number, and JSON. Appending only
//! reaches the kernel, which is enough against a killed process; a second thread syncs.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::folder::{is_foreign, is_gone};
use super::syncer::Syncer;
use crate::error::Error;
use crate::files::{Durability, write_atomically};
use crate::number::checksum;

/// The extension under which a damaged copy is kept.
const DAMAGED: &str = "damaged";

/// Records that follow one another faster than this share a sync.
const SYNC_INTERVAL: Duration = Duration::from_millis(500);

/// What the copies of a log hold between them.
pub(super) struct Contents {
    folder: PathBuf,
    copies: Vec<Replica>,
    /// The JSON of each record that is whole in some copy.
    records: BTreeMap<u64, String>,
    /// Whether two whole records differ under one number, which takes two runs.
    pub is_mixed: bool,
    /// Files that have the name of a copy and are not ours. They are neither read nor written.
    pub foreign: Vec<PathBuf>,
}

struct Replica {
    path: PathBuf,
    whole_records: Vec<(u64, String)>,
    /// The numbers of the lines that fail their checksum, an unfinished last line aside.
    damaged_lines: Vec<usize>,
    torn: bool,
}

impl Contents {
    /// Reads the copies, and changes nothing.
    pub fn read(folder: &Path, names: &[&str]) -> Result<Self, Error> {
        let paths = names.iter().map(|name| folder.join(name));
        let (mut foreign, own): (Vec<_>, Vec<_>) = paths.partition(|path| is_foreign(path));
        let copies = own.into_iter().map(Replica::read);
        let mut copies = copies.collect::<Result<Vec<_>, _>>()?;
        // We wrote the twin of a copy that is ours, whatever has become of it.
        if copies.iter().any(|copy| !copy.whole_records.is_empty()) {
            for path in foreign.extract_if(.., |path| path.is_file()) {
                let mut copy = Replica::read(path)?;
                copy.damaged_lines
                    .extend(copy.damaged_lines.is_empty().then_some(1));
                copies.push(copy);
            }
        }
        let (mut records, mut is_mixed) = (BTreeMap::new(), false);
        for (number, json) in copies.iter().flat_map(|copy| &copy.whole_records) {
            is_mixed |= records.entry(*number).or_insert_with(|| json.clone()) != json;
        }
        Ok(Self {
            folder: folder.to_owned(),
            copies,
            records,
            is_mixed,
            foreign,
        })
    }

    /// Every whole record of every copy, with the index of the copy and its own number.
    pub fn records_by_copy<R: DeserializeOwned>(
        &self,
    ) -> impl Iterator<Item = (usize, u64, serde_json::Result<R>)> {
        self.copies.iter().enumerate().flat_map(|(index, copy)| {
            let records = copy.whole_records.iter();
            records.map(move |(number, json)| (index, *number, serde_json::from_str(json)))
        })
    }

    /// Puts other records in the place of those that were read.
    pub fn replace(&mut self, records: &[impl Serialize]) {
        self.records = (0..).zip(records.iter().map(json)).collect();
    }

    /// The whole records in order, each with its number.
    pub fn records<R: DeserializeOwned>(
        &self,
    ) -> impl Iterator<Item = (u64, serde_json::Result<R>)> {
        let parse = |(&number, json): (&u64, &String)| (number, serde_json::from_str(json));
        self.records.iter().map(parse)
    }

    pub fn count(&self) -> usize {
        self.records.len()
    }

    /// What is wrong with the copies, beyond what an interrupted write explains.
    pub fn damage(&self) -> Vec<String> {
        let describe = |copy: &Replica| {
            let path = copy.path.display();
            let missing = self.records.len().saturating_sub(copy.whole_records.len());
            match copy.damaged_lines[..] {
                [] if missing > 1 && !self.is_mixed => {
                    Some(format!("{path} is damaged: {missing} records are missing"))
                }
                [] => None,
                [line] => Some(format!("{path} is damaged at line {line}")),
                [first, .., last] => Some(format!("{path} is damaged at lines {first} to {last}")),
            }
        };
        self.copies.iter().filter_map(describe).collect()
    }

    /// Mends each copy from the whole records, and opens them all for appending.
    pub fn into_log(self) -> Result<Log, Error> {
        let mut files = Vec::new();
        for copy in &self.copies {
            let path = &copy.path;
            let is_damaged = !copy.damaged_lines.is_empty() || self.is_mixed;
            if is_damaged && path.exists() {
                keep_copy(path)?;
            }
            if is_damaged || copy.torn || copy.whole_records.len() != self.records.len() {
                let lines = self
                    .records
                    .iter()
                    .map(|(&number, json)| line(number, json));
                write_atomically(
                    path,
                    lines.collect::<String>().as_bytes(),
                    Durability::Synced,
                )?;
            }
            let file = OpenOptions::new().create(true).append(true).open(path);
            files.push((path.clone(), file.map_err(Error::io("write", path))?));
        }
        let next = self
            .records
            .last_key_value()
            .map_or(0, |(last, _)| last.saturating_add(1));
        Ok(Log {
            folder: self.folder,
            files,
            next,
            syncer: None,
        })
    }
}

impl Replica {
    fn read(path: PathBuf) -> Result<Self, Error> {
        let bytes = match fs::read(&path) {
            Err(error) if is_gone(&error) => Vec::new(),
            result => result.map_err(Error::io("read", &path))?,
        };
        let mut copy = Self {
            path,
            whole_records: Vec::new(),
            damaged_lines: Vec::new(),
            torn: false,
        };
        for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
            copy.torn = !line.ends_with(b"\n");
            if let Some((number, json)) = parse(line) {
                copy.whole_records.push((number, json.to_owned()));
            } else if !copy.torn {
                copy.damaged_lines.push(index + 1);
            }
        }
        Ok(copy)
    }
}

/// Copies `work.log` to `work.damaged`, or if that name is taken to `work.2.damaged`, and so on.
fn keep_copy(path: &Path) -> Result<(), Error> {
    let numbered = (2..).map(|count: u64| format!("{count}.{DAMAGED}"));
    let extensions = std::iter::once(DAMAGED.to_owned()).chain(numbered);
    let mut names = extensions.map(|extension| path.with_extension(extension));
    let kept = (names.find(|name| name.symlink_metadata().is_err())).expect("names never run out");
    fs::copy(path, &kept)
        .map(drop)
        .map_err(Error::io("write", &kept))
}

/// Whether [`keep_copy`] may give this name to a copy of `log`.
pub(super) fn is_kept_copy(name: &str, log: &str) -> bool {
    let middle = name.strip_prefix(log.trim_end_matches("log"));
    let middle = middle.and_then(|rest| rest.strip_suffix(DAMAGED));
    middle.is_some_and(|it| it.is_empty() || it.trim_end_matches('.').parse::<u64>().is_ok())
}

/// The whole of a log that has a single record.
pub(super) fn only_line(record: &impl Serialize) -> String {
    line(0, &json(record))
}

/// Whether a line starts as a record does.
pub(super) fn looks_like_record(line: &[u8]) -> bool {
    let is_digit = |byte: &u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
    let Some((checksum, rest)) = line.split_at_checked(16) else {
        return false;
    };
    let digits = rest
        .iter()
        .skip(1)
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    checksum.iter().all(is_digit)
        && rest.starts_with(b" ")
        && digits > 0
        && matches!(rest[digits + 1..], [b' ', b'{' | b'[', ..])
}

/// Whether these bytes, which are all of a file, could be a first record that was torn very early.
pub(super) fn is_torn_start(bytes: &[u8]) -> bool {
    let (checksum, rest) = bytes.split_at(bytes.len().min(16));
    checksum
        .iter()
        .all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
        && b" 0 ".starts_with(rest)
}

fn json(record: &impl Serialize) -> String {
    serde_json::to_string(record).expect("records are plain data")
}

fn line(number: u64, json: &str) -> String {
    let rest = format!("{number} {json}");
    format!("{} {rest}\n", checksum(rest.as_bytes()))
}

fn parse(line: &[u8]) -> Option<(u64, &str)> {
    let (stated, rest) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let (number, json) = rest.split_once(' ')?;
    (stated == checksum(rest.as_bytes())).then_some((number.parse().ok()?, json))
}

/// A log that is open for appending. Dropping it waits for the last sync.
pub(super) struct Log {
    folder: PathBuf,
    files: Vec<(PathBuf, File)>,
    next: u64,
    syncer: Option<Syncer>,
}

impl Log {
    /// Appends a record to every copy, and returns its number.
    pub fn append(&mut self, record: &impl Serialize) -> Result<u64, Error> {
        let number = self.next;
        self.next = number.saturating_add(1);
        let line = line(number, &json(record));
        for (path, file) in &mut self.files {
            file.write_all(line.as_bytes())
                .map_err(Error::io("write", path))?;
        }
        self.request_sync()?;
        Ok(number)
    }

    pub fn clear(&mut self) -> Result<(), Error> {
        if self.next > 0 {
            for (path, _) in &self.files {
                // Windows cuts no file through a handle that appends.
                File::create(path).map_err(Error::io("write", path))?;
            }
            self.next = 0;
        }
        Ok(())
    }

    fn request_sync(&mut self) -> Result<(), Error> {
        let syncer = match self.syncer.take() {
            Some(syncer) => syncer,
            None => (self.start_syncer()).map_err(Error::io("start a thread for", &self.folder))?,
        };
        self.syncer = Some(syncer.request().map_err(Error::io("sync", &self.folder))?);
        Ok(())
    }

    fn start_syncer(&self) -> io::Result<Syncer> {
        let files = self.files.iter().map(|(_, file)| file.try_clone());
        let files = files.collect::<io::Result<_>>()?;
        Syncer::start(self.folder.clone(), files, SYNC_INTERVAL)
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        // The run has its result by now, and a failed sync takes nothing from that.
        let _ = self.syncer.take().map(Syncer::finish);
    }
}
