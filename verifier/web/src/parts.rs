//! From the bytes that the page sends to one certificate, or to the parts that it must ask for.

use std::io::{BufRead, Read};
use std::ops::Range;

use ecpp_certificate_format::{Found, ReadError, decode, read_all};
use serde::{Deserialize, Serialize};

use crate::archive::{self, Member};
use crate::fault::Fault;

/// Each gets a card, and a browser is slow to draw many more.
pub const MOST_PARTS: usize = 2000;

/// Where in the bytes a certificate is. A file as it was given has neither field.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    /// The bytes are this member of a zip.
    member: Option<Member>,
    /// The first and last line of one of several certificates, from 1.
    lines: Option<(usize, usize)>,
}

#[derive(Serialize)]
pub struct Part {
    suffix: String,
    bytes: Option<Range<u64>>,
    place: Place,
}

pub enum Content {
    One(Found),
    Parts(Vec<Part>),
}

impl Place {
    pub fn content(self, mut file: impl BufRead) -> Result<Content, Fault> {
        let found = match self.member {
            None if archive::is_zip(file.fill_buf().expect("the host never fails")) => {
                return files_in(&bytes_of(file));
            }
            None => self.read(&mut file),
            Some(member) => self.read(&mut &member.unpack(bytes_of(file))?[..]),
        };
        match found {
            Ok(mut found) if found.len() == 1 => Ok(Content::One(found.remove(0))),
            Ok(found) => self.certificates_in(&found),
            Err(error) if self.member.is_some() && error.is_other_file() => {
                let message = error.to_string();
                Err(Fault::Skipped { message })
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Parses only this place's lines. Those above stay as blank ones, so that a fault has its line.
    fn read(self, file: &mut dyn Read) -> Result<Vec<Found>, ReadError> {
        let Some((first, last)) = self.lines else {
            return read_all(file);
        };
        let mut own = "\n".repeat(first - 1);
        own.extend(
            decode(file)?
                .split_inclusive('\n')
                .take(last)
                .skip(first - 1),
        );
        read_all(&mut own.as_bytes() as &mut dyn Read)
    }

    fn certificates_in(self, all: &[Found]) -> Result<Content, Fault> {
        assert!(self.lines.is_none(), "a certificate's lines hold no other");
        if all.len() > MOST_PARTS {
            let limit = format!("{MOST_PARTS} certificates in a file");
            return Err(Fault::over_limit(limit));
        }
        let parts = all.iter().enumerate().map(|(index, found)| Part {
            suffix: format!(", {} of {} (line {})", index + 1, all.len(), found.line),
            bytes: None,
            place: Self {
                lines: Some((found.line, found.last_line)),
                ..self
            },
        });
        Ok(Content::Parts(parts.collect()))
    }
}

fn files_in(zip: &[u8]) -> Result<Content, Fault> {
    let members = archive::members(zip)?.into_iter();
    let parts = members.map(|(name, bytes, member)| Part {
        suffix: format!("/{name}"),
        bytes: Some(bytes),
        place: Place {
            member: Some(member),
            lines: None,
        },
    });
    Ok(Content::Parts(parts.collect()))
}

fn bytes_of(mut file: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).expect("the host never fails");
    bytes
}
