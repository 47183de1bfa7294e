//! `--log`: a row for each settled number, which later runs pass over.
//!
//! Each row stands alone and has the format's version, so runs may append to one log at once, and
//! logs may be joined.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use ecpp_verifier::programs::as_cell;
use rug::Integer;

use super::entry::Entry;
use super::finding::{Conclusion, Verdict};
use crate::Error;
use crate::cli::console::Console;
use crate::cli::failure::Failure;
use crate::number::{file_stem, shortened};

const FORMAT: &str = "prove-log-";
const VERSION: &str = "1";
/// A longer line is no row of ours.
const LONGEST_ROW: u64 = 1 << 16;

pub(super) struct Log {
    path: PathBuf,
    file: File,
}

/// What a log says: for each number, by its [`file_stem`], the line and whether it was proved.
pub(super) struct History<'a> {
    path: &'a Path,
    rows: HashMap<String, (usize, bool)>,
}

impl Log {
    /// For a file whose [`History`] has been read.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let open = || {
            let mut file = (File::options().read(true).append(true).create(true)).open(path)?;
            // A row that a full disk has cut must not spoil the next.
            let mut last = [b'\n'];
            if file.metadata()?.len() > 0 {
                file.seek(SeekFrom::End(-1))?;
                file.read_exact(&mut last)?;
            }
            file.write_all(if last == [b'\n'] { b"" } else { b"\n" })?;
            Ok(file)
        };
        Ok(Self {
            file: open().map_err(Error::io("write", path))?,
            path: path.to_owned(),
        })
    }

    /// Adds a row, in one write, if this run has settled the number.
    pub fn add(&self, entry: &Entry, conclusion: &Conclusion) -> Result<(), Error> {
        let is_settled = matches!(
            conclusion.verdict,
            Verdict::Proved { .. } | Verdict::NotPrime
        );
        let Some((listed, n)) = (entry.listed()).filter(|_| is_settled && entry.foregone.is_none())
        else {
            return Ok(());
        };
        let label = String::from_iter(listed.label().chars().take(1000));
        let (label, detail) = (as_cell(&label), as_cell(&conclusion.detail()));
        let (word, number) = (conclusion.verdict.meaning().0, file_stem(n));
        let row = format!("{label}\t{word}\t{detail}\t{number}\t{FORMAT}{VERSION}\n");
        ((&self.file).write_all(row.as_bytes())).map_err(Error::io("write", &self.path))
    }
}

impl<'a> History<'a> {
    /// A damaged row is named, and its number is done again. A file with no row is not ours.
    pub fn read(path: &'a Path, console: Console) -> Result<Self, Failure> {
        let refuse = |why: &str| Failure::bad_input(format!("--log {}: {why}", path.display()));
        let (mut rows, mut damaged) = (HashMap::new(), Vec::new());
        if !path.exists() {
            return Ok(Self { path, rows });
        } else if !path.is_file() {
            return Err(refuse("this is not a plain file"));
        }
        let unreadable = |error: io::Error| refuse(&error.to_string());
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        for number in 1.. {
            let mut line = Vec::new();
            let read = (&mut file).take(LONGEST_ROW).read_until(b'\n', &mut line);
            if read.map_err(unreadable)? == 0 || (rows.is_empty() && damaged.len() > 100) {
                break;
            }
            let line = String::from_utf8_lossy(&line);
            // A spreadsheet may have put the cells in quotes.
            let cells = line.split('\t').map(|cell| cell.trim().trim_matches('"'));
            match Vec::from_iter(cells)[..] {
                [_, word @ ("proved" | "not-prime"), _, n, format, ..]
                    if let Some(version) = format.strip_prefix(FORMAT)
                        && version.parse::<u32>().is_ok() =>
                {
                    if version != VERSION {
                        return Err(refuse(&format!("line {number} is from a later version")));
                    }
                    rows.insert(n.to_owned(), (number, word == "proved"));
                }
                [""] => {}
                ref cells => damaged.push((number, cells.get(1).copied().is_some_and(is_outcome))),
            }
        }
        if rows.is_empty() && damaged.iter().any(|&(_, is_cut_row)| !is_cut_row) {
            return Err(refuse(
                "will not add to a file that is no log of `prove`, with its five columns between tabs",
            ));
        }
        if let Some((first, _)) = damaged.first() {
            let (path, more) = (path.display(), damaged.len() - 1);
            console.alert(&match more {
                0 => format!("{path}: line {first} is no whole row, and does not count"),
                _ => format!(
                    "{path}: line {first} and {more} more are no whole rows, and do not count"
                ),
            });
        }
        Ok(Self { path, rows })
    }

    pub fn conclusion(&self, n: &Integer) -> Option<Conclusion> {
        let &(line, is_proved) = self.rows.get(&file_stem(n))?;
        let (verdict, fact) = match is_proved {
            true => (Verdict::Logged, "was proved"),
            false => (Verdict::NotPrime, "is not prime"),
        };
        let (n, path) = (shortened(n), self.path.display());
        Some(verdict.because(format!("{n} {fact}, by line {line} of {path}")))
    }
}

fn is_outcome(word: &str) -> bool {
    matches!(word, "proved" | "not-prime")
}
