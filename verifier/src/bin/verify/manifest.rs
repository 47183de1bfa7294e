//! A TOML list of records, each a number and the certificate that must prove it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ecpp_certificate_format::{Budget, limits, printable};
use serde::Deserialize;
use toml_parser::lexer::TokenKind;

use crate::files::Members;
use crate::input::{self, Source};
use crate::task::{self, Goal, Role, Task};

/// The parser takes about 75 bytes for each word, mark and gap, so it is given a piece at a time.
const PIECE_TOKENS: usize = 10_000;
const MOST_TOKENS: usize = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(default)]
    record: Vec<Record>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Record {
    name: String,
    number: String,
    /// Relative to the manifest.
    certificate: PathBuf,
    sha256: Option<String>,
}

pub fn read(path: &Path) -> Result<Vec<Task>, String> {
    let records = parse(&input::read_text(path, limits::LIST_BYTES)?)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let (mut budget, mut members) = (Budget::default(), Members::default());
    let mut tasks = Vec::new();
    for record in records {
        let task = record.task(folder, &mut budget, &mut members);
        if budget.is_spent() {
            let cause = "the numbers up to here are over the limit on work for one manifest";
            return Err(format!("record {}: {cause}: split it", task.name));
        }
        tasks.push(task);
    }
    Ok(tasks)
}

fn parse(text: &str) -> Result<Vec<Record>, String> {
    let mut records = Vec::new();
    for piece in pieces(text)? {
        let manifest: Manifest = toml::from_str(&text[piece.clone()]).map_err(|error| {
            let offset = piece.start + error.span().map_or(0, |span| span.start);
            let line = 1 + (text.bytes().take(offset).filter(|&byte| byte == b'\n')).count();
            format!("line {line}: {}", printable(error.message()))
        })?;
        records.extend(manifest.record);
    }
    match records.is_empty() {
        true => Err("the manifest has no [[record]]".to_owned()),
        false => Ok(records),
    }
}

/// The text, cut before some of the lines that open a record.
fn pieces(text: &str) -> Result<Vec<Range<usize>>, String> {
    let (mut pieces, mut start, mut tokens) = (Vec::new(), 0, 0);
    for token in toml_parser::Source::new(text).lex() {
        let end = token.span().end();
        let opens_record = || {
            text[end..]
                .trim_start_matches([' ', '\t'])
                .starts_with("[[")
        };
        tokens += 1;
        if tokens > MOST_TOKENS {
            let limit = format!("over the limit of {MOST_TOKENS} TOML tokens");
            return Err(format!("{limit} from one [[record]] to the next"));
        } else if tokens > PIECE_TOKENS && token.kind() == TokenKind::Newline && opens_record() {
            pieces.push(start..end);
            (start, tokens) = (end, 0);
        }
    }
    pieces.push(start..text.len());
    Ok(pieces)
}

impl Record {
    /// A fault in one record fails that record alone.
    fn task(self, folder: &Path, budget: &mut Budget, members: &mut Members) -> Task {
        let (name, path) = (printable(&self.name), folder.join(self.certificate));
        let number = task::number(&self.number, &name, budget);
        let is_digest =
            |text: &str| text.len() == 64 && text.chars().all(|c| c.is_ascii_hexdigit());
        let source = match &number {
            Err(error) => Source::unusable(&path, format!("number: {error}")),
            Ok(_) if !self.sha256.as_deref().is_none_or(is_digest) => {
                Source::unusable(&path, "sha256: expected 64 hexadecimal digits".to_owned())
            }
            Ok(_) => members.source(path),
        };
        let role = Role::Record {
            number: number.ok(),
            sha256: self.sha256.map(|digest| digest.to_ascii_lowercase()),
        };
        let goal = Goal::File(source, role);
        Task { name, goal }
    }
}
