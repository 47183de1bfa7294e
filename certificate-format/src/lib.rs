//! Readers and writers for primality certificates.
//!
//! Primo's formats, PARI/GP's, FLINT's, Math::Prime::Util's and this project's JSON are read into
//! one model, the [`Certificate`]. The crate does no number theory: it reports what a file says
//! and leaves to a verifier both the values that the file implies and the verdict.
//!
//! It also reads what is to be proved: an [`Expression`], a [`List`] of them, or [`Parameters`].
//!
//! ```
//! use ecpp_certificate_format::{Format, read, write};
//!
//! let (format, certificate) = read("c = 101;".as_bytes())?;
//! assert_eq!(format, Format::Pari);
//! assert_eq!(certificate.n.to_string(), "101");
//! assert!(write(&certificate, Format::Primo4)?.contains("N=$65"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod certificates;
mod detect;
mod error;
mod expression;
mod fields;
mod joined;
mod json;
pub mod limits;
mod list;
mod listing;
mod model;
mod mpu;
mod number;
mod parameters;
mod pari;
mod primo;
mod syntax;
mod text;
mod traces;

pub use certificates::{Found, read, read_all};
pub use error::{ReadError, WriteError};
pub use expression::{Arithmetic, Budget, Expression, Formula};
#[doc(hidden)]
pub use expression::{Shape, Term};
pub use list::{List, Listed, read_list};
pub use model::{Certificate, Curve, Factor, Format, Kind, Order, Origin, Split, Step};
pub use number::Number;
pub use parameters::*;
pub use text::{decode, decode_at_most, open, printable};

/// Writes a certificate in the given format.
///
/// Nothing is derived, so each step must already have a shape that the format spells out:
///
/// | Format | `Step::n` | Steps |
/// |---|---|---|
/// | `Primo4` | dropped: the steps must be in chain order | `Elliptic` with `Order::Trace` and `Curve::Invariant` or `Curve::Coefficients`; `NMinusOne` and `NPlusOne` (no `lucas_p`) that give s |
/// | `Primo3` | the same | the same, with `Order::Product` and `Split::Both` |
/// | `Pari` | needed | all `Elliptic` in chain order, with `Order::Trace` and `Curve::Point`; or all `FactoredNMinusOne`, in any order |
/// | `Mpu` | needed | `Elliptic` with `Order::Multiple` and `Curve::Point` with b; `Elliptic` with `Order::Product` and Primo's curves; `NMinusOne` and `NPlusOne` (with `lucas_p`) that give q; `FactoredNMinusOne` with 2 and every witness; `Bls3`, `Lucas`, `Small` |
/// | `Json` | optional | all |
///
/// A certificate with no steps, that of a prime below 2^64, can be written in each of these.
/// Where a format has no `Small` step, it is left out. The other formats are only read.
///
/// ```
/// use ecpp_certificate_format::{Certificate, Format, Kind, Split, Step, write};
///
/// let split = Split::Cofactor { s: 2.into() };
/// let step = Step::new(None, Kind::NMinusOne { split, base: 5.into() });
/// let certificate = Certificate { n: 23.into(), steps: vec![step] };
/// assert!(write(&certificate, Format::Primo4)?.ends_with("[1]\nS=$2\nB=$5\n"));
///
/// let error = write(&certificate, Format::Pari).unwrap_err();
/// assert!(error.to_string().starts_with("PARI/GP cannot express step 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(certificate: &Certificate, format: Format) -> Result<String, WriteError> {
    let written = match format {
        Format::Primo3 => primo::write(certificate, primo::Version::Three),
        Format::Primo4 => primo::write(certificate, primo::Version::Four),
        Format::Pari => pari::write(certificate),
        Format::Mpu => mpu::write(certificate),
        Format::Json => Ok(json::write(certificate)),
        Format::Primo1 | Format::Primo2 | Format::Flint | Format::PariText => {
            return Err(WriteError::only_read(format));
        }
    };
    written.map_err(|obstacle| WriteError::new(format, certificate, &obstacle))
}
