//! A parameter file as text. Every line is part of an entry, of a certificate or of OpenSSL's
//! printout of an entry, or is a comment, or is a remark that holds nothing like data.

use std::iter::Peekable;

use super::blocks::{self, Block};
use super::printout::Printouts;
use super::{ParameterFile, ParameterKind, Parameters, moduli, not_parameters, remarks, srp};
use crate::syntax::{is_blank, trim};
use crate::{ReadError, limits};

const STRAY: &str = "this looks like data, but is no row of moduli or of tpasswd.conf, and is in \
                     no PEM block; if it is a remark, put `#` before it";

const NO_ENTRY: &str = "not a parameter file: it has no row of OpenSSH moduli or of tpasswd.conf \
                        and no PEM block, and is not DER";

/// A line that is not blank.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    /// Without the blanks around it.
    pub text: &'a str,
    pub untrimmed: &'a str,
}

impl Line<'_> {
    pub fn error(&self, cause: impl AsRef<str>) -> ReadError {
        ReadError::on_line(self.number, cause)
    }

    pub fn is_comment(&self) -> bool {
        self.text.starts_with('#')
    }

    pub fn indent(&self) -> usize {
        self.untrimmed.chars().take_while(|&c| is_blank(c)).count()
    }
}

pub(super) type Lines<'a> = Peekable<Box<dyn Iterator<Item = Line<'a>> + 'a>>;

fn lines(text: &str) -> Lines<'_> {
    let lines = text.lines().zip(1..).map(|(untrimmed, number)| Line {
        number,
        text: trim(untrimmed),
        untrimmed,
    });
    let lines: Box<dyn Iterator<Item = _>> = Box::new(lines.filter(|line| !line.text.is_empty()));
    lines.peekable()
}

pub(super) fn read(text: &str) -> Result<ParameterFile, ReadError> {
    blocks::refuse_keys(lines(text))?;
    let (mut reader, mut lines) = (Reader::default(), lines(text));
    while let Some(line) = lines.next() {
        (reader.account_for(line, &mut lines)).map_err(|cause| line.error(cause))?;
        if reader.entries.len() + reader.signed.len() > limits::PARAMETER_ENTRIES {
            return Err(line.error(limits::exceeded(limits::PARAMETER_ENTRIES, "entries")));
        }
    }
    reader.finish()
}

#[derive(Default)]
struct Reader {
    entries: Vec<Parameters>,
    printouts: Printouts,
    /// The line and the name of each certificate.
    signed: Vec<(usize, &'static str)>,
    /// The lines of the moduli that sshd would drop only for their layout.
    loose_rows: Vec<usize>,
    /// The first line that is like data, and belongs to nothing.
    stray: Option<ReadError>,
    /// The first remark that could be what is left of a row, were this a file of rows.
    remnant: Option<ReadError>,
}

impl Reader {
    /// Takes `line`, and the `rest` as far as it belongs to the same thing.
    fn account_for(&mut self, line: Line<'_>, rest: &mut Lines<'_>) -> Result<(), String> {
        if line.is_comment() || self.printouts.take(line, rest)? {
            return Ok(());
        } else if line.text == "Certificate:" {
            return blocks::skip_certificate_text(line, rest);
        } else if blocks::is_boundary(line.text) {
            self.printouts.close();
            match blocks::read(line, rest)? {
                Block::Parameters(entry) => self.entries.push(*entry),
                Block::Signed(name) => self.signed.push((line.number, name)),
            }
        } else if moduli::is_row(line.text) {
            let entry = moduli::read(line, rest)?;
            if entry.flaw.is_none() && !moduli::has_sshd_layout(line, &entry) {
                self.loose_rows.push(line.number);
            }
            self.entries.push(entry);
        } else if srp::is_row(line.text) {
            self.entries.push(srp::read(line)?);
        } else if remarks::holds_data(line.text) {
            self.stray.get_or_insert_with(|| line.error(STRAY));
        } else if remarks::may_be_remnant(line.text, self.entries.last().is_some_and(is_row)) {
            let is_srp = (self.entries.last()).is_some_and(|last| last.kind == ParameterKind::Srp);
            let cause = match is_srp || line.text.contains(':') {
                true => STRAY,
                false => moduli::SEVEN_FIELDS,
            };
            self.remnant.get_or_insert_with(|| line.error(cause));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<ParameterFile, ReadError> {
        let remnant = self.remnant.filter(|_| self.entries.iter().any(is_row));
        self.printouts.compare(&mut self.entries)?;
        if self.entries.is_empty() {
            let stray = self.stray.and_then(|stray| stray.line());
            return Err(match (self.signed.first(), stray) {
                (Some(&(line, name)), _) => ReadError::on_line(line, not_parameters(name)),
                (_, Some(line)) => {
                    ReadError::new(format!("{NO_ENTRY}; line {line} is other data, or damaged"))
                }
                _ => ReadError::new(NO_ENTRY),
            });
        }
        if let Some(error) = (self.stray.into_iter().chain(remnant)).min_by_key(ReadError::line) {
            return Err(error);
        }
        let passed_over = |(line, name): &(usize, &str)| format!("line {line}: passed over {name}");
        let notices = self.signed.iter().map(passed_over);
        Ok(ParameterFile {
            notices: Vec::from_iter(notices.chain(moduli::layout_notice(&self.loose_rows))),
            entries: self.entries,
        })
    }
}

fn is_row(entry: &Parameters) -> bool {
    matches!(entry.kind, ParameterKind::Moduli | ParameterKind::Srp)
}
