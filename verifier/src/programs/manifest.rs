//! The writing of manifests: TOML lists of numbers, each with the certificate that proves it.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{self, Component, Path, PathBuf};

use sha2::{Digest, Sha256};
use toml_writer::{ToTomlValue, TomlStringBuilder};

use super::show;

/// A file that starts otherwise is somebody's own, and is not replaced.
const HEADING: &str =
    "# Written by --write-manifest, which replaces this file while this line is here.\n";

/// One `[[record]]`.
pub struct Record {
    /// The name of its row.
    pub name: String,
    /// An expression that `verify` can read.
    pub number: String,
    /// As it would be opened from the working folder.
    pub certificate: PathBuf,
    /// The hash of that file, if it is known. Otherwise the file is read for it.
    pub sha256: Option<String>,
}

/// Where a manifest will go. It is opened before the work, so that a bad path costs nothing.
pub struct ManifestFile {
    path: PathBuf,
    /// Its real path, from which a reader will follow each `..`.
    folder: PathBuf,
}

impl ManifestFile {
    /// Changes nothing yet.
    pub fn open(path: &Path) -> Result<Self, String> {
        let open = || {
            let path = path::absolute(path)?;
            let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
            let file = Self { path, folder };
            file.draft().map(|_| file)
        };
        open().map_err(|error| cannot_write(path, &error))
    }

    /// Writes the whole manifest, or leaves the old one.
    pub fn write(&self, records: impl IntoIterator<Item = Record>) -> Result<(), String> {
        let write = || {
            let draft = self.draft()?;
            let mut out = BufWriter::new(draft.as_file());
            out.write_all(HEADING.as_bytes())?;
            for record in records {
                let named = |error| format!("{}: {error}", show(&record.certificate));
                let table = self.table(&record).map_err(named);
                out.write_all(table.map_err(io::Error::other)?.as_bytes())?;
            }
            out.into_inner()?.sync_all()?;
            draft.persist(&self.path)?;
            Ok(())
        };
        write().map_err(|error| cannot_write(&self.path, &error))
    }

    fn draft(&self) -> io::Result<tempfile::NamedTempFile> {
        if !self.may_be_replaced()? {
            let cause = "will not overwrite a file that --write-manifest did not write";
            return Err(io::Error::other(cause));
        }
        let create = |path: &Path| File::create_new(path);
        tempfile::Builder::new().make_in(&self.folder, create)
    }

    fn may_be_replaced(&self) -> io::Result<bool> {
        match fs::symlink_metadata(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(true),
            Ok(metadata) if metadata.is_file() => {
                let (line, mut head) = (HEADING.trim_end().as_bytes(), Vec::new());
                (File::open(&self.path)?.take(line.len() as u64)).read_to_end(&mut head)?;
                Ok(head.is_empty() || head == line)
            }
            other => other.map(|_| false),
        }
    }

    fn table(&self, record: &Record) -> io::Result<String> {
        let sha256 = match &record.sha256 {
            Some(sha256) => sha256.clone(),
            None => format!("{:x}", Sha256::digest(fs::read(&record.certificate)?)),
        };
        let certificate = self.relative(&record.certificate)?;
        let values = [&record.name, &record.number, &certificate, &sha256];
        let [name, number, certificate, sha256] =
            values.map(|text| TomlStringBuilder::new(text).as_basic().to_toml_value());
        Ok(format!(
            "\n[[record]]\nname = {name}\nnumber = {number}\ncertificate = {certificate}\nsha256 = {sha256}\n"
        ))
    }

    /// The way from the manifest to a file, which may be in an archive.
    fn relative(&self, file: &Path) -> io::Result<String> {
        let file = path::absolute(file)?;
        let folder = file.ancestors().find(|folder| folder.is_dir());
        let folder = folder.unwrap_or(&file);
        let rest = file.components().skip(folder.components().count());
        let real = fs::canonicalize(folder)?.join(PathBuf::from_iter(rest));

        let pairs = real.components().zip(self.folder.components());
        let shared = pairs.take_while(|(a, b)| a == b).count();
        let up = (self.folder.components().skip(shared)).map(|_| Component::ParentDir);
        let parts = up.chain(real.components().skip(shared));
        let parts: Option<Vec<_>> = parts.map(|part| part.as_os_str().to_str()).collect();
        let parts =
            parts.ok_or_else(|| io::Error::other("its name is not UTF-8, as TOML needs"))?;
        Ok(parts.join("/"))
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("{}: cannot write the manifest: {error}", show(path))
}
