//! Certificates in folders and archives, found by the numbers that they claim to prove.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ecpp_certificate_format::{Certificate, Format, Found, Number, ReadError, read_all};
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::show;
pub use super::tree::is_hidden;
use super::tree::{Contents, Met, What, walk};
use crate::outline;

/// An index of files. Nothing in it has been checked.
pub struct Collection {
    claimants: HashMap<Number, Vec<Claimant>>,
    /// The files and folders that could not be read, each with the cause.
    pub unreadable: Vec<String>,
}

/// The certificates of one file, and the bytes that they came from, before any decompression.
pub struct Document {
    /// Never empty.
    pub certificates: Vec<Arc<Found>>,
    /// How many bytes.
    pub bytes: u64,
    /// Their hash.
    pub sha256: String,
}

/// A certificate that claims to prove a number, perhaps on the way to another.
#[derive(Clone)]
pub struct Claimant {
    /// Its file, perhaps in an archive.
    pub path: PathBuf,
    /// The hash of that file.
    pub sha256: String,
    /// Where it starts, if the file has several.
    pub line: Option<usize>,
    /// Whether the certificate is for that very number.
    pub is_whole: bool,
    kept: Kept,
}

/// Many large certificates would not fit in memory, so most are read again.
#[derive(Clone)]
enum Kept {
    InFile(Contents),
    InMemory(Arc<Found>),
}

impl Collection {
    /// Looks for the wanted numbers in all that a [`walk`] of the places meets.
    pub fn index(places: &[PathBuf], wanted: &[Number]) -> Result<Self, String> {
        for place in places {
            fs::metadata(place).map_err(|cause| format!("{}: {cause}", show(place)))?;
        }
        let wanted = HashSet::from_iter(wanted);
        let claims = walk(places).into_par_iter().map(|met| {
            claims(&met, &wanted).map_err(|cause| format!("{}: {cause}", show(&met.path)))
        });
        let (mut claimants, mut unreadable) = (HashMap::new(), Vec::new());
        for claims in claims.collect::<Vec<_>>() {
            match claims {
                Ok(claims) => claims.into_iter().for_each(|(n, claimant)| {
                    let others = claimants.entry(n).or_insert_with(|| Vec::with_capacity(1));
                    others.push(claimant);
                }),
                Err(cause) => unreadable.push(cause),
            }
        }
        Ok(Self {
            claimants,
            unreadable,
        })
    }

    /// The certificates for one of the wanted numbers, in the order of the walk.
    pub fn claimants(&self, n: &Number) -> &[Claimant] {
        self.claimants.get(n).map_or(&[], Vec::as_slice)
    }
}

impl Document {
    /// Hashes the very bytes that are parsed.
    pub fn read(source: impl Read) -> Result<Self, ReadError> {
        let mut source = Hashing {
            source,
            hasher: Sha256::new(),
            bytes: 0,
        };
        Ok(Self {
            certificates: read_all(&mut source)?.into_iter().map(Arc::new).collect(),
            bytes: source.bytes,
            sha256: format!("{:x}", source.hasher.finalize()),
        })
    }

    /// One of its certificates, as the claimant of its own number. It stays in memory if it shares
    /// its file, or if there are no `contents` to read it from again.
    pub fn claimant(
        &self,
        found: &Arc<Found>,
        path: &Path,
        contents: Option<&Contents>,
    ) -> Claimant {
        let is_alone = self.certificates.len() == 1;
        Claimant {
            path: path.to_owned(),
            sha256: self.sha256.clone(),
            line: (!is_alone).then_some(found.line),
            is_whole: true,
            kept: match contents.filter(|_| is_alone) {
                Some(contents) => Kept::InFile(contents.clone()),
                None => Kept::InMemory(found.clone()),
            },
        }
    }
}

impl Claimant {
    /// Its path, and its line if it needs one. Safe to print.
    pub fn name(&self) -> String {
        match self.line {
            Some(line) => format!("{} (line {line})", show(&self.path)),
            None => show(&self.path),
        }
    }

    /// The certificate as it was when it was found. It is still unchecked.
    pub fn found(&self) -> Result<Arc<Found>, String> {
        match &self.kept {
            Kept::InMemory(found) => Ok(found.clone()),
            Kept::InFile(contents) => match read_from(contents)? {
                mut same if same.sha256 == self.sha256 => Ok(same.certificates.remove(0)),
                _ => Err("the file changed during the run".to_owned()),
            },
        }
    }

    /// The same, to keep.
    pub fn read(&self) -> Result<(Format, Certificate), String> {
        let found = Arc::unwrap_or_clone(self.found()?);
        Ok((found.format, found.certificate))
    }
}

/// The same steps as a certificate of n. Those that n does not need will not be checked.
pub fn part_for(mut certificate: Certificate, n: &Number) -> Certificate {
    let whole = std::mem::replace(&mut certificate.n, n.clone());
    if let Some(first) = certificate.steps.first_mut() {
        first.n.get_or_insert(whole);
    }
    certificate
}

fn read_from(contents: &Contents) -> Result<Document, String> {
    let file = contents.open().map_err(|error| error.to_string())?;
    Document::read(file).map_err(|error| error.to_string())
}

/// The wanted numbers on a file's chains. A broken chain still claims its own number.
fn claims(met: &Met, wanted: &HashSet<&Number>) -> Result<Vec<(Number, Claimant)>, String> {
    let contents = match &met.what {
        What::File(contents) => contents,
        What::PassedOver(_) => return Ok(Vec::new()),
        What::Unreadable(cause) => return Err(cause.clone()),
    };
    let (document, mut claims) = (read_from(contents)?, Vec::with_capacity(1));
    for found in &document.certificates {
        let (own, steps) = (&found.certificate.n, outline(&found.certificate));
        let numbers = steps.iter().flatten().map(|(n, _)| n).filter(|&n| n != own);
        for n in numbers.chain([own]).filter(|n| wanted.contains(n)) {
            let mut claimant = document.claimant(found, &met.path, Some(contents));
            claimant.is_whole = n == own;
            claims.push((n.clone(), claimant));
        }
    }
    Ok(claims)
}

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
