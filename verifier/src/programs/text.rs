//! Names in reports, and output that a CI runner will not take for a command.
//!
//! GitHub's runner obeys a line that starts with `::`, and `##[` anywhere in a line. Azure's obeys
//! `##vso[`, and TeamCity's `##teamcity[`.

use std::path::Path;

use ecpp_certificate_format::{Parameters, printable};

/// A path made safe to print.
pub fn show(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Text as a cell between tabs, which a spreadsheet takes for no formula and no quotation.
pub fn as_cell(text: &str) -> String {
    let text = printable(text);
    match text.trim_start().starts_with(['=', '+', '-', '@', '"']) {
        true => format!("'{text}"),
        false => text,
    }
}

/// The name of an entry's row.
pub fn entry_name(entry: &Parameters) -> String {
    let (line, kind, bits) = (entry.line, entry.kind, entry.p.bits());
    format!("line {line} ({kind}, {bits} bits)")
}

/// Whole lines of output, with an escape in every command to a CI runner.
pub fn defuse(text: &str) -> String {
    let defuse_line = |line: &str| match line.trim_start().starts_with("::") {
        true => line.replacen(':', r"\u{3a}", 1),
        false => line.to_owned(),
    };
    let lines: String = text.split_inclusive('\n').map(defuse_line).collect();
    escape_hashes(&lines, r"\u{23}")
}

/// The same for JSON, whose values stay as they are.
pub fn defuse_json(text: &str) -> String {
    escape_hashes(text, r"\u0023")
}

/// Replaces the second mark of each `##[` and `##word[`.
fn escape_hashes(text: &str, escape: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for (offset, character) in text.char_indices() {
        let is_command = character == '#'
            && text[..offset].ends_with('#')
            && text[offset + 1..]
                .trim_start_matches(|c: char| c.is_ascii_alphabetic())
                .starts_with('[');
        match is_command {
            true => safe.push_str(escape),
            false => safe.push(character),
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_broken_and_other_text_is_kept() {
        for (text, safe) in [
            ("a\n \u{a0}:::error::x\n", "a\n \u{a0}\\u{3a}::error::x\n"),
            ("é ###[error] ##vso[x]", r"é ##\u{23}[error] #\u{23}vso[x]"),
            ("Math::Prime::Util 7## [", "Math::Prime::Util 7## ["),
        ] {
            assert_eq!(defuse(text), safe);
        }
        assert_eq!(defuse_json(r#"["a##[b"]"#), r#"["a#\u0023[b"]"#);
    }
}
