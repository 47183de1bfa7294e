//! JUnit reports.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::{Outcome, replace_file, show};

/// One row of a report.
pub struct Case {
    /// What was checked.
    pub name: String,
    /// How long that took.
    pub seconds: f64,
    /// How it ended.
    pub outcome: Outcome,
    /// The same in words.
    pub message: String,
}

/// A report's file. It is opened before the work, so that a bad path costs nothing.
pub struct Junit {
    path: PathBuf,
    suite: &'static str,
    destination: Destination,
}

enum Destination {
    File,
    /// A second opening would lose its place in its file.
    StandardOutput,
    /// A pipe or a device, which can be written only once.
    Stream(File),
}

impl Junit {
    /// Replaces an earlier report by one that says that this run has not finished.
    pub fn open(path: &Path, suite: &'static str) -> Result<Self, String> {
        let destination = if is_standard_output(path) {
            Destination::StandardOutput
        } else if path.exists() && !path.is_file() {
            Destination::Stream(File::create(path).map_err(|error| cannot_write(path, &error))?)
        } else if first_byte(path).is_some_and(|byte| byte != b'<') {
            // `verify --junit *.cert` must not destroy the first certificate.
            let name = show(path);
            return Err(format!("{name}: will not overwrite a file that is not XML"));
        } else {
            Destination::File
        };
        let junit = Self {
            path: path.to_owned(),
            suite,
            destination,
        };
        if let Destination::File = junit.destination {
            junit.write([junit.error("the run did not finish")])?;
        }
        Ok(junit)
    }

    /// The case for a fault of the run as a whole.
    pub fn error(&self, message: &str) -> Case {
        Case {
            name: self.suite.to_owned(),
            seconds: 0.0,
            outcome: Outcome::Error,
            message: message.to_owned(),
        }
    }

    /// Writes the whole report.
    pub fn write(&self, cases: impl IntoIterator<Item = Case>) -> Result<(), String> {
        let written = render(self.suite, cases).and_then(|xml| match &self.destination {
            Destination::File => replace_file(&self.path, xml.as_bytes()),
            Destination::StandardOutput => io::stdout().write_all(xml.as_bytes()),
            Destination::Stream(file) => (&*file).write_all(xml.as_bytes()),
        });
        written.map_err(|error| cannot_write(&self.path, &error))
    }
}

fn is_standard_output(path: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).ok();
    real(path).is_some_and(|path| Some(path) == real(Path::new("/dev/stdout")))
}

fn first_byte(path: &Path) -> Option<u8> {
    let mut byte = [0];
    File::open(path).ok()?.read_exact(&mut byte).ok()?;
    Some(byte[0])
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("{}: cannot write the JUnit report: {error}", show(path))
}

fn render(name: &str, cases: impl IntoIterator<Item = Case>) -> io::Result<String> {
    let (mut report, mut suite) = (Report::new(name), TestSuite::new(name));
    suite.add_test_cases(cases.into_iter().map(|case| test_case(name, &case)));
    let xml = report.add_test_suite(suite).to_string();
    drop(report);
    // A CI runner looks for `##[` even in a report that is printed.
    Ok(xml.map_err(io::Error::other)?.replace('[', "&#91;"))
}

fn test_case(suite: &str, case: &Case) -> TestCase {
    let message = in_xml_alphabet(&case.message);
    let mut status = match case.outcome {
        Outcome::Passed => TestCaseStatus::success(),
        Outcome::Skipped => TestCaseStatus::skipped(),
        Outcome::Failure => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Outcome::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    // GitHub's reporters show the attribute, and GitLab shows the body.
    status.set_message(&message).set_description(&message);
    let mut test = TestCase::new(in_xml_alphabet(&case.name), status);
    test.set_classname(suite);
    test.set_time(Duration::from_secs_f64(case.seconds));
    if case.outcome == Outcome::Passed {
        test.set_system_out(message);
    }
    test
}

/// Spells out the characters that XML has no way to write.
fn in_xml_alphabet(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => safe.extend(character.escape_default()),
            _ => safe.push(character),
        }
    }
    safe
}
