//! Files that may be standard input or standard output.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::path::Path;

use ecpp_certificate_format::ReadError;

use super::failure::{Failure, Status};
use crate::files::{Durability, write_atomically};

pub(super) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(super) fn input_name(path: &Path) -> String {
    if is_standard(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// Passes a file, or standard input for `-`, to `parse`. Errors name the file.
pub(super) fn read<T>(
    path: &Path,
    parse: impl FnOnce(&mut dyn Read) -> Result<T, ReadError>,
) -> Result<T, Failure> {
    let name = input_name(path);
    let parsed = if is_standard(path) {
        parse(&mut io::stdin().lock())
    } else {
        let unreadable = |error| Failure::bad_input(format!("cannot read {name}: {error}"));
        parse(&mut File::open(path).map_err(unreadable)?)
    };
    parsed.map_err(|error| Failure::bad_input(format!("{name}: {error}")))
}

/// Writes a file atomically, or standard output for `-` or no path.
pub(super) fn write(
    path: Option<&Path>,
    content: &[u8],
    durability: Durability,
) -> Result<(), Failure> {
    if let Some(path) = path.filter(|path| !is_standard(path)) {
        return Ok(write_atomically(path, content, durability)?);
    }
    print(content)?;
    if durability == Durability::Synced {
        // This reaches the file that standard output may be. Pipes and terminals have no sync.
        let output = io::stdout().as_fd().try_clone_to_owned().map(File::from);
        if let Ok(file) = output
            && file.metadata().is_ok_and(|found| found.is_file())
        {
            file.sync_all().map_err(output_failure)?;
        }
    }
    Ok(())
}

pub(super) fn print(content: &[u8]) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    output
        .write_all(content)
        .and_then(|()| output.flush())
        .map_err(output_failure)
}

fn output_failure(error: io::Error) -> Failure {
    let status = match error.kind() {
        io::ErrorKind::BrokenPipe => Status::ClosedPipe,
        _ => Status::NoProof,
    };
    Failure::new(status, format!("cannot write standard output: {error}"))
}
