//! A folder that lets a killed run carry on.
//!
//! The journal records each link, cut and witness as it is found. One lost link would orphan all
//! the work after it, so the journal is kept twice. The memo holds the search for the next
//! link, and the notes hold the other work on the links so far.

mod folder;
mod holder;
mod lock;
mod log;
mod memo;
mod merge;
mod notes;
mod record;
mod replay;
mod status;
mod syncer;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use rug::Integer;

use crate::binary::Binary;
use crate::error::Error;
use crate::files::remove_drafts;
use crate::observer::Observer;
use crate::proof::{Digest, Link, OpenStep, Unfinished, Witness};
use crate::settings::Allowed;
use folder::JOURNALS;
pub(crate) use folder::{checkpoints_in, factor_folder, has_journal, is_own_file, remove};
pub(crate) use holder::Liveness;
use lock::Lock;
pub(crate) use lock::{is_held, is_in_use};
use log::{Contents, Log};
pub(crate) use memo::{Keys, Memo};
use notes::Notes;
use record::{Hex, Record, VERSION};
use replay::Replay;
pub(crate) use status::{Status, number_in};

/// A checkpoint folder, held by this run until it is dropped.
pub(crate) struct Checkpoint {
    folder: PathBuf,
    journal: Mutex<Journal>,
    memo: Arc<Memo>,
    /// What had our names before there was a journal. Even an empty file is then the user's.
    not_ours: Vec<PathBuf>,
    lock: Lock,
}

struct Journal {
    log: Log,
    notes: Notes,
    /// The record number of each link of the chain.
    links: Vec<u64>,
}

/// What earlier runs left.
#[derive(Default)]
pub(crate) struct Saved {
    pub proof: Unfinished,
    /// What was found damaged, in words for the user.
    pub damage: Vec<String>,
    /// Why the folder could not be locked, if its file system has no locks.
    pub unlocked: Option<String>,
    /// What else the user should know, each in a whole sentence.
    pub warnings: Vec<String>,
}

impl Checkpoint {
    /// Opens or creates the checkpoint of a proof of n. A folder that is refused is not changed.
    pub fn open(folder: &Path, n: &Integer, allowed: Allowed) -> Result<(Self, Saved), Error> {
        let read = || {
            let mut contents = Contents::read(folder, &JOURNALS)?;
            let replay =
                replay(&mut contents, n, allowed).map_err(|reason| refusal(folder, reason))?;
            Ok::<_, Error>((contents, replay))
        };
        // Once before the lock, whose file is a change to the folder, and once under it.
        let (_, earlier) = read()?;
        let mut not_ours = folder::named_as_ours(folder);
        not_ours.retain(|_| !earlier.started);
        let lock = Lock::take(folder)?;
        remove_drafts(folder);
        let (contents, mut replay) = read()?;

        let mut damage = contents.damage();
        if replay.lost_records > 0 {
            let (folder, lost) = (folder.display(), replay.lost_records);
            damage.push(format!(
                "{folder} is damaged: neither journal has {lost} of the records"
            ));
        }
        let doubt = |doubt| format!("{doubt}; going on, but if it still is, stop one of the two");
        let mut warnings = Vec::from_iter(lock.doubt.as_ref().map(doubt));
        for path in [memo::FILE, notes::CHECKED, holder::FILE].map(|name| folder.join(name)) {
            if folder::is_foreign(&path) {
                let path = path.display();
                warnings.push(format!(
                    "{path} is not ours, and is left alone; going on without it"
                ));
            }
        }
        if contents.is_mixed {
            warnings.push(format!(
                "the journals in {} are of different runs; going on with the longest chain in them",
                folder.display()
            ));
            // First, as the notes would name other links in the new journal.
            Notes::forget_all(folder)?;
        }
        let mut log = contents.into_log()?;
        if !replay.started {
            log.append(&Record::Start {
                version: VERSION,
                n: Hex(n.clone()),
            })?;
        }
        let (memo, memo_damage) = Memo::open(folder)?;
        damage.extend(memo_damage);
        let notes = Notes::read(folder, &replay.links, &mut replay.proof.chain)?;
        damage.extend(notes.damage());
        let notes = Notes::open(folder, notes)?;
        let saved = Saved {
            proof: replay.proof,
            damage,
            unlocked: lock.unsupported.clone(),
            warnings,
        };
        let checkpoint = Self {
            folder: folder.to_owned(),
            journal: Mutex::new(Journal {
                log,
                notes,
                links: replay.links,
            }),
            memo: Arc::new(memo),
            not_ours,
            lock,
        };
        Ok((checkpoint, saved))
    }

    /// Frees the folder for another number, once this one has turned out not to be prime.
    pub fn discard(self) {
        drop(self.journal);
        let mut spared = self.not_ours;
        spared.retain(|path| path.metadata().is_ok_and(|found| found.len() == 0));
        // At worst a file stays, and the next run says whose it is.
        let _ = folder::empty(&self.folder, self.lock, &spared);
    }

    pub fn memo(&self) -> Arc<Memo> {
        Arc::clone(&self.memo)
    }

    fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().expect("no panic while saving")
    }
}

impl Observer for Checkpoint {
    fn link_found(&self, depth: usize, link: &Link) -> Result<(), Error> {
        let mut journal = self.journal();
        let number = journal.log.append(&Record::link(depth, link))?;
        journal.links.truncate(depth);
        journal.links.push(number);
        self.memo.start_step()
    }

    fn chain_cut(&self, length: usize) -> Result<(), Error> {
        let mut journal = self.journal();
        if length >= journal.links.len() {
            return Ok(());
        }
        journal.log.append(&Record::Cut { length })?;
        for link in journal.links.split_off(length) {
            journal.notes.forget_floors(link);
        }
        self.memo.start_step()
    }

    fn floors_found(&self, depth: usize, roots: &[Binary]) -> Result<(), Error> {
        let journal = self.journal();
        journal.notes.set_floors(journal.links[depth], roots)
    }

    fn witness_found(&self, depth: usize, witness: &Witness) -> Result<(), Error> {
        let mut journal = self.journal();
        let link = journal.links[depth];
        journal.log.append(&Record::witness(link, witness))?;
        journal.notes.forget_floors(link);
        Ok(())
    }

    fn step_checked(&self, depth: usize, digest: &Digest) -> Result<(), Error> {
        let journal = &mut *self.journal();
        journal.notes.add_checked(journal.links[depth], digest)
    }
}

/// Fails with the reason why the journal is not for this run.
fn replay(contents: &mut Contents, n: &Integer, allowed: Allowed) -> Result<Replay, String> {
    let replay = Replay::of(contents, Some(n))?;
    let needs_more = |step: &OpenStep| !allowed.admits(&step.link);
    match replay.proof.chain.iter().position(needs_more) {
        Some(index) => Err(format!(
            "this format cannot express its step {}; resume in Primo's format and without \
             --elliptic, or use another folder",
            index + 1
        )),
        None => Ok(replay),
    }
}

fn refusal(folder: &Path, reason: String) -> Error {
    Error::CheckpointRefused {
        folder: folder.to_owned(),
        reason,
    }
}
