//! What a run has done on the steps of its chain, beyond their witnesses: the roots on the floors
//! of unfinished towers, and the claims that the verifier has accepted.
//!
//! Each note names its link by the number of that link's record in the journal. A lost note only
//! costs time. See `docs/checkpoints.md` for the format.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder::{is_foreign, named_as_ours, remove_log};
use super::log::{self, Contents, Log};
use super::record::Hex;
use crate::binary::Binary;
use crate::error::Error;
use crate::files::{Durability, write_atomically};
use crate::proof::{Digest, OpenStep};

pub(super) const CHECKED: &str = "checked.log";
const VERSION: u32 = 1;
/// Below this size a floor takes less than a tenth of a second.
const FLOORS_WORTH_SAVING_BITS: u32 = 8192;

#[derive(Serialize, Deserialize)]
struct Checked {
    version: u32,
    link: u64,
    claim: String,
}

#[derive(Serialize, Deserialize)]
struct Floors {
    version: u32,
    roots: Vec<Hex>,
}

pub(super) struct Notes {
    folder: PathBuf,
    checked: Log,
}

impl Notes {
    /// Adds the folder's notes to a chain whose links have these record numbers. It changes nothing.
    pub fn read(folder: &Path, links: &[u64], chain: &mut [OpenStep]) -> Result<Contents, Error> {
        let contents = Contents::read(folder, &[CHECKED])?;
        let notes = contents
            .records::<Checked>()
            .filter_map(|(_, note)| note.ok());
        for note in notes.filter(|note| note.version == VERSION) {
            if let Ok(depth) = links.binary_search(&note.link)
                && chain[depth].witness.is_some()
            {
                chain[depth].digest = hex::FromHex::from_hex(note.claim).ok();
            }
        }
        for (step, &link) in chain
            .iter_mut()
            .zip(links)
            .filter(|(step, _)| step.witness.is_none())
        {
            let contents = Contents::read(folder, &[&floors_name(link)])?;
            let notes = contents
                .records::<Floors>()
                .filter_map(|(_, note)| note.ok());
            let roots = notes
                .filter(|note| note.version == VERSION)
                .flat_map(|note| note.roots);
            step.floors = roots.map(|root| Binary(root.0)).collect();
        }
        Ok(contents)
    }

    /// For a journal whose records are about to get new numbers.
    pub fn forget_all(folder: &Path) -> Result<(), Error> {
        let is_note = |name: &str| name == CHECKED || is_floors_name(name);
        let mut paths = named_as_ours(folder);
        paths.retain(|path| {
            path.file_name()
                .and_then(OsStr::to_str)
                .is_some_and(is_note)
        });
        (paths.iter()).try_for_each(|path| remove_log(path).map_err(Error::io("remove", path)))
    }

    pub fn open(folder: &Path, contents: Contents) -> Result<Self, Error> {
        let (folder, checked) = (folder.to_owned(), contents.into_log()?);
        Ok(Self { folder, checked })
    }

    pub fn add_checked(&mut self, link: u64, digest: &Digest) -> Result<(), Error> {
        let (version, claim) = (VERSION, hex::encode(digest));
        self.checked
            .append(&Checked {
                version,
                link,
                claim,
            })
            .map(drop)
    }

    pub fn set_floors(&self, link: u64, roots: &[Binary]) -> Result<(), Error> {
        let path = self.folder.join(floors_name(link));
        let is_small = |root: &Binary| root.significant_bits() < FLOORS_WORTH_SAVING_BITS;
        if roots.iter().all(is_small) || is_foreign(&path) {
            return Ok(());
        }
        let roots = roots.iter().map(|root| Hex(root.0.clone())).collect();
        let floors = Floors {
            version: VERSION,
            roots,
        };
        write_atomically(
            &path,
            log::only_line(&floors).as_bytes(),
            Durability::Cached,
        )
    }

    pub fn forget_floors(&self, link: u64) {
        // Mostly there is no such file, and one that stays does no harm.
        let _ = remove_log(&self.folder.join(floors_name(link)));
    }
}

fn floors_name(link: u64) -> String {
    format!("floors-{link}.log")
}

pub(super) fn is_floors_name(name: &str) -> bool {
    let link = name
        .strip_prefix("floors-")
        .and_then(|rest| rest.strip_suffix(".log"));
    link.is_some_and(|link| link.parse::<u64>().is_ok())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use rug::Integer;

    use super::*;
    use crate::checkpoint::{Checkpoint, remove};
    use crate::format::Format;
    use crate::observer::Observer;
    use crate::proof::{Group, Link, Witness};

    #[test]
    fn floors_are_kept_until_the_witness_comes_and_a_cut_until_the_end() {
        let (folder, n) = (tempfile::tempdir().unwrap(), Integer::from(23));
        let open = || Checkpoint::open(folder.path(), &n, Format::Json.allowed()).unwrap();
        let link = |q: u32| Link {
            n: n.clone(),
            group: Group::NMinusOne,
            q: q.into(),
        };
        let roots = [
            Binary(Integer::from(1) << FLOORS_WORTH_SAVING_BITS),
            Binary(5.into()),
        ];
        let file = folder.path().join("floors-3.log");
        let (first, _) = open();
        first.link_found(0, &link(2)).unwrap();
        first.chain_cut(0).unwrap();
        first.link_found(0, &link(11)).unwrap();
        first.floors_found(0, &roots).unwrap();
        drop(first);
        assert_eq!(
            fs::read(&file).unwrap(),
            fs::read(ecpp_tests::fixture("checkpoint-1/floors-3.log")).unwrap()
        );

        let (second, saved) = open();
        assert_eq!(
            (&saved.proof.chain[0].floors[..], saved.proof.abandoned),
            (&roots[..], vec![2.into()])
        );
        second.witness_found(0, &Witness::Base(5)).unwrap();
        assert!(!file.exists());
        second.floors_found(0, &roots).unwrap();
        drop(second);
        remove(folder.path()).unwrap();
        assert!(!folder.path().exists());
    }
}
