//! Files that may be standard input.

use std::io::{self, Read};
use std::path::Path;

use ecpp_certificate_format::{ReadError, open};

use super::failure::Failure;
use crate::system::{self, FileId};

pub(super) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(super) fn name(path: &Path) -> String {
    if is_standard(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

pub(super) fn id(path: &Path) -> Option<FileId> {
    match is_standard(path) {
        true => FileId::of(&system::standard_input().ok()?).ok(),
        false => FileId::at(path).ok(),
    }
}

/// Passes a file, or standard input for `-`, to `parse`. Errors name the file.
pub(super) fn read<T>(
    path: &Path,
    parse: impl FnOnce(&mut dyn Read) -> Result<T, ReadError>,
) -> Result<T, Failure> {
    let name = name(path);
    let parsed = if is_standard(path) {
        parse(&mut io::stdin().lock())
    } else {
        let unreadable = |error| Failure::bad_input(format!("cannot read {name}: {error}"));
        parse(&mut open(path).map_err(unreadable)?)
    };
    parsed.map_err(|error| Failure::bad_input(format!("{name}: {error}")))
}
