//! From a task to a finding.

use std::time::Instant;

use ecpp_verifier::{Backend, Plan, Shard, abbreviate};

use crate::input::{Document, Task};
use crate::receipt::{self, ReceiptFile};
use crate::verdict::{Facts, Finding, Refusal, Verdict};

pub enum Mode {
    Full,
    Info,
    Shard(Shard),
    Merge(Vec<receipt::Named>),
}

pub struct Judge {
    pub mode: Mode,
    pub backend: Backend,
}

type Progress<'a> = &'a (dyn Fn(f64) + Sync);

impl Judge {
    pub fn examine(&self, task: &Task, progress: Progress) -> Finding {
        let start = Instant::now();
        let (verdict, facts) = match task.source.read() {
            Ok(document) => {
                let verdict = self.decide(task, &document, progress);
                (
                    verdict.unwrap_or_else(Verdict::Rejected),
                    Some(Facts::of(document)),
                )
            }
            Err(reason) => (Verdict::Unreadable(reason), None),
        };
        let (name, seconds) = (task.name.clone(), start.elapsed().as_secs_f64());
        Finding {
            name,
            facts,
            verdict,
            seconds,
        }
    }

    fn decide(
        &self,
        task: &Task,
        document: &Document,
        progress: Progress,
    ) -> Result<Verdict, Refusal> {
        let Document {
            certificate,
            sha256,
            ..
        } = document;
        if let Some(expected) = task.sha256.as_ref().filter(|&expected| expected != sha256) {
            let reason = format!("the file's SHA-256 is {sha256}, not {expected}");
            return Err(refusal("expected-sha256", reason));
        }
        if let Some(expected) = task.expected.as_ref().filter(|&n| *n != certificate.n) {
            let (found, expected) = (abbreviate(&certificate.n), abbreviate(expected));
            let reason = format!(
                "the certificate is for another number, {found}, than the expected {expected}"
            );
            return Err(refusal("expected-number", reason));
        }
        let plan = || Plan::new(certificate);
        Ok(match &self.mode {
            Mode::Info => Verdict::Unchecked,
            Mode::Full => Verdict::Proved(plan()?.verify(self.backend, progress)?),
            &Mode::Shard(shard) => {
                let (plan, file_sha256) = (plan()?, sha256.clone());
                let receipt = plan.check_shard(shard, self.backend, progress)?;
                let receipt = ReceiptFile {
                    receipt,
                    file_sha256,
                };
                Verdict::Partial {
                    shard,
                    of_steps: plan.steps(),
                    receipt,
                }
            }
            Mode::Merge(receipts) => {
                let merged = receipt::merge(&plan()?, sha256, receipts);
                let n = merged.map_err(|reason| refusal("receipts", reason))?;
                Verdict::Merged {
                    n,
                    receipts: receipts.len(),
                }
            }
        })
    }
}

fn refusal(hypothesis: &'static str, reason: String) -> Refusal {
    let step = None;
    Refusal {
        step,
        hypothesis,
        reason,
    }
}
