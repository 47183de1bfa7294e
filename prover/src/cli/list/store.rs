//! `--output-dir`: the certificates that are there, and the writing of new ones.

use std::fs;
use std::path::{Path, PathBuf};

use ecpp_certificate_format::{Certificate, Kind, decode, open, read_all};
use ecpp_verifier::programs::{Claimant, Collection, part_for};
use ecpp_verifier::verify;
use rug::Integer;

use super::entry::Entry;
use super::names::Names;
use crate::Format;
use crate::cli::arguments::Arguments;
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Status};
use crate::cli::saving::CheckpointFolder;
use crate::number::{shortened, to_integer, to_number};

/// A smaller number is proved in less time than its checkpoint is worth.
pub(super) const CHECKPOINT_BITS: u32 = 1100;

pub(super) struct Store<'a> {
    folder: &'a Path,
    names: Names,
    arguments: &'a Arguments,
    console: Console,
    /// The files under other names.
    others: Option<Collection>,
}

impl<'a> Store<'a> {
    /// Changes nothing in the folder.
    pub fn index(
        folder: &'a Path,
        names: Names,
        entries: &[Entry],
        arguments: &'a Arguments,
        console: Console,
    ) -> Result<Self, Failure> {
        let mut store = Self {
            folder,
            names,
            arguments,
            console,
            others: None,
        };
        let wanted = || entries.iter().flat_map(Entry::wanted);
        let is_in_place = |n| !store.names.is_chosen(n) && store.path(n).is_file();
        if store.takes_any_proof() || (store.is_batch() && !wanted().all(is_in_place)) {
            let wanted = Vec::from_iter(wanted().map(to_number));
            let index = Collection::index(&[folder.to_owned()], &wanted);
            store.others = Some(index.map_err(Failure::bad_input)?);
        }
        Ok(store)
    }

    /// Where a new certificate for n goes.
    pub fn path(&self, n: &Integer) -> PathBuf {
        self.folder.join(self.names.file(n))
    }

    /// Whether a file seems to prove n.
    pub fn may_have(&self, n: &Integer) -> bool {
        let is_fit = |other| self.takes_any_proof() || self.read_other(other, n).is_some();
        self.path(n).is_file() || self.claimants(n).iter().any(is_fit)
    }

    /// A file that proves n, and the part of it that does, checked.
    pub fn find(&self, n: &Integer) -> Option<(PathBuf, Certificate)> {
        let own_path = self.path(n);
        let own = (self.read(&own_path, n)).map(|found| (own_path.clone(), found));
        let others = self.claimants(n).iter().filter(|it| it.path != own_path);
        let others = others.filter_map(|it| Some((it.path.clone(), self.read_other(it, n)?)));
        let proves_n = |found: &_| verify(found).is_ok_and(|proved| to_integer(&proved) == *n);
        (own.into_iter().chain(others))
            .find(|(_, found)| self.has_wanted_steps(found) && proves_n(found))
    }

    /// The unchecked certificates for a large number of a batch, wherever and however they are written.
    pub fn convertible(&self, n: &Integer) -> impl Iterator<Item = Certificate> {
        let is_worth_it = self.is_batch() && n.significant_bits() >= CHECKPOINT_BITS;
        let whole = (self.claimants(n).iter()).filter(move |it| is_worth_it && it.is_whole);
        let found = whole.filter_map(|it| Some(it.read().ok()?.1));
        found.filter(|found| self.has_wanted_steps(found))
    }

    /// The unchecked certificate in a file, if it is about n and in the format that is wanted.
    pub fn read(&self, path: &Path, n: &Integer) -> Option<Certificate> {
        let found = self.arguments.format.read(&text_of(path)?).ok()?;
        (to_integer(&found.n) == *n).then_some(found)
    }

    /// A name that holds a hash is ours. One from `--name` may be that of anybody's file, of which
    /// only a damaged certificate or one for the same number may go.
    pub fn ensure_free(&self, n: &Integer) -> Result<(), Failure> {
        let path = self.path(n);
        if !self.names.is_chosen(n) || fs::symlink_metadata(&path).is_err() {
            return Ok(());
        }
        let may_go = |text: String| match read_all(text.as_bytes()) {
            Ok(all) => all.iter().all(|it| to_integer(&it.certificate.n) == *n),
            Err(error) => !error.is_other_file() || self.read(&path, n).is_some(),
        };
        if !path.is_symlink() && text_of(&path).is_some_and(may_go) {
            return Ok(());
        }
        let (n, path) = (shortened(n), path.display());
        let message = format!("{n}: {path} is not its certificate; move that, or change --name");
        Err(Failure::new(Status::NoProof, message))
    }

    /// Where the work on n is saved: inside `--checkpoint`, or else wherever its size is worth.
    pub fn checkpoint(&self, n: &Integer) -> Option<CheckpointFolder> {
        let by_default = || CheckpointFolder::default_for(n, self.console);
        let is_worth_it = n.significant_bits() >= CHECKPOINT_BITS;
        (self.named_checkpoint(n))
            .or_else(|| self.is_batch().then(by_default)?)
            .or_else(|| is_worth_it.then(|| CheckpointFolder::hidden_in(self.folder, n)))
    }

    /// For an n whose certificate is there: the run that wrote it may have been killed just then.
    pub fn remove_checkpoints(&self, n: &Integer) {
        let folders = [
            self.named_checkpoint(n),
            CheckpointFolder::earlier_default_for(n),
            Some(CheckpointFolder::hidden_in(self.folder, n)),
        ];
        for folder in folders.into_iter().flatten() {
            folder.release(self.console);
        }
    }

    fn named_checkpoint(&self, n: &Integer) -> Option<CheckpointFolder> {
        let parent = self.arguments.checkpoint.as_deref()?;
        Some(CheckpointFolder::inside(parent, n))
    }

    fn is_batch(&self) -> bool {
        self.arguments.parameters.is_none()
    }

    /// Parameters need only be proved, unless a format was asked for. Each number of a batch needs
    /// a file of its own, in the format that it will be handed on in.
    fn takes_any_proof(&self) -> bool {
        !self.is_batch() && self.arguments.format == Format::default()
    }

    fn has_wanted_steps(&self, certificate: &Certificate) -> bool {
        let mut kinds = certificate.steps.iter().map(|step| &step.kind);
        !self.arguments.forms.elliptic
            || kinds.all(|kind| matches!(kind, Kind::Elliptic { .. } | Kind::Small))
    }

    fn claimants(&self, n: &Integer) -> &[Claimant] {
        (self.others.as_ref()).map_or(&[], |others| others.claimants(&to_number(n)))
    }

    fn read_other(&self, other: &Claimant, n: &Integer) -> Option<Certificate> {
        match self.takes_any_proof() {
            true => Some(part_for(other.read().ok()?.1, &to_number(n))),
            false => self.read(&other.path, n),
        }
    }
}

/// A pipe, which would make us wait, is not opened.
fn text_of(path: &Path) -> Option<String> {
    decode(path.is_file().then(|| open(path))?.ok()?).ok()
}
