//! The files that are to be checked: those that are named, and those of folders and trees.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use ecpp_certificate_format::Number;
use ecpp_verifier::programs::show;
use ecpp_verifier::programs::tree::{Met, What, is_archive, is_hidden, walk};

use crate::input::{Access, Source, is_standard};
use crate::report::Report;
use crate::task::{Goal, Role, Task};
use crate::warn;

/// The endings of files that must hold certificates, whatever is in them now.
const SURE_ENDINGS: [&str; 5] = ["cert", "mpu", "tar", "tgz", "zip"];
const COMPRESSED_ENDINGS: [&str; 4] = ["bz2", "gz", "xz", "zst"];

pub fn list(report: &Report, expected: Option<Arc<Number>>) -> Result<Vec<Task>, String> {
    let options = &report.options;
    if options.files.iter().filter(|it| is_standard(it)).count() > 1 {
        return Err("standard input can be read only once".to_owned());
    }
    let mut tasks = Vec::new();
    for path in &options.files {
        let is_folder = path.is_dir() && !is_standard(path);
        let is_tree = options.recursive && (is_folder || is_archive(path));
        let mut sources = match (is_tree, is_folder) {
            (true, _) => tree(report, &[path]),
            (false, true) => folder(report, path),
            (false, false) => vec![Source::named(path)],
        };
        if sources.is_empty() {
            sources.push(Source::unusable(path, "the folder holds no files".into()));
        }
        let role = if is_tree { Role::Met } else { Role::Named };
        let task = |source| Task::of_file(source, role(expected.clone()));
        tasks.extend(sources.into_iter().map(task));
    }
    Ok(tasks)
}

/// The files in which `--strict` looks for certificates that have no record: those in the named
/// places, or else in the folders of the manifest and of its records.
pub fn strays(report: &Report, manifest: &Path, records: &[Task]) -> Vec<Task> {
    let mut recorded = HashMap::<_, HashSet<_>>::new();
    for task in records {
        if let Goal::File(source, role) = &task.goal {
            let numbers = recorded.entry(real(&source.path)).or_default();
            numbers.extend(role.expected().cloned());
        }
    }
    let mut places = report.options.files.clone();
    if places.is_empty() {
        let home = manifest.parent().filter(|it| !it.as_os_str().is_empty());
        places.push(home.unwrap_or(Path::new(".")).to_owned());
        let folder_of = |file: &PathBuf| Some(file.ancestors().find(|it| it.is_dir())?.to_owned());
        let mut covered = BTreeSet::from([real(&places[0])]);
        for folder in BTreeSet::from_iter(recorded.keys().filter_map(folder_of)) {
            if !folder.ancestors().any(|above| covered.contains(above)) {
                covered.insert(folder.clone());
                places.push(folder);
            }
        }
    }
    let (manifest, sources) = (real(manifest), tree(report, &places));
    let task = |source: Source| {
        let path = real(&source.path);
        let numbers = recorded.get(&path).cloned().unwrap_or_default();
        (path != manifest).then(|| Task::of_file(source, Role::Stray(numbers)))
    };
    sources.into_iter().filter_map(task).collect()
}

/// Whether a file's name says that it holds certificates, so that it is never passed over.
pub fn is_named_as_certificate(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.to_ascii_lowercase();
    let endings = name.split('.').skip(1);
    let endings = Vec::from_iter(endings.filter(|it| !COMPRESSED_ENDINGS.contains(it)));
    match endings.last() {
        // Many programs' logs end so too.
        Some(&"out") => name.starts_with("primo"),
        ending => ending.is_some_and(|ending| SURE_ENDINGS.contains(ending)),
    }
}

/// The members of the archives that a manifest's paths lead into. Each archive is walked once.
#[derive(Default)]
pub struct Members(HashMap<PathBuf, HashMap<PathBuf, What>>);

impl Members {
    pub fn source(&mut self, path: PathBuf) -> Source {
        let Some(archive) = path.ancestors().skip(1).find(|above| above.is_file()) else {
            return Source::listed(path);
        };
        let by_path = || HashMap::from_iter(walk(&[archive]).into_iter().map(|m| (m.path, m.what)));
        let members = self.0.entry(archive.to_owned()).or_insert_with(by_path);
        let access = match path.ancestors().find_map(|it| Some((it, members.get(it)?))) {
            Some((found, What::File(contents))) if found == path => {
                Access::Stored(contents.clone())
            }
            Some((found, What::Unreadable(cause))) => {
                Access::Unusable(format!("{}: {cause}", show(found)))
            }
            _ => Access::Unusable(format!("cannot open {}: it is not there", show(&path))),
        };
        Source { path, access }
    }
}

fn tree(report: &Report, places: &[impl AsRef<Path>]) -> Vec<Source> {
    let source = |Met { path, what }| {
        let access = match what {
            What::File(contents) if contents.size() == 0 && is_our_output(&path) => {
                report.pass_over(&path, "it is this run's output");
                return None;
            }
            What::File(contents) => Access::Stored(contents),
            What::Unreadable(cause) => Access::Unusable(cause),
            What::PassedOver(reason) => {
                report.pass_over(&path, reason);
                return None;
            }
        };
        Some(Source { path, access })
    };
    walk(places).into_iter().filter_map(source).collect()
}

/// The visible files directly in a folder.
fn folder(report: &Report, path: &Path) -> Vec<Source> {
    let listing = fs::read_dir(path).and_then(|entries| entries.map(|e| Ok(e?.path())).collect());
    let mut entries: Vec<PathBuf> = match listing {
        Ok(entries) => entries,
        Err(error) => {
            let reason = format!("cannot list the folder: {error}");
            return vec![Source::unusable(path, reason)];
        }
    };
    entries.retain(|entry| !is_hidden(entry));
    entries.sort();
    for folder in entries.extract_if(.., |entry| entry.is_dir()) {
        let reason = "nothing in it is checked without --recursive";
        warn(&format!(
            "{}: skipping this folder: {reason}",
            show(&folder)
        ));
        report.pass_over(&folder, reason);
    }
    entries.into_iter().map(Source::listed).collect()
}

/// As in `verify --recursive . > report`.
fn is_our_output(path: &Path) -> bool {
    let is_it = |stream: &str| real(Path::new(stream)) == real(path);
    is_it("/dev/stdout") || is_it("/dev/stderr")
}

/// One name for a file however it is reached, even if it is in an archive.
fn real(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |above: &Path| {
        let rest = path.strip_prefix(above).ok()?;
        Some(PathBuf::from_iter(
            fs::canonicalize(above).ok()?.iter().chain(rest),
        ))
    };
    path.ancestors().find_map(resolve).unwrap_or(path.clone())
}
