//! What the page may ask, in the order in which it asks.

use std::ops::ControlFlow;

use ecpp_certificate_format::{Certificate, Expression};
use ecpp_verifier::{
    Backend, Plan, Receipt, Shard, StepSize, abbreviate, evaluate, expect, outline,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::fault::Fault;
use crate::host;
use crate::parts::Content;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Request {
    /// Tests the expression for the expected number, and says how its doubtful parts were read.
    Evaluate { expected: String },
    /// Describes the certificate and checks its links, or lists the parts of the file.
    Open { expected: Option<String> },
    /// Checks one share of the steps.
    Check { shard: Shard },
    /// Gives the prime, if the receipts cover every step.
    Merge { receipts: Vec<Receipt> },
}

impl Request {
    pub fn answer(self, read: impl FnOnce() -> Result<Content, Fault>) -> Result<Value, Fault> {
        match self {
            Self::Evaluate { expected } => {
                let expression = Expression::parse(&expected)?;
                evaluate(&expression)?;
                Ok(json!(expression.notices()))
            }
            Self::Open { expected } => match read()? {
                Content::Parts(parts) => Ok(json!({ "parts": parts })),
                Content::One(found) => {
                    let chain = chain_of(&found.certificate, expected.as_deref());
                    Ok(json!({
                        "format": found.format.to_string(),
                        "number": abbreviate(&found.certificate.n),
                        "chain": chain.as_deref().unwrap_or_default(),
                        "fault": chain.as_ref().err(),
                    }))
                }
            },
            Self::Check { shard } => {
                let backend = Backend::fastest().on_fault(|_| host::fell_back());
                let plan = plan_of(read()?)?;
                let check = plan.check(backend).watch(|done| {
                    host::progress(done);
                    ControlFlow::Continue(())
                });
                Ok(json!(check.shard(shard)?.expect("nothing stops the check")))
            }
            Self::Merge { receipts } => {
                let prime = plan_of(read()?)?.merge(&receipts)?;
                Ok(json!({ "number": abbreviate(&prime), "decimal": prime.to_string() }))
            }
        }
    }
}

fn plan_of(content: Content) -> Result<Plan, Fault> {
    match content {
        Content::One(found) => Ok(Plan::new(&found.certificate)?),
        Content::Parts(_) => unreachable!("the page checks one part at a time"),
    }
}

/// The steps that the proof needs, if it is about the expected number and its links are whole.
fn chain_of(certificate: &Certificate, expected: Option<&str>) -> Result<Vec<Value>, Fault> {
    if let Some(expression) = expected {
        expect(certificate, &evaluate(&Expression::parse(expression)?)?)?;
    }
    let steps = outline(certificate).map_err(|fault| Fault::of_links(certificate, fault))?;
    let link = |(_, step): &(_, StepSize)| json!({ "step": step.position(), "bits": step.bits() });
    Ok(steps.iter().map(link).collect())
}
