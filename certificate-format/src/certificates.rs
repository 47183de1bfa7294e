//! A file of certificates: each is a title, which may be empty, and a body in one format.
//!
//! Every line is in one or the other. The body's reader accounts for its lines, and
//! [`traces::check_title`] for the rest.

use std::io::Read;

use nom::Offset;

use crate::detect::{self, Family};
use crate::syntax::LineCounter;
use crate::{
    Certificate, Format, ReadError, joined, json, limits, listing, mpu, pari, primo, text, traces,
};

/// One of the certificates in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// The line on which it starts, counted from 1.
    pub line: usize,
    /// The line on which it ends. Its lines of the decoded text are a certificate by themselves.
    pub last_line: usize,
    /// The format that it is in.
    pub format: Format,
    /// What it says.
    pub certificate: Certificate,
}

/// Reads a certificate, telling its format from its content. A file with several is refused.
///
/// The bytes go through [`decode`](crate::decode) first, so they may be compressed or in UTF-16.
///
/// ```
/// let cut_off = "[[18446744073709551629, -8423788454,\n160388";
/// let error = ecpp_certificate_format::read(cut_off.as_bytes()).unwrap_err();
/// assert_eq!(error.to_string(), "line 2, column 7: expected `,`, but the text ends here");
/// ```
pub fn read(source: impl Read) -> Result<(Format, Certificate), ReadError> {
    let mut all = read_all(source)?;
    if let Some(second) = all.get(1) {
        return Err(ReadError::on_line(second.line, detect::SECOND_CERTIFICATE));
    }
    let only = all.remove(0);
    Ok((only.format, only.certificate))
}

/// Reads every certificate of a file, and at least one.
///
/// PARI/GP's exports may follow each other, with titles between them, and so may
/// Math::Prime::Util's certificates. In any other format a second one is refused.
///
/// ```
/// use ecpp_certificate_format::read_all;
///
/// let text = "[MPU - Primality Certificate]\nProof for:\nN 7\n".repeat(2);
/// assert_eq!(read_all(text.as_bytes())?[1].line, 4);
/// assert!(read_all("Our primes".as_bytes()).unwrap_err().is_other_file());
/// assert!(!read_all(&text.as_bytes()[..9]).unwrap_err().is_other_file());
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
pub fn read_all(source: impl Read) -> Result<Vec<Found>, ReadError> {
    // A long file that is no certificate is refused before the rest of it is read.
    let check = |head: &[u8]| match head.len() {
        limits::TITLE => with_text(head.to_vec(), |text| {
            detect::find_certificate(text).map(drop)
        }),
        _ => Ok(()),
    };
    with_text(text::read_bytes(source, limits::BYTES, check)?, read_text)
}

/// Applies `read` to the text, and marks its error if there is no trace of a certificate.
fn with_text<T>(
    bytes: Vec<u8>,
    read: impl FnOnce(&str) -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    if let Err(error) = text::is_text(&bytes) {
        let is_other = error.is_other_file() && !traces::in_binary(&bytes);
        return Err(error.of_other_file(is_other));
    }
    let text = text::without_colours(text::text_of(bytes)?);
    read(&text).map_err(|error| {
        let is_other = error.is_other_file() || !traces::in_text(&text);
        error.of_other_file(is_other)
    })
}

fn read_text(text: &str) -> Result<Vec<Found>, ReadError> {
    let text = detect::without_closing_fence(text);
    let (family, mut rest) = detect::find_certificate(text)?;
    let mut lines = LineCounter::new(text);
    let mut title = &text[..text.offset(rest)];
    let mut all = Vec::new();
    loop {
        let line = lines.line_of(rest);
        if all.len() == limits::CERTIFICATES {
            let cause = limits::exceeded(limits::CERTIFICATES, "certificates in a file");
            return Err(ReadError::on_line(line, cause));
        }
        let (body, next) = joined::split(family, rest);
        let (format, certificate) = read_part(family, text, body, line)?;
        traces::check_title(text, title, &certificate.n, all.len())?;
        all.push(Found {
            line,
            last_line: lines.line_of(&body[body.trim_end().len()..]),
            format,
            certificate,
        });
        let Some(next) = next else { return Ok(all) };
        (title, rest) = (&rest[body.len()..rest.offset(next)], next);
    }
}

/// Reads `body`, which starts on `line` of `text`. Only a fault has the lines above counted again.
fn read_part(
    family: Family,
    text: &str,
    body: &str,
    line: usize,
) -> Result<(Format, Certificate), ReadError> {
    let Ok((format, mut certificate)) = read_body(family, body, body) else {
        return read_body(family, &text[..text.offset(body) + body.len()], body);
    };
    let origins = certificate
        .steps
        .iter_mut()
        .flat_map(|step| &mut step.origin);
    if family != Family::Quoted {
        origins.for_each(|origin| origin.line += line - 1);
    }
    Ok((format, certificate))
}

/// Reads the certificate from `start` to the end of `text`.
fn read_body(family: Family, text: &str, start: &str) -> Result<(Format, Certificate), ReadError> {
    Ok(match family {
        Family::Primo => primo::read(text, start)?,
        Family::Pari => (Format::Pari, pari::read(text, start)?),
        Family::Mpu => (Format::Mpu, mpu::read(text, start)?),
        Family::Json => (Format::Json, json::read(text, start)?),
        Family::Primo1 => (Format::Primo1, listing::primo::read(text, start)?),
        Family::Flint => (Format::Flint, listing::flint::read(text, start)?),
        Family::PariText => (Format::PariText, listing::pari::read(text, start)?),
        Family::Quoted => {
            let printed = pari::unquote(text, start)?;
            let read = match detect::find_certificate(&printed) {
                Ok((family @ (Family::Primo | Family::PariText), _)) => {
                    read_body(family, &printed, &printed)
                }
                _ => return Err(ReadError::new("the quoted text is not a certificate")),
            };
            read.map_err(|error| error.with_advice("lines are counted as `print` would show them"))?
        }
    })
}
