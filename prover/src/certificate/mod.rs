//! From a proof, ours or anybody's, to the checked text of a certificate.
//!
//! Both become [`Deduction`]s, in which every implied number is worked out. Each format then
//! spells them in its own way, or says which one it cannot express.

mod check;
mod deduction;
mod resolve;
mod spell;
mod witness;

use ecpp_certificate_format as format;
use rug::Integer;

use crate::ecpp::Allowed;
use crate::number::to_number;
#[cfg(feature = "mpi")]
pub(crate) use check::CheckShards;
pub(crate) use check::self_check;
pub(crate) use deduction::Deduction;
pub(crate) use resolve::resolve;

/// A certificate format that the prover writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Primo's Format 4, which factordb takes.
    #[default]
    Primo,
    /// What PARI/GP's `primecertisvalid` reads.
    Pari,
    /// What Math::Prime::Util's `verify_prime` reads.
    Mpu,
    /// This project's JSON.
    Json,
}

impl Format {
    /// The proofs that the format's own checker accepts.
    pub(crate) fn allowed(self) -> Allowed {
        Allowed {
            classical_steps: self != Self::Pari,
            factored: self != Self::Primo,
            trivial_cofactor: self != Self::Mpu,
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Primo => "out",
            Self::Pari => "gp",
            Self::Mpu => "mpu",
            Self::Json => "json",
        }
    }

    pub(crate) fn written_as(self) -> format::Format {
        match self {
            Self::Primo => format::Format::Primo4,
            Self::Pari => format::Format::Pari,
            Self::Mpu => format::Format::Mpu,
            Self::Json => format::Format::Json,
        }
    }
}

/// The unchecked text of a certificate for n, or which deduction the format cannot express and why.
///
/// The first deduction is about n, and each of the others about a prime that an earlier one uses.
pub(crate) fn write(
    n: &Integer,
    deductions: &[Deduction],
    target: Format,
) -> Result<String, String> {
    let spell = |deduction: &Deduction| {
        spell::step(deduction, target, &deductions[0]).map_err(|reason| {
            format!(
                "{} cannot express {}: {reason}",
                target.written_as(),
                deduction.label
            )
        })
    };
    let certificate = format::Certificate {
        n: to_number(n),
        steps: deductions.iter().map(spell).collect::<Result<_, _>>()?,
    };
    format::write(&certificate, target.written_as()).map_err(|error| error.to_string())
}
