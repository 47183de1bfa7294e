//! Findings on standard output: lines, a table or JSON.

use std::collections::BTreeMap;

use ecpp_certificate_format::Format;
use serde_json::{Value, json};

use crate::console::Console;
use crate::input::Task;
use crate::options::Options;
use crate::verdict::{Finding, Status, Verdict};

const JSON_VERSION: u32 = 1;
const VERDICT_WIDTH: usize = "unreadable".len();
/// A longer name pushes its own row out of line, rather than the whole table.
const MAX_NAME_WIDTH: usize = 60;

pub struct Report<'a> {
    options: &'a Options,
    console: &'a Console,
    /// The width of the names, if the findings form a table.
    name_width: Option<usize>,
    is_single: bool,
    findings: Vec<Finding>,
}

impl<'a> Report<'a> {
    pub fn new(options: &'a Options, tasks: &[Task], console: &'a Console) -> Self {
        let widths = tasks.iter().map(|task| task.name.chars().count());
        let widest = widths.max().filter(|_| options.manifest.is_some());
        Self {
            options,
            console,
            name_width: widest.map(|width| width.clamp("record".len(), MAX_NAME_WIDTH)),
            is_single: tasks.len() == 1 && options.manifest.is_none(),
            findings: Vec::new(),
        }
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Records a finding, and prints its line at once.
    pub fn add(&mut self, finding: Finding) -> Result<(), String> {
        let status = finding.verdict.status();
        let unreadable = status == Status::Unreadable;
        if unreadable && self.name_width.is_none() {
            self.console
                .warn(&format!("{}: {}", finding.name, finding.message()));
        }
        let hushed = self.options.quiet && status < Status::Rejected;
        if !(self.options.json || hushed || (unreadable && self.is_single)) {
            self.console.print(&self.line(&finding))?;
        }
        self.findings.push(finding);
        Ok(())
    }

    fn line(&self, finding: &Finding) -> String {
        let (name, message, status) = (&finding.name, finding.message(), finding.verdict.status());
        let word = finding.verdict.word().to_uppercase();
        let painted = self.console.paint(status, &word);
        let Some(width) = self.name_width else {
            return match status {
                Status::Unreadable => format!("{name}: {painted}\n"),
                _ => format!("{name}: {painted}: {message}\n"),
            };
        };
        let padding = " ".repeat(VERDICT_WIDTH - word.len());
        let row = format!("{name:width$}  {painted}{padding}  {message}\n");
        match self.findings.is_empty() && !self.options.quiet {
            true => format!(
                "{:width$}  {:VERDICT_WIDTH$}  detail\n{row}",
                "record", "verdict"
            ),
            false => row,
        }
    }

    /// Prints the summary or the JSON, and returns the status of the run.
    pub fn finish(self) -> Result<Status, String> {
        let statuses = self.findings.iter().map(|finding| finding.verdict.status());
        let status = statuses.max().ok_or("nothing was checked")?;
        if self.options.json {
            self.console.print(&format!("{:#}\n", self.json(status)))?;
        } else if !self.is_single && !self.options.quiet {
            self.console.print(&self.summary())?;
        }
        Ok(status)
    }

    fn summary(&self) -> String {
        let mut counts = BTreeMap::new();
        for Finding { verdict, .. } in &self.findings {
            *counts
                .entry((verdict.status(), verdict.word()))
                .or_insert(0) += 1;
        }
        let parts = counts
            .iter()
            .map(|((_, word), count)| format!("{count} {word}"));
        format!(
            "{} in all: {}\n",
            self.findings.len(),
            Vec::from_iter(parts).join(", ")
        )
    }

    fn json(&self, status: Status) -> Value {
        if let Verdict::Partial { receipt, .. } = &self.findings[0].verdict {
            return json!(receipt);
        }
        json!({
            "version": JSON_VERSION,
            "exit_code": status.code(),
            "backend": self.options.backend().to_string(),
            "results": Value::from_iter(self.findings.iter().map(finding_json)),
        })
    }
}

fn finding_json(finding: &Finding) -> Value {
    let mut object = json!({
        "name": finding.name,
        "verdict": finding.verdict.word(),
        "message": finding.message(),
    });
    if let Some(facts) = &finding.facts {
        let n = match &finding.verdict {
            Verdict::Proved(n) | Verdict::Merged { n, .. } => n.to_string(),
            _ => facts.n.to_string(),
        };
        object["digits"] = n.trim_start_matches('-').len().into();
        object["n"] = n.into();
        object["format"] = format_name(facts.format).into();
        object["steps"] = facts.steps().into();
        object["steps_by_kind"] = json!(facts.steps_by_kind);
        object["bytes"] = facts.bytes.into();
        object["sha256"] = facts.sha256.as_str().into();
    }
    match &finding.verdict {
        Verdict::Merged { receipts, .. } => object["receipts"] = (*receipts).into(),
        Verdict::Rejected(refusal) => {
            object["step"] = refusal.step.into();
            object["hypothesis"] = refusal.hypothesis.into();
        }
        _ => {}
    }
    object
}

fn format_name(format: Format) -> &'static str {
    match format {
        Format::Primo3 => "primo3",
        Format::Primo4 => "primo4",
        Format::Pari => "pari",
        Format::Mpu => "mpu",
        Format::Json => "json",
        _ => "other",
    }
}
