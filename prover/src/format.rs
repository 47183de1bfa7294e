//! The formats that the prover writes. `certificate` knows their rules.

use serde::{Deserialize, Serialize};

/// A certificate format that the prover writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// Primo's Format 4, which factordb takes.
    #[default]
    Primo,
    /// What PARI/GP's `primecertisvalid` reads. CM reads it if it has only elliptic steps.
    Pari,
    /// What Math::Prime::Util's `verify_prime` reads.
    Mpu,
    /// This project's JSON.
    Json,
    /// A Coq source file that ends in the theorem `prime N`, for the library Coqprime.
    Coq,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Primo, Self::Pari, Self::Mpu, Self::Json, Self::Coq];

    /// Its name in `prove --format`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Primo => "primo",
            Self::Pari => "pari",
            Self::Mpu => "mpu",
            Self::Json => "json",
            Self::Coq => "coq",
        }
    }
}
