//! Why no certificate came.

use std::io;
use std::path::{Path, PathBuf};

use crate::not_prime::NotPrime;

/// Why no certificate came.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number is not prime.
    #[error(transparent)]
    NotPrime(#[from] NotPrime),
    /// The search has tried all that its settings allow.
    #[error("gave up: {0}")]
    GaveUp(String),
    /// The caller's flag was raised.
    #[error("cancelled")]
    Cancelled,
    /// The checkpoint folder is not this run's to use. It was left as it was.
    #[error("cannot use the checkpoint in {}: {reason}", folder.display())]
    CheckpointRefused {
        /// The folder.
        folder: PathBuf,
        /// Whose it is, or what else stands in the way.
        reason: String,
    },
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's answer.
        source: io::Error,
    },
    /// The proof that was found or resumed does not check, so it is withheld.
    #[error("the certificate failed its self-check and was not written: {0}")]
    SelfCheck(String),
    /// The program computes wrongly on this machine, so it gives no verdict.
    #[error("{0}")]
    Arithmetic(String),
    /// The certificate that was to be converted proves nothing.
    #[error("the certificate proves nothing: {0}")]
    Rejected(ecpp_verifier::Rejection),
    /// The certificate that was to be converted has a step that the format cannot express.
    #[error("{0}")]
    Inexpressible(String),
    /// The OpenCL devices that were asked for are not there.
    #[error("{0}")]
    NoGpu(String),
}

impl From<ecpp_lanes::Stopped> for Error {
    fn from(_: ecpp_lanes::Stopped) -> Self {
        Self::Cancelled
    }
}

impl Error {
    /// For `map_err`: says what was being done, and to which file.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io {
            action,
            path: path.to_owned(),
            source,
        }
    }
}
