//! Checked steps, saved in a folder.
//!
//! Each run appends to a `.steps` file of its own, so runs may share a folder, and copying files
//! merges folders. A line is `v2`, the revision of the kernel's rules, and the SHA-256 of a claim
//! that holds by them. A damaged line is the hash of no claim, so its step is checked again.

use std::collections::HashSet;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant, SystemTime};

use ecpp_kernel::RULES_REVISION;
use ecpp_verifier::Memory;
use ecpp_verifier::programs::show;

use crate::warn;

const EXTENSION: &str = "steps";
/// More than any line has.
const LINE_BYTES: u64 = 128;
/// A power cut loses the steps that passed within so long of the last sync.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

pub struct Checkpoint {
    folder: PathBuf,
    /// The hashes that earlier runs wrote under the present rules.
    saved: HashSet<String>,
    log: Mutex<Log>,
}

enum Log {
    Unopened,
    Open { file: File, synced: Instant },
    Failed,
}

impl Checkpoint {
    pub fn open(folder: &Path) -> Result<Self, String> {
        let entries = fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder));
        let entries = entries
            .map_err(|error| format!("{}: cannot use this checkpoint: {error}", show(folder)))?;
        let (mut saved, mut outdated) = (HashSet::new(), HashSet::new());
        for path in entries.flatten().map(|entry| entry.path()) {
            let is_log = path.extension().is_some_and(|end| end == EXTENSION) && path.is_file();
            if is_log && let Err(error) = load(&path, &mut saved, &mut outdated) {
                warn(&format!("{}: cannot read it: {error}", show(&path)));
            }
        }
        if let count @ 1.. = outdated.difference(&saved).count() {
            let cause = "were saved under another revision of the rules, and do not count";
            warn(&format!("{}: some steps ({count}) {cause}", show(folder)));
        }
        Ok(Self {
            folder: folder.to_owned(),
            saved,
            log: Mutex::new(Log::Unopened),
        })
    }

    /// The folder, safe to print.
    pub fn name(&self) -> String {
        show(&self.folder)
    }

    /// As a memory for one proof, which tells how many steps it has just saved.
    pub fn memory(&self, on_saved: impl Fn(usize) + Sync) -> impl Memory {
        Counting(self, on_saved)
    }

    /// Whether the steps are saved. The first failure is a warning, and the check goes on.
    fn save(&self, steps: &[[u8; 32]]) -> bool {
        let line = |step| format!("v2 rules-{RULES_REVISION} {}\n", hash(step));
        let lines: String = steps.iter().map(line).collect();
        let mut log = self.log.lock().expect("no thread has panicked");
        if let Err(error) = self.append(&mut log, &lines) {
            *log = Log::Failed;
            let folder = self.name();
            warn(&format!("{folder}: no more steps are saved: {error}"));
        }
        !matches!(*log, Log::Failed)
    }

    fn append(&self, log: &mut Log, lines: &str) -> io::Result<()> {
        if let Log::Unopened = log {
            let unique = RandomState::new().hash_one(SystemTime::now());
            let file = File::create_new(self.folder.join(format!("{unique:016x}.{EXTENSION}")))?;
            let synced = Instant::now();
            *log = Log::Open { file, synced };
        }
        if let Log::Open { file, synced } = log {
            file.write_all(lines.as_bytes())?;
            if synced.elapsed() > SYNC_INTERVAL {
                file.sync_data()?;
                *synced = Instant::now();
            }
        }
        Ok(())
    }
}

struct Counting<'a, F>(&'a Checkpoint, F);

impl<F: Fn(usize) + Sync> Memory for Counting<'_, F> {
    fn recalls(&self, step: &[u8; 32]) -> bool {
        self.0.saved.contains(&hash(step))
    }

    fn remember(&self, steps: &[[u8; 32]]) {
        if self.0.save(steps) {
            self.1(steps.len());
        }
    }
}

fn hash(step: &[u8; 32]) -> String {
    step.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn load(
    path: &Path,
    saved: &mut HashSet<String>,
    outdated: &mut HashSet<String>,
) -> io::Result<()> {
    let (mut reader, mut line) = (BufReader::new(File::open(path)?), Vec::new());
    while (reader.by_ref().take(LINE_BYTES)).read_until(b'\n', &mut line)? > 0 {
        match str::from_utf8(&line).ok().and_then(parse) {
            Some((RULES_REVISION, hash)) => saved.insert(hash.to_owned()),
            Some((_, hash)) => outdated.insert(hash.to_owned()),
            None => false,
        };
        line.clear();
    }
    Ok(())
}

/// The revision and the hash. Version 1 was written under the first rules alone.
fn parse(line: &str) -> Option<(u32, &str)> {
    match line.trim_end().split_once(' ')? {
        ("v1", hash) => Some((1, hash)),
        ("v2", rest) => {
            let (revision, hash) = rest.strip_prefix("rules-")?.split_once(' ')?;
            Some((revision.parse().ok()?, hash))
        }
        _ => None,
    }
}
