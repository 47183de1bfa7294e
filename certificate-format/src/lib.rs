//! Readers and writers for primality certificates.
//!
//! Primo (Formats 3 and 4), PARI/GP, Math::Prime::Util and this project's JSON are all read into
//! one model, the [`Certificate`]. The crate does no number theory: it reports what a file says
//! and leaves to a verifier both the values that the file implies and the verdict.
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

mod error;
mod expression;
pub mod limits;
mod model;
mod number;
mod text;

pub use error::{ReadError, WriteError};
pub use expression::{Arithmetic, Expression};
pub use model::{Certificate, Curve, Factor, Format, Kind, Order, Origin, Split, Step};
pub use number::Number;
pub use text::{decode, printable};

/// Reads a certificate, telling its format from its content.
///
/// The bytes go through [`decode`] first, so they may be compressed or in UTF-16.
pub fn read(source: impl std::io::Read) -> Result<(Format, Certificate), ReadError> {
    decode(source)?;
    Err(ReadError::new("the readers are not written yet"))
}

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
/// A certificate with no steps, that of a prime below 2^64, can be written in every format.
pub fn write(_certificate: &Certificate, format: Format) -> Result<String, WriteError> {
    Err(WriteError::new(format, "the writers are not written yet"))
}
