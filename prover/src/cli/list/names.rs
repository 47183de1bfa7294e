//! What certificates are called: by their numbers, or as `--name` says.

use std::collections::HashMap;
use std::fmt::Write;

use ecpp_verifier::programs;
use rug::Integer;

use super::entry::Entry;
use crate::Format;
use crate::cli::failure::Failure;
use crate::number::{checksum, decimal_digits, file_stem};

/// The bytes of a file's name, on every common file system.
const LONGEST_NAME: usize = 255;
/// What makes a path of a name, or cannot be in one on Windows. `%` starts an escape.
const RESERVED: &str = r#"/\:*?"<>|%"#;

/// The value of `--name`.
#[derive(Clone)]
pub(in crate::cli) struct Template(Vec<Piece>);

#[derive(Clone)]
enum Piece {
    Text(String),
    Label,
    Line,
    N,
    Digits,
    Hash,
}

pub(super) struct Names {
    format: Format,
    /// The files that `--name` gives.
    chosen: HashMap<Integer, String>,
}

impl Template {
    pub fn parse(mut text: &str) -> Result<Self, &'static str> {
        const FIELDS: &str = "expected a name with {label}, {line}, {n}, {digits} or {hash} in it";
        if text.contains(std::path::is_separator) || text.starts_with('.') {
            return Err("a name has no / and starts with no dot; --output-dir gives the folder");
        }
        let mut pieces = Vec::new();
        while let Some((before, rest)) = text.split_once('{') {
            let (field, after) = rest.split_once('}').ok_or(FIELDS)?;
            pieces.push(Piece::Text(before.into()));
            pieces.push(match field {
                "label" => Piece::Label,
                "line" => Piece::Line,
                "n" => Piece::N,
                "digits" => Piece::Digits,
                "hash" => Piece::Hash,
                _ => return Err(FIELDS),
            });
            text = after;
        }
        pieces.push(Piece::Text(text.into()));
        (pieces.len() > 1).then_some(Self(pieces)).ok_or(FIELDS)
    }

    fn stem(&self, entry: &programs::Entry, n: &Integer) -> String {
        let is_plain = |position, c: char| {
            // A leading dot hides a file, and a leading hyphen makes an option of it.
            let is_leading_mark = position == 0 && ".-".contains(c);
            let is_visible = c.is_alphanumeric() || c.is_ascii_graphic() || c == ' ';
            is_visible && !is_leading_mark && !RESERVED.contains(c)
        };
        let fill = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Label => escape(&entry.label(), is_plain),
            Piece::Line => entry.line().to_string(),
            Piece::N => escape(
                &entry.n_of_formula().unwrap_or_else(|| n.to_string()),
                is_plain,
            ),
            Piece::Digits => decimal_digits(n).to_string(),
            Piece::Hash => checksum(n.to_string().as_bytes()),
        };
        let stem: String = self.0.iter().map(fill).collect();
        escape(&stem, |position, _| position > 0 || !is_device(&stem))
    }
}

impl Names {
    /// Fails if two numbers would have one file, even where capitals make no difference.
    pub fn of(
        entries: &[Entry],
        template: Option<&Template>,
        format: Format,
    ) -> Result<Self, Failure> {
        let (mut chosen, mut holders) = (HashMap::new(), HashMap::new());
        let listed = entries.iter().filter_map(Entry::listed);
        for ((entry, n), template) in listed.filter_map(|listed| Some((listed, template?))) {
            let file = file_name(&template.stem(entry, n), format);
            if file.len() > LONGEST_NAME {
                return Err(Failure::bad_input(format!(
                    "--name: the name for {} would have {} bytes, and {LONGEST_NAME} is the most",
                    entry.whereabouts(),
                    file.len()
                )));
            }
            let (holder, held) = *holders.entry(file.to_lowercase()).or_insert((entry, n));
            if held != n {
                return Err(Failure::bad_input(format!(
                    "--name: {} and {} are different numbers, and would both be in {file}; \
                     change a label, or use --name '{{label}}-{{hash}}'",
                    holder.name(),
                    entry.name()
                )));
            }
            chosen.entry(n.clone()).or_insert(file);
        }
        Ok(Self { format, chosen })
    }

    pub fn file(&self, n: &Integer) -> String {
        let chosen = self.chosen.get(n).cloned();
        chosen.unwrap_or_else(|| file_name(&file_stem(n), self.format))
    }

    pub fn is_chosen(&self, n: &Integer) -> bool {
        self.chosen.contains_key(n)
    }
}

/// On Windows, `nul.out` is no file: what is written there is lost.
fn is_device(name: &str) -> bool {
    let word = name.split('.').next().unwrap_or_default();
    let word = word.trim_end().to_ascii_lowercase();
    let number = word.strip_prefix("com").or(word.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&word.as_str())
        || number.is_some_and(|it| it.chars().count() == 1 && it.starts_with(char::is_numeric))
}

fn file_name(stem: &str, format: Format) -> String {
    let ending = format!(".{}", format.extension());
    let stem = stem.strip_suffix(&ending).unwrap_or(stem);
    if format != Format::Coq {
        return format!("{stem}{ending}");
    }
    // Coq takes the name for that of a module.
    let starts_well = stem.starts_with(|c: char| c.is_ascii_alphabetic());
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("{}{stem}{ending}", if starts_well { "" } else { "p_" })
}

/// Primo's certificates name their input under `[Candidate]`, where checkers pass over it.
pub(super) fn with_label(certificate: &str, label: &str) -> String {
    let label = String::from_iter(label.chars().take(LONGEST_NAME));
    let label = escape(&label, |_, c| {
        c.is_ascii_alphanumeric() || "._-".contains(c)
    });
    certificate.replacen("[Candidate]\n", &format!("[Candidate]\nFile={label}\n"), 1)
}

/// Writes the other characters as a URL does, so that different labels stay different.
fn escape(label: &str, is_plain: impl Fn(usize, char) -> bool) -> String {
    let mut safe = String::new();
    for (position, character) in label.char_indices() {
        match is_plain(position, character) {
            true => safe.push(character),
            false => (character.to_string().bytes()).for_each(|byte| {
                let _ = write!(safe, "%{byte:02X}");
            }),
        }
    }
    safe
}
