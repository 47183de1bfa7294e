//! Findings as a JUnit report: a rejection is a failure, and an unreadable file an error.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::input::show;
use crate::verdict::{Finding, Status};

/// Opened before the work, so that a bad path costs nothing.
pub struct File {
    name: String,
    file: fs::File,
}

impl File {
    pub fn open(path: &Path) -> Result<Self, String> {
        let name = show(path);
        // `verify --junit *.cert` must not destroy the first certificate.
        let is_other = |bytes: Vec<u8>| !bytes.is_empty() && !bytes.starts_with(b"<");
        if path.is_file() && fs::read(path).is_ok_and(is_other) {
            return Err(format!("{name}: will not overwrite a file that is not XML"));
        }
        match fs::File::create(path) {
            Ok(file) => Ok(Self { name, file }),
            Err(error) => Err(cannot_write(&name, &error)),
        }
    }

    pub fn write(mut self, findings: &[Finding]) -> Result<(), String> {
        let written = self.file.write_all(render(findings).as_bytes());
        written.map_err(|error| cannot_write(&self.name, &error))
    }
}

fn cannot_write(name: &str, error: &io::Error) -> String {
    format!("{name}: cannot write the JUnit report: {error}")
}

fn render(findings: &[Finding]) -> String {
    let count = |status| {
        findings
            .iter()
            .filter(|f| f.verdict.status() == status)
            .count()
    };
    let (failures, errors) = (count(Status::Rejected), count(Status::Unreadable));
    let totals = format!(
        r#"tests="{}" failures="{failures}" errors="{errors}""#,
        findings.len()
    );
    let cases: String = findings.iter().map(test_case).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {totals}>
  <testsuite name="verify" {totals}>
{cases}  </testsuite>
</testsuites>
"#
    )
}

fn test_case(finding: &Finding) -> String {
    let (name, message, seconds) = (
        escape(&finding.name),
        escape(&finding.message()),
        finding.seconds,
    );
    let outcome = match finding.verdict.status() {
        Status::Proved => format!("<system-out>{message}</system-out>"),
        Status::Partial => format!(r#"<skipped message="{message}"/>"#),
        Status::Rejected => format!(r#"<failure message="{message}"/>"#),
        Status::Unreadable => format!(r#"<error message="{message}"/>"#),
    };
    format!(
        r#"    <testcase classname="verify" name="{name}" time="{seconds:.3}">
      {outcome}
    </testcase>
"#
    )
}

/// Names and messages are already free of control characters.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&apos;")
}
