//! What the user may have meant: the option that reads a file, and the format that a name promises.

use std::fs;
use std::path::Path;

use ecpp_certificate_format::{Expression, read, read_list, read_parameters};
use ecpp_verifier::programs::tree::is_archive;

use super::arguments::Arguments;
use super::console::Console;
use super::inputs::is_standard;
use crate::Format;

/// A larger file is not read again for the sake of a hint.
const LARGEST_GLANCE: u64 = 4 << 20;

/// The extensions that promise something which `prove` never writes.
const FOREIGN_EXTENSIONS: [&str; 18] = [
    "png", "jpg", "jpeg", "gif", "webp", "bmp", "tif", "tiff", "pdf", "eps", "html", "csv", "tsv",
    "gz", "bz2", "xz", "zst", "zip",
];

/// The options that take a file to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    Input,
    Batch,
    Parameters,
    Convert,
}

impl Reader {
    /// The one that understands a regular file.
    fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        if found.is_file() && is_archive(path) {
            return Some(Self::Batch);
        }
        let is_fit = found.is_file() && found.len() <= LARGEST_GLANCE && !is_standard(path);
        let bytes = &is_fit.then(|| fs::read(path))?.ok()?[..];
        if read_parameters(bytes).is_ok() {
            Some(Self::Parameters)
        } else if read(bytes).is_ok_and(|(_, certificate)| !certificate.steps.is_empty()) {
            Some(Self::Convert)
        } else if Expression::read(bytes).is_ok() {
            Some(Self::Input)
        } else {
            let entries = read_list(bytes, None).ok()?.entries;
            let are_numbers = entries.iter().all(|entry| entry.expression().is_ok());
            are_numbers.then_some(Self::Batch)
        }
    }

    fn hint(self, path: &Path) -> String {
        let path = path.display();
        match self {
            Self::Input => format!("to read the number from a file, use -i {path}"),
            Self::Batch => format!("for a list, use --batch {path} --output-dir DIR"),
            Self::Parameters => format!("for parameters, use --parameters {path} --output-dir DIR"),
            Self::Convert => format!("for a certificate, use --convert {path}, or `verify {path}`"),
        }
    }

    /// For a file that this reader has refused.
    pub fn alternative(self, path: &Path) -> Option<String> {
        let other = Self::of(path).filter(|&other| other != self)?;
        Some(other.hint(path))
    }
}

/// For an N that cannot be read, and may be the name of a file.
pub(super) fn for_number(text: &str) -> Option<String> {
    let path = Path::new(text);
    let is_extension = |end: &str| !end.is_empty() && end.chars().all(char::is_alphabetic);
    let looks_like_file = (text.rsplit_once('.')).is_some_and(|(_, end)| is_extension(end));
    let is_file = looks_like_file || is_standard(path) || (path.exists() && !path.is_dir());
    is_file.then(|| Reader::of(path).unwrap_or(Reader::Input).hint(path))
}

/// Warns of each output whose extension promises something else than it will hold.
pub(super) fn warn_of_misleading_names(arguments: &Arguments, console: Console) {
    let format = arguments.format;
    if let Some(path) = &arguments.output {
        let content = format!("a certificate in the format {}", format.name());
        let advice = match promised_format(path) {
            Some(promised) => format!("use --format {} for that", promised.name()),
            None => "the name does not choose the format".into(),
        };
        warn_if_misleading(path, format.extension(), &content, &advice, console);
        if format == Format::Coq && extension(path) == "v" && !has_coq_name(path) {
            console.alert(&format!(
                "warning: coqc will refuse the name {}; it wants an identifier, as in p25519.v",
                path.display()
            ));
        }
    }
    if let Some(path) = (arguments.output_dir.as_ref()).filter(|path| extension(path) == "zip") {
        let advice = "pack it when the run has ended";
        warn_if_misleading(path, "", "loose certificates", advice, console);
    }
    let only = "there is no other format";
    if let Some(path) = &arguments.stats {
        warn_if_misleading(path, "json", "JSON", only, console);
    }
    if let Some(path) = &arguments.plot {
        warn_if_misleading(path, "svg", "SVG", only, console);
    }
}

fn warn_if_misleading(path: &Path, true_one: &str, content: &str, advice: &str, console: Console) {
    let given = extension(path);
    let is_promise = given == "svg" || FOREIGN_EXTENSIONS.contains(&given.as_str());
    if given != true_one && (is_promise || promised_format(path).is_some()) {
        console.alert(&format!(
            "warning: {} will hold {content}, not what .{given} suggests; {advice}",
            path.display()
        ));
    }
}

/// Primo's `.out` is too common to promise anything.
fn promised_format(path: &Path) -> Option<Format> {
    let mut formats = Format::ALL.iter().copied();
    formats.find(|&format| format != Format::Primo && format.extension() == extension(path))
}

fn has_coq_name(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && stem
            .chars()
            .all(|c| c.is_alphanumeric() || "_'".contains(c))
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}
