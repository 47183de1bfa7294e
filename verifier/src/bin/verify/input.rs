//! What is to be checked, and the reading of it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ecpp_certificate_format::{Certificate, Expression, Format, Number, printable};
use sha2::{Digest, Sha256};

use crate::console::Console;

/// About the size of a certificate for 1,500 digits.
const SMALL_FILE_BYTES: u64 = 300_000;

/// One certificate, and what it must be.
pub struct Task {
    /// The path, or the name of a record. Safe to print.
    pub name: String,
    pub source: Source,
    pub expected: Option<Number>,
    pub sha256: Option<String>,
}

pub enum Source {
    StandardInput,
    File(PathBuf),
    /// Already known to be unreadable, for this reason.
    Unusable(String),
}

/// A certificate and the bytes it came from, before any decompression.
pub struct Document {
    pub format: Format,
    pub certificate: Certificate,
    pub bytes: u64,
    pub sha256: String,
}

impl Task {
    pub fn is_small(&self) -> bool {
        let is_small = |file: fs::Metadata| file.is_file() && file.len() < SMALL_FILE_BYTES;
        matches!(&self.source, Source::File(path) if fs::metadata(path).is_ok_and(is_small))
    }
}

impl Source {
    /// A file that the user did not name. It must be a plain one: a pipe could block for ever.
    pub fn listed(path: PathBuf) -> Self {
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_file() => Self::File(path),
            Ok(_) => Self::Unusable(format!("{} is not a plain file", show(&path))),
            Err(error) => Self::Unusable(format!("cannot open {}: {error}", show(&path))),
        }
    }

    pub fn read(&self) -> Result<Document, String> {
        match self {
            Self::StandardInput => read(io::stdin().lock()),
            Self::File(path) => read(open(path)?),
            Self::Unusable(reason) => Err(reason.clone()),
        }
    }
}

/// The tasks for the paths on the command line.
pub fn tasks(
    paths: &[PathBuf],
    expect: Option<&str>,
    console: &Console,
) -> Result<Vec<Task>, String> {
    let expected = expect.map(evaluate).transpose();
    let expected = expected.map_err(|error| format!("--expect: {error}"))?;
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err("standard input can be read only once".to_owned());
    }
    let task = |(name, source)| Task {
        name,
        source,
        expected: expected.clone(),
        sha256: None,
    };
    Ok(paths
        .iter()
        .flat_map(|path| sources(path, console))
        .map(task)
        .collect())
}

fn sources(path: &Path, console: &Console) -> Vec<(String, Source)> {
    let only = |source| vec![(show(path), source)];
    if path.as_os_str() == "-" {
        return only(Source::StandardInput);
    } else if !path.is_dir() {
        return only(Source::File(path.to_owned()));
    }
    let listing = fs::read_dir(path).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut entries: Vec<PathBuf> = match listing {
        Ok(entries) => entries,
        Err(error) => return only(Source::Unusable(format!("cannot list the folder: {error}"))),
    };
    entries.sort();
    for folder in entries.extract_if(.., |entry| entry.is_dir()) {
        console.warn(&format!("{}: skipping this folder", show(&folder)));
    }
    if entries.is_empty() {
        return only(Source::Unusable("the folder holds no files".to_owned()));
    }
    entries
        .into_iter()
        .map(|file| (show(&file), Source::listed(file)))
        .collect()
}

pub fn evaluate(expression: &str) -> Result<Number, String> {
    let value = Expression::parse(expression).and_then(|parsed| ecpp_verifier::evaluate(&parsed));
    value.map_err(|error| error.to_string())
}

/// A path made safe to print.
pub fn show(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn open(path: &Path) -> Result<File, String> {
    File::open(path).map_err(|error| format!("cannot open the file: {error}"))
}

/// The text of a manifest or a receipt.
pub fn read_text(path: &Path) -> Result<String, String> {
    ecpp_certificate_format::decode(open(path)?).map_err(|error| error.to_string())
}

fn read(source: impl Read) -> Result<Document, String> {
    let mut source = Hashing {
        source,
        hasher: Sha256::new(),
        bytes: 0,
    };
    let parsed = ecpp_certificate_format::read(&mut source);
    let (format, certificate) = parsed.map_err(|error| error.to_string())?;
    io::copy(&mut source, &mut io::sink()).map_err(|error| error.to_string())?;
    Ok(Document {
        format,
        certificate,
        bytes: source.bytes,
        sha256: format!("{:x}", source.hasher.finalize()),
    })
}

/// Hashes the very bytes that are parsed.
struct Hashing<R> {
    source: R,
    hasher: Sha256,
    bytes: u64,
}

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.bytes += count as u64;
        Ok(count)
    }
}
