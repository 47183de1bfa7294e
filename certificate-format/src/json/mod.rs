//! This project's JSON: a named, versioned object with a list of steps.

mod step;
mod values;

use nom::Offset;
use serde::{Deserialize, Serialize};
use serde_json::error::Category;
use serde_json::value::RawValue;

use crate::limits::Tally;
use crate::syntax::{LineCounter, quote, shorten};
use crate::{Certificate, Kind, Origin, ReadError, limits};
use step::Record;
use values::{Bounded, Decimal};

const FORMAT: &str = "ecpp-certificate";
const VERSIONS: [u32; 2] = [1, 2];

/// Characters kept of a message from serde, which may quote the file.
const MESSAGE: usize = 200;

/// The part of a document that every version will have.
#[derive(Deserialize)]
struct Label<'a> {
    format: Option<String>,
    #[serde(borrow)]
    version: Option<&'a RawValue>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<Steps> {
    format: String,
    version: serde_json::Number,
    n: Decimal,
    steps: Steps,
}

/// Reads the document at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    let source = Source::new(text);
    let offset = text.offset(start);
    let body = &source.tidy[offset..];
    let version =
        version_of(&source.parse(body)?).map_err(|cause| ReadError::at(text, offset, cause))?;

    // The steps stay raw at first, so that each knows its line.
    let document: Document<Bounded<&RawValue, { limits::STEPS }>> = source.parse(body)?;
    let mut lines = LineCounter::new(text);
    let mut tally = Tally::default();
    let mut steps = Vec::new();
    for (number, raw) in (1..).zip(document.steps.0) {
        let line = lines.line_of(&text[source.tidy.offset(raw.get())..]);
        let label = format!("step {number}");
        let error = |cause| ReadError::on_line(line, format!("{label}: {cause}"));
        let record: Record = source.parse(raw.get())?;
        let (n, kind) = record.into_parts().map_err(error)?;
        if first_version_with(&kind) > version {
            return Err(error(format!("version {version} has no step of this kind")));
        }
        tally.add_factors(kind.factor_count()).map_err(error)?;
        steps.push(Origin { label, line }.step(n, kind));
    }
    let n = document.n.0;
    Ok(Certificate { n, steps })
}

pub(crate) fn write(certificate: &Certificate) -> String {
    let steps: Vec<_> = certificate.steps.iter().map(Record::from).collect();
    // The oldest that will do, so that older verifiers read as much as they can.
    let kinds = certificate.steps.iter().map(|step| &step.kind);
    let version = kinds.map(first_version_with).max().unwrap_or(1);
    let document = Document {
        format: FORMAT.into(),
        version: version.into(),
        n: Decimal(certificate.n.clone()),
        steps,
    };
    let text = serde_json::to_string_pretty(&document);
    text.expect("strings, lists and records are valid JSON") + "\n"
}

fn first_version_with(kind: &Kind) -> u32 {
    match kind {
        Kind::Combined { .. } => 2,
        _ => 1,
    }
}

fn version_of(label: &Label<'_>) -> Result<u32, String> {
    if label.format.as_deref() != Some(FORMAT) {
        return Err(format!(
            "this JSON is not a certificate: it has no \"format\": \"{FORMAT}\""
        ));
    }
    let version = label
        .version
        .ok_or("the certificate has no \"version\"")?
        .get();
    let is_meant = |known: &u32| version.parse() == Ok(f64::from(*known));
    VERSIONS.into_iter().find(is_meant).ok_or_else(|| {
        let version = quote(version);
        format!("version {version} is not known; this program reads versions 1 and 2")
    })
}

/// A file, and a copy for serde that has everything at the same offsets.
struct Source<'a> {
    text: &'a str,
    /// In lower case, and with a space for each line break inside a number.
    tidy: String,
}

impl<'a> Source<'a> {
    fn new(text: &'a str) -> Self {
        let mut tidy = String::with_capacity(text.len());
        let mut after_digit = false;
        for line in text.split_inclusive('\n') {
            let before_digit = line
                .trim_start()
                .starts_with(|c: char| c.is_ascii_digit() || c == '"');
            if after_digit && before_digit {
                tidy.pop();
                tidy.push(' ');
            }
            tidy.push_str(line);
            after_digit = line.trim_end().ends_with(|c: char| c.is_ascii_digit());
        }
        tidy.make_ascii_lowercase();
        Self { text, tidy }
    }

    /// Parses a part of the tidy copy, and places a fault in the file.
    fn parse<'part, T: Deserialize<'part>>(&self, part: &'part str) -> Result<T, ReadError> {
        serde_json::from_str(part).map_err(|error| {
            let lines_above = part
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1));
            let line_start = self.tidy.offset(part) + lines_above.map(str::len).sum::<usize>();
            let message = error.to_string();
            let cause = match error.classify() {
                Category::Eof => "the JSON is cut off",
                _ => message
                    .rsplit_once(" at line ")
                    .map_or(&*message, |(cause, _)| cause),
            };
            let offset = line_start + error.column().saturating_sub(1);
            ReadError::at(self.text, offset, shorten(cause, MESSAGE))
        })
    }
}
