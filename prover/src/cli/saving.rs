//! Where a run keeps its checkpoint, and what the user is told about it.

use std::path::{Path, PathBuf};
use std::sync::Once;

use rug::Integer;

use super::console::Console;
use super::failure::Failure;
use crate::Error;
use crate::checkpoint::{self, Saved};
use crate::files::prepare_folder;
use crate::number::{decimal_digits, file_stem};

/// A number with more digits has a checkpoint whether or not one was asked for.
const LARGE_DIGITS: usize = 2000;

pub(super) struct CheckpointFolder {
    pub path: PathBuf,
    /// Whether we chose the folder, and so remove it once it has served.
    pub temporary: bool,
}

impl CheckpointFolder {
    pub fn named(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            temporary: false,
        }
    }

    /// A folder for n alone, among those of other numbers.
    pub fn inside(parent: &Path, n: &Integer) -> Self {
        Self {
            path: parent.join(file_stem(n)),
            temporary: true,
        }
    }

    /// A hidden folder beside n's certificate.
    pub fn hidden_in(parent: &Path, n: &Integer) -> Self {
        Self {
            path: parent.join(format!(".{}.work", file_stem(n))),
            temporary: true,
        }
    }

    /// A folder in the user's state folder, if n is large. The user is told where.
    pub fn default_for(n: &Integer, console: Console) -> Option<Self> {
        if !is_large(n) {
            return None;
        }
        let parent = state_folder().ok_or_else(|| "there is no home folder".to_owned());
        let prepare = |parent: PathBuf| match prepare_folder(&parent) {
            Ok(()) => Ok(Self::inside(&parent, n)),
            Err(error) => Err(error.to_string()),
        };
        let folder = parent.and_then(prepare);
        match &folder {
            // A process that the kernel kills for its memory has no last words.
            Ok(folder) => console.note(&format!(
                "keeping a checkpoint in {}, from which the same command resumes",
                folder.path.display()
            )),
            Err(reason) => console.alert(&format!(
                "going on with no checkpoint ({reason}); see --checkpoint"
            )),
        }
        folder.ok()
    }

    /// Where an earlier run may have had its default folder.
    pub fn earlier_default_for(n: &Integer) -> Option<Self> {
        let parent = state_folder().filter(|_| is_large(n))?;
        Some(Self::inside(&parent, n))
    }

    /// To be called once the number's verdict is safe.
    pub fn release(&self, console: Console) {
        if self.temporary
            && let Err(error) = checkpoint::remove(&self.path)
        {
            console.alert(&error.to_string());
        }
    }

    pub fn advice(&self) -> String {
        format!(
            "run the same command again to resume from the checkpoint in {}",
            self.path.display()
        )
    }
}

fn is_large(n: &Integer) -> bool {
    !n.is_negative() && decimal_digits(n) > LARGE_DIGITS
}

pub(super) fn state_folder() -> Option<PathBuf> {
    let state = dirs::state_dir().or_else(dirs::data_local_dir)?;
    Some(state.join("ecpp"))
}

/// Why n has no certificate, with what becomes of its checkpoint.
pub(super) fn explain(
    n: &Integer,
    error: Error,
    folder: Option<&CheckpointFolder>,
    console: Console,
) -> Failure {
    let advice = match (&error, folder) {
        (Error::NotPrime(_), Some(folder)) => {
            folder.release(console);
            None
        }
        (Error::SelfCheck(_), Some(folder)) => Some(format!(
            "to have every step checked again remove checked.log, or to start afresh remove the \
             journals in {}",
            folder.path.display()
        )),
        (Error::Io { .. }, Some(folder)) if folder.path.is_dir() => Some(folder.advice()),
        _ => None,
    };
    Failure::about(n, error).with_advice(advice)
}

pub(super) fn report_opening(saved: &Saved, console: Console) {
    static UNLOCKED: Once = Once::new();
    if let Some(reason) = &saved.unlocked {
        let warning = format!(
            "{reason}; going on, but apart from live-run.log nothing keeps a second run out"
        );
        UNLOCKED.call_once(|| console.alert(&warning));
    }
    (saved.warnings.iter()).for_each(|warning| console.alert(warning));
    for damage in &saved.damage {
        console.alert(&format!(
            "{damage}; going on with the records that are whole"
        ));
    }
    let chain = &saved.proof.chain;
    if !chain.is_empty() {
        let finished = chain.iter().filter(|step| step.witness.is_some());
        let (steps, curves) = (chain.len(), finished.count());
        console.note(&format!("resuming with {steps} steps and {curves} curves"));
    }
}
