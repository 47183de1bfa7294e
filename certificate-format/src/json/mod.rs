//! This project's JSON: a named, versioned object with a list of steps.

mod step;
mod values;

use nom::Offset;
use serde::de::Deserialize;
use serde_json::error::Category;
use serde_json::value::RawValue;

use crate::limits::Tally;
use crate::syntax::{LineCounter, shorten};
use crate::{Certificate, Origin, ReadError, limits};
use step::Record;
use values::{Bounded, Decimal};

const FORMAT: &str = "ecpp-certificate";
const VERSION: u64 = 1;

/// Characters kept of a message from serde, which may quote the file.
const MESSAGE: usize = 200;

/// The part of a document that every version will have.
#[derive(serde::Deserialize)]
struct Label {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<Steps> {
    format: String,
    version: u64,
    n: Decimal,
    steps: Steps,
}

/// Reads the document at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    check_label(&parse(text, start)?)
        .map_err(|cause| ReadError::at(text, text.offset(start), cause))?;
    // The steps stay raw at first, so that each knows its line.
    let document: Document<Bounded<&RawValue, { limits::STEPS }>> = parse(text, start)?;
    let mut lines = LineCounter::new(text);
    let mut tally = Tally::default();
    let mut steps = Vec::new();
    for (number, raw) in (1..).zip(document.steps.0) {
        let (label, line) = (format!("step {number}"), lines.line_of(raw.get()));
        let error = |cause| ReadError::on_line(line, format!("{label}: {cause}"));
        let (n, kind) = parse::<Record>(text, raw.get())?
            .into_parts()
            .map_err(error)?;
        tally.add_factors(kind.factor_count()).map_err(error)?;
        steps.push(Origin { label, line }.step(n, kind));
    }
    Ok(Certificate {
        n: document.n.0,
        steps,
    })
}

pub(crate) fn write(certificate: &Certificate) -> String {
    let document = Document {
        format: FORMAT.into(),
        version: VERSION,
        n: Decimal(certificate.n.clone()),
        steps: certificate
            .steps
            .iter()
            .map(Record::from)
            .collect::<Vec<_>>(),
    };
    serde_json::to_string_pretty(&document).expect("strings, lists and records are valid JSON")
        + "\n"
}

fn check_label(label: &Label) -> Result<(), String> {
    if label.format.as_deref() != Some(FORMAT) {
        return Err(format!(
            "this JSON is not a certificate: it has no \"format\": \"{FORMAT}\""
        ));
    }
    match label.version {
        Some(VERSION) => Ok(()),
        Some(other) => Err(format!(
            "version {other} is not known; this program reads version {VERSION}"
        )),
        None => Err("the certificate has no \"version\"".into()),
    }
}

/// Parses `part`, and places a fault in the whole `text`.
fn parse<'a, T: Deserialize<'a>>(text: &str, part: &'a str) -> Result<T, ReadError> {
    serde_json::from_str(part).map_err(|error| {
        let lines_above = part
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let offset = lines_above.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = match error.classify() {
            Category::Eof => "the JSON is cut off",
            _ => message
                .rsplit_once(" at line ")
                .map_or(&*message, |(cause, _)| cause),
        };
        ReadError::at(text, text.offset(part) + offset, shorten(cause, MESSAGE))
    })
}
