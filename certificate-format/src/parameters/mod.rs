//! Diffie–Hellman, DSA and curve parameters, as OpenSSH, OpenSSL and SRP save them.
//!
//! A file given by mistake may be a private key, so no message here quotes from the file.

mod asn1;
mod blocks;
mod lines;
mod moduli;
mod printout;
mod remarks;
mod srp;

use std::fmt;
use std::io::Read;

use crate::text::{read_bytes, text_of};
use crate::{Number, ReadError, limits};

/// All that a parameter file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParameterFile {
    /// At least one, in the file's order.
    pub entries: Vec<Parameters>,
    /// What its user should be told, such as that a certificate was passed over. Safe to print.
    pub notices: Vec<String>,
}

/// One entry of a parameter file: what it says, with no relation between its numbers judged.
///
/// No number is negative or has more than [`limits::PARAMETER_BITS`]; any may be 0, 1 or even.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// The line on which the entry starts, counted from 1. It is 1 in a DER file.
    pub line: usize,
    /// The layout that it was read from.
    pub kind: ParameterKind,
    /// The bits that p is said to have: one more than a moduli file's size, or the figure in
    /// OpenSSL's `-text` output for Diffie–Hellman and DSA.
    pub stated_bits: Option<u64>,
    /// The modulus, or the characteristic of a curve's field.
    pub p: Number,
    /// What is promised besides that p is prime.
    pub group: Group,
    /// The length of private values, which PKCS #3 may give.
    pub private_bits: Option<u64>,
    /// The index of the generator's subgroup, if it is given: X9.42's j, or a curve's h.
    pub cofactor: Option<Number>,
    /// For [`Group::Curve`].
    pub curve: Option<ExplicitCurve>,
    /// What is wrong with the entry whatever its numbers are: a stable name, and the reason.
    pub flaw: Option<(&'static str, String)>,
}

impl Parameters {
    fn new(line: usize, kind: ParameterKind, p: Number, group: Group) -> Self {
        Self {
            line,
            kind,
            stated_bits: None,
            p,
            group,
            private_bits: None,
            cofactor: None,
            curve: None,
            flaw: None,
        }
    }
}

/// The curve y² = x³ + ax + b, and a point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExplicitCurve {
    /// The coefficient of x.
    pub a: Number,
    /// The constant term.
    pub b: Number,
    /// The bytes of the point as one number, in SEC 1's encoding: a form, x, and perhaps y.
    pub generator: Number,
}

/// The layouts of parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParameterKind {
    /// A line of OpenSSH's moduli file.
    Moduli,
    /// PKCS #3 Diffie–Hellman parameters.
    Pkcs3,
    /// X9.42 Diffie–Hellman parameters.
    X942,
    /// DSA parameters.
    Dsa,
    /// The explicit parameters of a curve over a prime field.
    Curve,
    /// A line of SRP's `tpasswd.conf`.
    Srp,
}

impl fmt::Display for ParameterKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Moduli => "moduli",
            Self::Pkcs3 => "PKCS #3",
            Self::X942 => "X9.42",
            Self::Dsa => "DSA",
            Self::Curve => "curve",
            Self::Srp => "SRP",
        })
    }
}

/// The group that parameters describe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Group {
    /// (p − 1)/2 is prime too: moduli, PKCS #3 and SRP.
    SafePrime {
        /// The generator.
        g: Number,
    },
    /// g has the prime order q modulo p: X9.42 and DSA.
    Subgroup {
        /// The order.
        q: Number,
        /// The generator.
        g: Number,
    },
    /// A point of prime order on a curve.
    Curve {
        /// The order of the generator.
        order: Number,
    },
}

/// The entries of [`read_parameter_file`], without its notices.
///
/// ```
/// use ecpp_certificate_format::{Group, read_parameters};
///
/// let entries = read_parameters("20260101000000 2 6 100 4 5 17".as_bytes())?;
/// assert_eq!((&entries[0].p, entries[0].stated_bits), (&23.into(), Some(5)));
/// assert_eq!(entries[0].group, Group::SafePrime { g: 5.into() });
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
pub fn read_parameters(source: impl Read) -> Result<Vec<Parameters>, ReadError> {
    Ok(read_parameter_file(source)?.entries)
}

/// Reads a parameter file, telling the kinds of its entries from the content.
///
/// Text goes through [`decode`](crate::decode), and DER may be compressed too. A file with a key, a
/// named curve, a binary field, or anything like data outside its entries is refused as a whole.
pub fn read_parameter_file(source: impl Read) -> Result<ParameterFile, ReadError> {
    let bytes = read_bytes(source, limits::PARAMETER_BYTES, |_| Ok(()))?;
    if asn1::is_der(&bytes) {
        let entries = vec![asn1::read(&bytes, None, 1).map_err(ReadError::new)?];
        let notices = Vec::new();
        return Ok(ParameterFile { entries, notices });
    }
    remarks::refuse_hidden_blocks(&bytes)?;
    let file = lines::read(&text_of(bytes.clone())?)?;
    remarks::refuse_hidden_rows(&bytes, &file.entries)?;
    Ok(file)
}

/// The number with these digits of `width` bits each, most significant first.
fn from_digits(digits: &[u8], width: usize) -> Result<Number, String> {
    let mut limbs = vec![0; digits.len() * width / 64 + 2];
    for (index, &digit) in digits.iter().rev().enumerate() {
        let (limb, shift) = (index * width / 64, index * width % 64);
        let shifted = u128::from(digit) << shift;
        limbs[limb] |= shifted as u64;
        limbs[limb + 1] |= (shifted >> 64) as u64;
    }
    let number = Number::from_limbs(false, limbs);
    if number.bits() > limits::PARAMETER_BITS {
        let limit = limits::exceeded(limits::PARAMETER_BITS, "bits");
        return Err(format!("a number is too large: {limit}"));
    }
    Ok(number)
}

/// The number, called `name`, that has these hexadecimal digits.
fn hexadecimal(name: &str, text: &str) -> Result<Number, String> {
    let digits = text.chars().map(|c| Some(c.to_digit(16)? as u8));
    match digits.collect::<Option<Vec<_>>>() {
        Some(digits) if !digits.is_empty() => from_digits(&digits, 4),
        _ => Err(format!("the {name} is not a hexadecimal number")),
    }
}

fn is_hexadecimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The refusal of `what`, such as "a private key".
fn not_parameters(what: &str) -> String {
    format!("this is {what}, not parameters: give a file that holds the parameters alone")
}
