//! Where results go. No proof is started whose result would be lost, or would destroy something.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use super::failure::{Failure, Status};
use super::inputs::is_standard;
use crate::checkpoint;
use crate::files::{Destination, Durability, remove_drafts};
use crate::system::{self, FileId};

const STANDARD_OUTPUT: &str = "standard output";

/// A file, or standard output, that has been found writable.
pub(super) struct Output {
    name: String,
    destination: Destination,
}

impl Output {
    /// `-`, and no path at all, mean standard output.
    pub fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let (name, found) = match path.filter(|path| !is_standard(path)) {
            Some(path) => (path.display().to_string(), Destination::of(path)),
            None => {
                let inherited = system::standard_output().map(Destination::Stream);
                (STANDARD_OUTPUT.into(), inherited)
            }
        };
        match found.and_then(|found| found.ensure_writable().map(|()| found)) {
            Ok(destination) => Ok(Self { name, destination }),
            Err(error) => Err(cannot_write(&name, &error)),
        }
    }

    pub fn write(&self, content: &str, durability: Durability) -> Result<(), Failure> {
        let written = self.destination.write(content.as_bytes(), durability);
        written.map_err(|error| cannot_write(&self.name, &error))
    }

    pub fn is_terminal(&self) -> bool {
        self.destination.is_terminal()
    }

    /// Clears away the drafts of killed runs. It takes a listing of the whole folder.
    pub fn remove_drafts_beside(&self) {
        if let Some(folder) = self.replaced_file().and_then(Path::parent) {
            remove_drafts(folder);
        }
    }

    fn replaced_file(&self) -> Option<&Path> {
        match &self.destination {
            Destination::File(path) => Some(path),
            _ => None,
        }
    }

    fn would_replace(&self, file: Option<FileId>) -> bool {
        file.is_some() && self.replaced_file().and(self.destination.id()) == file
    }

    fn collides_with(&self, other: &Self) -> bool {
        (self.name == STANDARD_OUTPUT && other.name == STANDARD_OUTPUT)
            || (self.replaced_file()).is_some_and(|path| other.replaced_file() == Some(path))
            || self.would_replace(other.destination.id())
            || other.would_replace(self.destination.id())
    }

    fn is_part_of_checkpoint(&self, folder: &Path) -> bool {
        self.replaced_file().is_some_and(|path| {
            path.file_name().is_some_and(checkpoint::is_own_file)
                && fs::canonicalize(folder).ok().as_deref() == path.parent()
        })
    }
}

/// Fails if one of the outputs would replace another, the input, or a file of the checkpoint.
pub(super) fn ensure_apart(
    outputs: &[&Output],
    input: Option<FileId>,
    checkpoint: Option<&Path>,
) -> Result<(), Failure> {
    for (index, output) in outputs.iter().enumerate() {
        let name = &output.name;
        let fault = if outputs[..index].iter().any(|it| it.collides_with(output)) {
            format!(
                "the certificate, --stats and --plot each need a file of their own, and two have {name}"
            )
        } else if output.would_replace(input) {
            format!("{name} is the input, and would be overwritten; choose another name")
        } else if checkpoint.is_some_and(|folder| output.is_part_of_checkpoint(folder)) {
            format!("{name} is a file of the checkpoint; choose another name")
        } else {
            continue;
        };
        return Err(Failure::bad_input(fault));
    }
    Ok(())
}

/// Writes to standard output.
pub(super) fn print(content: &[u8]) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    let written = output.write_all(content).and_then(|()| output.flush());
    written.map_err(|error| cannot_write(STANDARD_OUTPUT, &error))
}

fn cannot_write(name: &str, error: &io::Error) -> Failure {
    let status = match error.kind() {
        ErrorKind::BrokenPipe if name == STANDARD_OUTPUT => Status::ClosedPipe,
        _ => Status::NoProof,
    };
    Failure::new(status, format!("cannot write {name}: {error}"))
}
