//! A look at a checkpoint that changes nothing, and does not disturb a live run.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rug::Integer;

use super::folder::{JOURNALS, factor_folders, is_foreign, named_as_ours};
use super::holder::{self, Liveness};
use super::log::Contents;
use super::notes::Notes;
use super::replay::Replay;
use super::{lock, memo, refusal};
use crate::error::Error;
use crate::proof::Unfinished;

pub(crate) struct Status {
    pub folder: PathBuf,
    pub n: Integer,
    pub proof: Unfinished,
    pub liveness: Liveness,
    pub last_saved: Option<SystemTime>,
    /// Of the step that is being sought.
    pub saved_batches: usize,
    pub damage: Vec<String>,
    /// The proofs of factors of n − 1 and n + 1.
    pub factors: Vec<Status>,
}

impl Status {
    pub fn of(folder: &Path) -> Result<Self, Error> {
        let (
            contents,
            Replay {
                mut proof, links, ..
            },
            n,
        ) = journal(folder)?;
        let mut own = named_as_ours(folder);
        own.retain(|path| !path.ends_with(holder::FILE) && !is_foreign(path));
        let times = own
            .iter()
            .filter_map(|path| path.metadata().ok()?.modified().ok());
        // The notes of mixed journals will be dropped.
        if !contents.is_mixed {
            Notes::read(folder, &links, &mut proof.chain)?;
        }
        let liveness = lock::look(folder);
        let factors = factor_folders(folder);
        Ok(Self {
            folder: folder.to_owned(),
            n,
            proof,
            last_saved: times.max(),
            saved_batches: Contents::read(folder, &[memo::FILE])?.count(),
            damage: match liveness {
                // A live run may have added to one copy since the other was read.
                Liveness::Running(_) => Vec::new(),
                _ => contents.damage(),
            },
            liveness,
            factors: factors.iter().filter_map(|it| Self::of(it).ok()).collect(),
        })
    }
}

/// The number that a checkpoint is for.
pub(crate) fn number_in(folder: &Path) -> Result<Integer, Error> {
    journal(folder).map(|(.., n)| n)
}

fn journal(folder: &Path) -> Result<(Contents, Replay, Integer), Error> {
    let refuse = |reason: String| refusal(folder, reason);
    fs::read_dir(folder).map_err(|error| refuse(error.to_string()))?;
    let mut contents = Contents::read(folder, &JOURNALS)?;
    let mut replay = Replay::of(&mut contents, None).map_err(refuse)?;
    let n = replay.n.take();
    let n = n.ok_or_else(|| refuse("it has no journal of a proof".into()))?;
    Ok((contents, replay, n))
}
