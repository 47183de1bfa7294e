//! Why there is no proof. Each kind gets a card of its own in the page.

use ecpp_certificate_format::{Certificate, ReadError};
use ecpp_verifier::{MergeError, Rejection};
use serde::Serialize;

#[derive(Serialize)]
#[serde(tag = "state", rename_all = "lowercase")]
pub enum Fault {
    Rejected {
        message: String,
        hypothesis: &'static str,
        step: Option<usize>,
    },
    /// The certificate is for another number than the expected one.
    Mismatched {
        message: String,
    },
    /// A number with no steps, which the direct test does not prove.
    Bare {
        message: String,
    },
    Unreadable {
        message: String,
    },
    /// A file in a zip that is plainly no certificate.
    Skipped {
        message: String,
    },
    /// The page cannot do it or has gone wrong, which says nothing about the certificate.
    Failed {
        message: String,
    },
}

impl Fault {
    pub fn unreadable(cause: &str) -> Self {
        let message = cause.to_owned();
        Self::Unreadable { message }
    }

    pub fn over_limit(limit: String) -> Self {
        let message = format!("it is over this page's limit of {limit}");
        Self::Failed { message }
    }

    /// A fault in the links of this certificate.
    pub fn of_links(certificate: &Certificate, rejection: Rejection) -> Self {
        if !certificate.steps.is_empty() || rejection.hypothesis() != "premise-proved" {
            return rejection.into();
        }
        let number = ecpp_verifier::abbreviate(&certificate.n);
        let message = format!("{number} is a number with no proof");
        Self::Bare { message }
    }
}

impl From<ReadError> for Fault {
    fn from(error: ReadError) -> Self {
        let message = error.to_string();
        Self::Unreadable { message }
    }
}

impl From<Rejection> for Fault {
    fn from(rejection: Rejection) -> Self {
        let message = rejection.to_string();
        match rejection.hypothesis() {
            "expected-number" => Self::Mismatched { message },
            hypothesis => Self::Rejected {
                message,
                hypothesis,
                step: rejection.step(),
            },
        }
    }
}

impl From<MergeError> for Fault {
    fn from(error: MergeError) -> Self {
        let message = error.to_string();
        Self::Failed { message }
    }
}
