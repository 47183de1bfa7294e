//! The reading of files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ecpp_certificate_format as format;
use ecpp_verifier::programs::tree::{Contents, is_archive};
use ecpp_verifier::programs::{Document, show};

/// About the size of a certificate for 1,500 digits.
const SMALL_FILE_BYTES: u64 = 300_000;
/// A file that is no certificate is read again for a hint, up to this size.
const HINT_BYTES: usize = 4 << 20;

pub struct Source {
    pub path: PathBuf,
    pub access: Access,
}

pub enum Access {
    /// Standard input, a pipe, or whatever else can be read only once.
    Stream,
    Stored(Contents),
    /// Already known to be unreadable, for this reason.
    Unusable(String),
}

/// Why a source gives no certificate.
pub struct Unread {
    pub cause: String,
    /// Whether it is plainly a file of another kind.
    pub is_other_file: bool,
}

impl Source {
    /// What the user named, where `-` is standard input.
    pub fn named(path: &Path) -> Self {
        let contents = Contents::of_file(path).ok().filter(|_| !is_standard(path));
        let (path, access) = (path.into(), contents.map_or(Access::Stream, Access::Stored));
        Self { path, access }
    }

    /// A file that the user did not name. It must be a plain one: a pipe could block for ever.
    pub fn listed(path: PathBuf) -> Self {
        let access = match Contents::of_file(&path) {
            Ok(contents) => Access::Stored(contents),
            Err(_) if fs::metadata(&path).is_ok() => {
                Access::Unusable(format!("{} is not a plain file", show(&path)))
            }
            Err(error) => Access::Unusable(format!("cannot open {}: {error}", show(&path))),
        };
        Self { path, access }
    }

    pub fn unusable(path: &Path, reason: String) -> Self {
        let (path, access) = (path.into(), Access::Unusable(reason));
        Self { path, access }
    }

    /// Its bytes, if they can be read a second time.
    pub fn contents(&self) -> Option<&Contents> {
        match &self.access {
            Access::Stored(contents) => Some(contents),
            _ => None,
        }
    }

    pub fn is_small(&self) -> bool {
        (self.contents()).is_some_and(|contents| contents.size() < SMALL_FILE_BYTES)
    }

    pub fn read(&self) -> Result<Document, Unread> {
        let document = match &self.access {
            Access::Stream if is_standard(&self.path) => Document::read(io::stdin().lock()),
            Access::Stream => Document::read(open(&self.path)?),
            Access::Stored(contents) => Document::read(contents.open().map_err(cannot_open)?),
            Access::Unusable(reason) => return Err(reason.clone().into()),
        };
        document.map_err(|error| Unread {
            cause: error.to_string(),
            is_other_file: error.is_other_file(),
        })
    }

    /// Adds to an error how the file should have been given, if it is of a kind that `verify` reads.
    pub fn with_hint(&self, error: String) -> String {
        let bytes = || Some(self.contents()?.open().ok()?.take(HINT_BYTES as u64));
        let text = bytes().and_then(|bytes| format::decode_at_most(bytes, HINT_BYTES).ok());
        let hint = if text.is_some_and(|text| text.contains("[[record]]")) {
            "this looks like a manifest: use --manifest FILE"
        } else if self.contents().is_some() && is_archive(&self.path) {
            "or give it with --recursive, to check all that is in it"
        } else if bytes().is_some_and(|bytes| format::read_parameters(bytes).is_ok()) {
            "this is a parameter file: use --parameters FILE DIR"
        } else {
            return error;
        };
        format!("{error}; {hint}")
    }
}

impl From<String> for Unread {
    fn from(cause: String) -> Self {
        let is_other_file = false;
        Self {
            cause,
            is_other_file,
        }
    }
}

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Adds a hint to the error about a manifest or a parameter file that is really a certificate.
pub fn list_error(path: &Path, error: String) -> String {
    let source = Source::named(path);
    match source.is_small() && source.read().is_ok() {
        true => format!("{}: this is a certificate: name it alone", show(path)),
        false => format!("{}: {error}", show(path)),
    }
}

pub fn open(path: &Path) -> Result<File, String> {
    format::open(path).map_err(cannot_open)
}

fn cannot_open(error: io::Error) -> String {
    format!("cannot open the file: {error}")
}

/// The text of a manifest or a receipt.
pub fn read_text(path: &Path, most_bytes: usize) -> Result<String, String> {
    format::decode_at_most(open(path)?, most_bytes).map_err(|error| error.to_string())
}
