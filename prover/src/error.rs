//! Why no certificate came.

use crate::ecpp::NotPrime;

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
}
