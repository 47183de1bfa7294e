//! What each format can express, and how it is read.

use ecpp_certificate_format::{self as format, Certificate};

use super::coq;
use crate::format::Format;
use crate::settings::Allowed;

impl Format {
    /// Reads a certificate that is in this format. Coq must be just as the prover wrote it.
    #[doc(hidden)]
    pub fn read(self, text: &str) -> Result<Certificate, String> {
        match read(text)? {
            (found, certificate) if found == self.written_as() => Ok(certificate),
            _ => Err(format!("its format is not {}", self.title())),
        }
    }

    /// What the user should know of a certificate that the prover has written in this format.
    #[doc(hidden)]
    pub fn caveat(self, text: &str) -> Option<String> {
        // q = (n + 1 − W)/S exceeds n just where S = 1 and W < 0.
        let (before, _) = text
            .split_once("]\nS=$1\nW=-")
            .filter(|_| self == Self::Primo)?;
        let (_, step) = before.rsplit_once('[')?;
        Some(format!(
            "step [{step}] has q > n: that is valid, but vcert refuses it"
        ))
    }

    /// Its name in messages.
    pub(crate) fn title(self) -> String {
        (self.written_as()).map_or_else(|| "Coqprime".into(), |format| format.to_string())
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Primo => "out",
            Self::Pari => "gp",
            Self::Mpu => "mpu",
            Self::Json => "json",
            Self::Coq => "v",
        }
    }

    /// The bytes of a certificate with so many steps, whose n have so many bits in all.
    pub(crate) fn usual_size(self, steps: f64, total_bits: f64) -> f64 {
        let (a_step, a_bit) = match self {
            Self::Primo => (40.0, 0.37),
            Self::Pari => (30.0, 1.36),
            Self::Mpu => (30.0, 2.11),
            Self::Json => (120.0, 0.75),
            Self::Coq => (200.0, 2.2),
        };
        200.0 + a_step * steps + a_bit * total_bits
    }

    /// The bytes of a certificate of one classical step, whose primes have so many bits in all.
    pub(crate) fn classical_size(self, bits: f64, primes: usize, prime_bits: f64) -> f64 {
        let (copies, a_prime) = match self {
            Self::Primo | Self::Pari => (1.0, 2.0),
            Self::Mpu => (2.0, 20.0),
            Self::Json => (2.0, 40.0),
            Self::Coq => (2.0, 300.0),
        };
        let digits = (copies * bits + prime_bits) * std::f64::consts::LOG10_2;
        self.usual_size(0.0, 0.0) + digits + a_prime * primes as f64
    }

    /// The proofs that the format's own checker accepts.
    pub(crate) fn allowed(self) -> Allowed {
        Allowed {
            n_minus_one: self != Self::Pari,
            n_plus_one: !matches!(self, Self::Pari | Self::Coq),
            factored: self != Self::Primo,
            combined: self == Self::Json,
            trivial_cofactor: self != Self::Mpu,
            uses_hasse: self != Self::Coq,
        }
    }

    /// Whether the proof of a safe prime p passes through (p − 1)/2.
    pub(crate) fn joins_safe_primes(self) -> bool {
        self.allowed().n_minus_one
    }

    /// The same format in the format crate, which knows all but Coq.
    pub(super) fn written_as(self) -> Option<format::Format> {
        match self {
            Self::Primo => Some(format::Format::Primo4),
            Self::Pari => Some(format::Format::Pari),
            Self::Mpu => Some(format::Format::Mpu),
            Self::Json => Some(format::Format::Json),
            Self::Coq => None,
        }
    }
}

/// Reads a text of any format, which it names as [`Format::written_as`] does.
pub(super) fn read(text: &str) -> Result<(Option<format::Format>, Certificate), String> {
    if text.starts_with(coq::PREAMBLE) {
        return Ok((None, coq::read(text)?));
    }
    let (found, certificate) = format::read(text.as_bytes()).map_err(|error| error.to_string())?;
    Ok((Some(found), certificate))
}
