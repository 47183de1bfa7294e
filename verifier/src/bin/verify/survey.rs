//! The first pass: every check that is quick, and the size of what remains.
//!
//! So a wrong number or a broken chain in the last task is found before the first takes hours.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ecpp_certificate_format::{Format, Found};
use ecpp_verifier::programs::{Claimant, Document};
use ecpp_verifier::{abbreviate, outline};

use crate::files::is_named_as_certificate;
use crate::input::{Source, Unread};
use crate::job::{Job, MaxDigits, Proof};
use crate::report::Report;
use crate::search::Search;
use crate::task::{Goal, Role, Task};
use crate::verdict::{Facts, Finding, Verdict};

/// A row, with its job unless it has its verdict already.
pub type Surveyed = (Finding, Option<Job>);

pub struct Survey<'a> {
    report: &'a Report,
    search: Search,
    is_single: bool,
    /// The files with several certificates, which many records may name.
    shared: Mutex<HashMap<PathBuf, Arc<Document>>>,
}

impl<'a> Survey<'a> {
    pub fn new(report: &'a Report, tasks: &[Task]) -> Result<Self, String> {
        Ok(Self {
            report,
            search: Search::new(&report.options, tasks)?,
            is_single: tasks.len() == 1,
            shared: Mutex::default(),
        })
    }

    pub fn examine(&self, task: &Task) -> Vec<Surveyed> {
        let start = Instant::now();
        let only = |job| vec![row(Finding::of(task), job)];
        let mut rows = match &task.goal {
            Goal::File(source, role) => (self.file(task, source, role))
                .unwrap_or_else(|cause| only(Err(Verdict::Unreadable(source.with_hint(cause))))),
            Goal::Parameters(entry) => only(self.search.parameters(entry)),
            Goal::Listed(_, number) => only(self.search.listed(number)),
        };
        let seconds = start.elapsed().as_secs_f64() / rows.len().max(1) as f64;
        rows.iter_mut().for_each(|(row, _)| row.seconds = seconds);
        rows
    }

    /// A row for each certificate of the file that the task is about.
    fn file(&self, task: &Task, source: &Source, role: &Role) -> Result<Vec<Surveyed>, String> {
        let may_be_other = matches!(role, Role::Met(_) | Role::Stray(_));
        let may_be_other = may_be_other && !is_named_as_certificate(&source.path);
        let read = self.read(source);
        let is_other = match &read {
            Ok(document) => is_bare_number(document, source),
            Err(unread) => unread.is_other_file,
        };
        let document = match read {
            _ if may_be_other && is_other => {
                self.report.pass_over(&source.path, "it is no certificate");
                return Ok(Vec::new());
            }
            // Its record has the row.
            Err(_) if matches!(role, Role::Stray(numbers) if !numbers.is_empty()) => {
                return Ok(Vec::new());
            }
            read => read.map_err(|unread| unread.cause)?,
        };
        let chosen = choose(&document, role);
        let surveyed = |found: &&Arc<Found>| {
            let contents = source.contents().filter(|_| !self.is_single);
            let file = document.claimant(found, &source.path, contents);
            let mut finding = Finding::of(task);
            if file.line.is_some() && (chosen.len() > 1 || !matches!(role, Role::Record { .. })) {
                finding.name += &format!(" (line {})", found.line);
            }
            finding.n = Some(found.certificate.n.clone());
            finding.facts = Some(Facts::of(&source.path, &document, found));
            row(finding, self.certificate(found, file, role))
        };
        Ok(chosen.iter().map(surveyed).collect())
    }

    fn read(&self, source: &Source) -> Result<Arc<Document>, Unread> {
        let shared = || self.shared.lock().expect("no thread has panicked");
        if let Some(document) = shared().get(&source.path) {
            return Ok(document.clone());
        }
        let document = Arc::new(source.read()?);
        if document.certificates.len() > 1 && self.report.options.manifest.is_some() {
            shared().insert(source.path.clone(), document.clone());
        }
        Ok(document)
    }

    fn certificate(&self, found: &Found, file: Claimant, role: &Role) -> Result<Job, Verdict> {
        let (options, certificate) = (&self.report.options, &found.certificate);
        match role {
            Role::Stray(_) => {
                let n = abbreviate(&certificate.n);
                let reason = format!("the manifest has no record of this certificate for {n}");
                return Err(Verdict::rejected("no-record", reason));
            }
            Role::Record {
                sha256: Some(expected),
                ..
            } if *expected != file.sha256 => {
                let reason = format!("the file's SHA-256 is {}, not {expected}", file.sha256);
                return Err(Verdict::rejected("expected-sha256", reason));
            }
            _ => {}
        }
        if let Some(expected) = role.expected() {
            ecpp_verifier::expect(certificate, expected)?;
        }
        let max_digits = MaxDigits(options.max_digits);
        max_digits.admit(&certificate.n)?;
        let steps = match outline(certificate) {
            Err(_) if options.info => return Err(Verdict::Described(None)),
            outline => Vec::from_iter(outline?.iter().map(|&(_, step)| step)),
        };
        max_digits.admit_steps(&steps)?;
        let proofs = vec![Proof {
            n: certificate.n.clone(),
            file,
            steps,
            covers: Vec::new(),
            is_spare: false,
        }];
        Ok(Job {
            proofs,
            ..Job::default()
        })
    }
}

fn row(mut finding: Finding, job: Result<Job, Verdict>) -> Surveyed {
    let job = job.map_err(|verdict| finding.verdict = verdict).ok();
    (finding, job)
}

/// A record is about the certificates for its number, and `--strict` about the others.
fn choose<'d>(document: &'d Document, role: &Role) -> Vec<&'d Arc<Found>> {
    let all = document.certificates.iter();
    let is_expected = |found: &&Arc<Found>| role.expected() == Some(&found.certificate.n);
    match role {
        Role::Named(_) | Role::Met(_) => all.collect(),
        Role::Record { .. } if all.clone().any(|it| is_expected(&it)) => {
            all.filter(is_expected).collect()
        }
        Role::Record { .. } => all.take(1).collect(),
        // If the record is for another number, it has the row.
        Role::Stray(numbers) if all.len() == 1 && !numbers.is_empty() => Vec::new(),
        Role::Stray(numbers) => (all.filter(|it| !numbers.contains(&it.certificate.n))).collect(),
    }
}

/// A large number that is kept beside its proof. PARI's certificate of a small one looks the same.
fn is_bare_number(document: &Document, source: &Source) -> bool {
    let is_bare = |found: &Arc<Found>| {
        let certificate = &found.certificate;
        found.format == Format::Pari && certificate.steps.is_empty() && certificate.n.bits() > 64
    };
    let ending = source.path.extension().unwrap_or_default();
    ending != "gp" && ending != "out" && document.certificates.iter().all(is_bare)
}
