//! Where a run keeps its checkpoint, and what the user is told about it.

use std::fs;
use std::path::{Path, PathBuf};

use rug::Integer;

use super::console::Console;
use crate::checkpoint::Saved;
use crate::files::ensure_writable;
use crate::number::{decimal_digits, file_stem};

/// A number with more digits has a checkpoint whether or not one was asked for.
const LARGE_DIGITS: usize = 2000;

pub(super) struct CheckpointFolder {
    pub path: PathBuf,
    /// Whether we chose the folder, and so remove it once it has served.
    temporary: bool,
}

impl CheckpointFolder {
    /// The folder that the user named, or else the default.
    pub fn choose(named: Option<&Path>, n: &Integer, console: Console) -> Option<Self> {
        match named {
            Some(path) => Some(Self {
                path: path.to_owned(),
                temporary: false,
            }),
            None => Self::default_for(n, console),
        }
    }

    /// A folder for n alone, among those of other numbers.
    pub fn inside(parent: &Path, n: &Integer) -> Self {
        Self {
            path: parent.join(file_stem(n)),
            temporary: true,
        }
    }

    /// A folder in the user's state folder, if n is large.
    pub fn default_for(n: &Integer, console: Console) -> Option<Self> {
        if n.is_negative() || decimal_digits(n) <= LARGE_DIGITS {
            return None;
        }
        match state_folder() {
            Ok(parent) => {
                let folder = Self::inside(&parent, n);
                console.note(&format!(
                    "keeping a checkpoint in {}",
                    folder.path.display()
                ));
                Some(folder)
            }
            Err(reason) => {
                console.alert(&format!(
                    "going on with no checkpoint ({reason}); see --checkpoint"
                ));
                None
            }
        }
    }

    /// To be called once the number's verdict is safe.
    pub fn release(&self, console: Console) {
        if self.temporary
            && let Err(error) = fs::remove_dir_all(&self.path)
        {
            console.alert(&format!("cannot remove {}: {error}", self.path.display()));
        }
    }

    pub fn advice(&self) -> String {
        format!(
            "run the same command again to resume from the checkpoint in {}",
            self.path.display()
        )
    }
}

fn state_folder() -> Result<PathBuf, String> {
    let state = dirs::state_dir().or_else(dirs::data_local_dir);
    let folder = state.ok_or("there is no home folder")?.join("ecpp");
    fs::create_dir_all(&folder)
        .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    ensure_writable(&folder.join("probe")).map_err(|error| error.to_string())?;
    Ok(folder)
}

pub(super) fn report_opening(saved: &Saved, console: Console) {
    for damage in &saved.damage {
        console.alert(&format!(
            "{damage}; going on with the records that are whole"
        ));
    }
    if !saved.chain.is_empty() {
        let finished = saved.chain.iter().filter(|(_, witness)| witness.is_some());
        let (steps, curves) = (saved.chain.len(), finished.count());
        console.note(&format!("resuming with {steps} steps and {curves} curves"));
    }
}
