//! `--batch`: the labelled entries of lists, and of folders and archives of input files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ecpp_certificate_format::{
    Expression, Formula, List, Listed, Number, ReadError, decode_at_most, limits, open, printable,
    read_list,
};
use serde_json::Value;

use super::show;
use super::tree::{Contents, What, is_archive, walk};

/// How many of the files that are passed over in one source are named.
const NAMED_FILES: usize = 10;

/// What a run leaves beside its input, and could be taken for more: certificates and `--log`.
const MARKS_OF_RESULTS: [&str; 2] = ["Primality Certificate]", "\tprove-log-"];

/// All the entries of a run, in the order of their sources.
#[derive(Default)]
pub struct Batch {
    /// Never empty.
    pub entries: Vec<Entry>,
    /// What to tell the user about how the sources were taken. Safe to print.
    pub notices: Vec<String>,
}

/// One number, as it is written.
pub struct Entry {
    file: Arc<Origin>,
    /// For an input file that cannot be read, the cause.
    listed: Result<Listed, String>,
}

/// Why an entry gives no number. Safe to print.
pub enum NoNumber {
    /// It is over `--max-digits`.
    TooLarge(String),
    /// It cannot be read or evaluated.
    Bad(String),
}

/// The file that an entry is in.
struct Origin {
    path: PathBuf,
    /// Whether it is the run's only one, and so goes without saying.
    is_alone: bool,
    /// Whether it holds one number, which goes by the file's name.
    is_input_file: bool,
    formula: Option<Arc<Formula>>,
}

struct Reader<'a> {
    column: Option<&'a str>,
    formula: Option<Arc<Formula>>,
    batch: Batch,
}

impl Batch {
    /// A source is a list, `-` for standard input, a folder or an archive.
    pub fn read(
        sources: &[PathBuf],
        column: Option<&str>,
        formula: Option<&str>,
    ) -> Result<Self, String> {
        let formula = formula.map(Formula::parse).transpose();
        let mut reader = Reader {
            column,
            formula: (formula.map_err(|error| format!("--formula: {error}"))?).map(Arc::new),
            batch: Self::default(),
        };
        for source in sources {
            match !is_standard(source) && (source.is_dir() || is_archive(source)) {
                true => reader.read_tree(source)?,
                false => reader.read_file(source, sources.len() == 1)?,
            }
        }
        Ok(reader.batch)
    }
}

impl Reader<'_> {
    fn read_file(&mut self, path: &Path, is_alone: bool) -> Result<(), String> {
        let name = name_of(path);
        let list = if is_standard(path) {
            read_list(io::stdin().lock(), self.column)
        } else {
            let file = open(path).map_err(|error| format!("cannot read {name}: {error}"))?;
            read_list(file, self.column)
        };
        let list = list.map_err(|error| format!("{name}: {error}"))?;
        let is_input_file = list.entries.len() == 1 && ends_like_input(path);
        self.add(path, Ok(list), is_alone, is_input_file);
        Ok(())
    }

    fn read_tree(&mut self, source: &Path) -> Result<(), String> {
        let (before, mut passed_over) = (self.batch.entries.len(), Vec::new());
        for met in walk(&[source]) {
            let found = match met.what {
                What::File(contents) => self.read_member(&met.path, &contents),
                What::PassedOver(reason) => Err(reason.into()),
                What::Unreadable(cause) if met.path == source => {
                    return Err(format!("{}: {cause}", show(source)));
                }
                What::Unreadable(cause) => Ok(Err(cause)),
            };
            match found {
                Ok(list) => {
                    let is_list = list.as_ref().is_ok_and(|list| list.entries.len() > 1);
                    self.add(&met.path, list, false, !is_list);
                }
                Err(reason) => {
                    passed_over.push(format!("{}: passed over: {reason}", show(&met.path)));
                }
            }
        }
        let name = show(source);
        if self.batch.entries.len() == before {
            let example = (passed_over.first()).map_or(String::new(), |it| format!(" ({it})"));
            return Err(format!("{name} holds no input file and no list{example}"));
        }
        if passed_over.len() > NAMED_FILES {
            let more = passed_over.drain(NAMED_FILES..).len();
            passed_over.push(format!("{name}: passed over {more} more files"));
        }
        self.batch.notices.extend(passed_over);
        Ok(())
    }

    /// A member's numbers or what is wrong with them, or else why it is passed over.
    fn read_member(
        &self,
        path: &Path,
        contents: &Contents,
    ) -> Result<Result<List, String>, String> {
        let file = match contents.open() {
            Ok(file) => file,
            Err(error) => return Ok(Err(format!("cannot read it: {error}"))),
        };
        let text = decode_at_most(file, limits::LIST_BYTES);
        let has = |mark| text.as_ref().is_ok_and(|text| text.contains(mark));
        if !ends_like_input(path) && MARKS_OF_RESULTS.into_iter().any(has) {
            return Err("it is a certificate or a log".into());
        }
        let is_meant = ends_like_input(path) || has("[Candidate]");
        let list = text.and_then(|text| read_list(text.as_bytes(), self.column));
        let is_prose = |list: &List| {
            let numbers = list.entries.iter().filter(|it| it.expression().is_ok());
            2 * numbers.count() < list.entries.len()
        };
        match list.map_err(|error| error.to_string()) {
            list if is_meant => Ok(list),
            Ok(list) if is_prose(&list) => Err("it is no input file and no list".into()),
            list => list.map(Ok),
        }
    }

    fn add(
        &mut self,
        path: &Path,
        list: Result<List, String>,
        is_alone: bool,
        is_input_file: bool,
    ) {
        let file = Arc::new(Origin {
            path: path.to_owned(),
            is_alone,
            is_input_file,
            formula: self.formula.clone(),
        });
        let entry = |listed| Entry {
            file: Arc::clone(&file),
            listed,
        };
        let mut list = match list {
            Ok(list) => list,
            Err(cause) => return self.batch.entries.push(entry(Err(cause))),
        };
        if list.is_b_file && self.formula.is_none() && list.entries.iter().all(could_be_exponent) {
            list.notices.push(
                "its terms are taken as they stand; if they are the n for which an expression is \
                 prime, give that expression, as in --formula '2^n-1'"
                    .into(),
            );
        }
        let placed = |notice| format!("{}: {notice}", name_of(path));
        self.batch.notices.extend(list.notices.iter().map(placed));
        (self.batch.entries).extend(list.entries.into_iter().map(Ok).map(entry));
    }
}

impl Entry {
    /// Where it is: `7` in the run's only list, `b.txt:7` in one of several, or its own file's path.
    pub fn place(&self) -> String {
        match &*self.file {
            Origin { is_alone: true, .. } => self.line().to_string(),
            file if file.is_input_file => name_of(&file.path),
            file => format!("{}:{}", name_of(&file.path), self.line()),
        }
    }

    /// The same in a sentence.
    pub fn whereabouts(&self) -> String {
        let word = if self.file.is_alone { "line " } else { "" };
        format!("{word}{}", self.place())
    }

    /// The name of its row: its place, and the label that its list gives it. Safe to print.
    pub fn name(&self) -> String {
        match self.own_label().filter(|_| !self.is_one_of_many_files()) {
            Some(label) => format!("{} ({})", self.whereabouts(), printable(&label)),
            None => self.whereabouts(),
        }
    }

    /// Whether it is an input file among others, as in a folder.
    pub fn is_one_of_many_files(&self) -> bool {
        self.file.is_input_file && !self.file.is_alone
    }

    /// Its own label, or else one made from its line. It may hold any character.
    pub fn label(&self) -> String {
        self.own_label()
            .unwrap_or_else(|| match self.file.is_alone {
                true => self.line().to_string(),
                false => format!("{}-{}", stem(&self.file.path), self.line()),
            })
    }

    /// An input file's name without the ending, the list's name for it, or the n of the formula.
    pub fn own_label(&self) -> Option<String> {
        if self.file.is_input_file {
            return Some(stem(&self.file.path));
        }
        let label = self.listed.as_ref().ok()?.label().map(str::to_owned);
        label.or_else(|| self.n_of_formula())
    }

    /// What the list has for it, if that is put into a formula.
    pub fn n_of_formula(&self) -> Option<String> {
        self.file.formula.as_ref()?;
        Some(self.listed.as_ref().ok()?.expression().ok()?.written())
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.listed.as_ref().map_or(1, Listed::line)
    }

    /// Adds where it is, and its label, to its row in JSON.
    pub fn add_fields(&self, object: &mut Value) {
        object["file"] = name_of(&self.file.path).into();
        object["line"] = self.line().into();
        object["label"] = printable(&self.label()).into();
    }

    /// What its number is the value of. Only the n of a formula is evaluated.
    pub fn expression(
        &self,
        evaluate: impl FnOnce(&Expression) -> Result<Number, ReadError>,
    ) -> Option<Expression> {
        let written = self.listed.as_ref().ok()?.expression().ok()?;
        match &self.file.formula {
            Some(formula) => formula.at(&evaluate(&written).ok()?).ok(),
            None => Some(written),
        }
    }

    /// Its number. `warn` is told how the entry was read, where that could be a surprise.
    pub fn number(
        &self,
        max_digits: Option<usize>,
        mut evaluate: impl FnMut(&Expression) -> Result<Number, ReadError>,
        warn: impl Fn(&str),
    ) -> Result<Number, NoNumber> {
        let listed = (self.listed.as_ref()).map_err(|cause| NoNumber::Bad(cause.clone()))?;
        let mut value_of = |expression: Expression| {
            for notice in expression.notices() {
                let file = name_of(&self.file.path);
                warn(&format!("{file}: line {}: {notice}", self.line()));
            }
            evaluate(&expression)
        };
        let mut found = listed.expression().and_then(&mut value_of);
        let mut subject = "";
        if let (Ok(n), Some(formula)) = (&found, &self.file.formula) {
            (found, subject) = (formula.at(n).and_then(value_of), "the formula at ");
        }
        let is_over = |most: &usize| match &found {
            Ok(n) => has_more_digits(n, *most),
            Err(error) => error.is_too_large(),
        };
        let subject = || format!("{subject}`{}`", listed.excerpt());
        match max_digits.filter(is_over) {
            Some(most) => Err(NoNumber::TooLarge(format!(
                "{} has more than {most} digits",
                subject()
            ))),
            None => found.map_err(|error| NoNumber::Bad(format!("{error} (in {})", subject()))),
        }
    }
}

/// Whether a number is over `--max-digits`. Its bits tell, unless it is close.
pub fn has_more_digits(n: &Number, most: usize) -> bool {
    match n.bits() as f64 * std::f64::consts::LOG10_2 - most as f64 {
        excess if excess.abs() > 1.0 => excess > 0.0,
        _ => n.to_string().trim_start_matches('-').len() > most,
    }
}

fn could_be_exponent(entry: &Listed) -> bool {
    entry.excerpt().parse::<u32>().is_ok() || entry.expression().is_err()
}

fn ends_like_input(path: &Path) -> bool {
    (path.extension()).is_some_and(|ending| ending.eq_ignore_ascii_case("in"))
}

fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn name_of(path: &Path) -> String {
    match is_standard(path) {
        true => "standard input".into(),
        false => show(path),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_counted_exactly_at_each_power_of_ten() {
        for digits in 1..60 {
            let value = |text: String| crate::evaluate(&Expression::parse(&text).unwrap()).unwrap();
            assert!(!has_more_digits(&value(format!("1-10^{digits}")), digits));
            assert!(has_more_digits(&value(format!("10^{digits}")), digits));
        }
    }
}
