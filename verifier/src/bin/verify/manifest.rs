//! A TOML list of records, each a number and the certificate that must prove it.

use std::path::{Path, PathBuf};

use ecpp_certificate_format::printable;
use serde::Deserialize;

use crate::input::{self, Source, Task};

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
    let records = input::read_text(path).and_then(|text| parse(&text));
    let records = records.map_err(|error| format!("{}: {error}", input::show(path)))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    Ok(records
        .into_iter()
        .map(|record| record.task(folder))
        .collect())
}

fn parse(text: &str) -> Result<Vec<Record>, String> {
    let manifest: Manifest = toml::from_str(text).map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        format!("line {line}: {}", printable(error.message()))
    })?;
    match manifest.record.is_empty() {
        true => Err("the manifest has no [[record]]".to_owned()),
        false => Ok(manifest.record),
    }
}

impl Record {
    /// A fault in one record fails that record alone.
    fn task(self, folder: &Path) -> Task {
        let expected = input::evaluate(&self.number);
        let is_digest =
            |text: &str| text.len() == 64 && text.chars().all(|c| c.is_ascii_hexdigit());
        let source = match &expected {
            Err(error) => Source::Unusable(format!("number: {error}")),
            Ok(_) if !self.sha256.as_deref().is_none_or(is_digest) => {
                Source::Unusable("sha256: expected 64 hexadecimal digits".to_owned())
            }
            Ok(_) => Source::listed(folder.join(self.certificate)),
        };
        Task {
            name: printable(&self.name),
            source,
            expected: expected.ok(),
            sha256: self.sha256.map(|digest| digest.to_ascii_lowercase()),
        }
    }
}
