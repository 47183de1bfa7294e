//! Numbers as prime hunters write them.

use crate::{Number, ReadError};

/// The two costly operations of an [`Expression`], supplied by the caller's own integers.
///
/// Numbers are magnitudes, least significant limb first. Arguments are never zero and have no
/// leading zero limbs; results may have some.
pub trait Arithmetic {
    /// The product a·b.
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64>;

    /// The quotient a/b, or `None` if b does not divide a.
    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>>;
}

/// A parsed expression: `+ - * / ^`, brackets, `!`, `#`, and decimal, `0x` or `$` numbers.
#[derive(Clone, Debug)]
pub struct Expression {}

impl Expression {
    /// Parses an expression given on one line, as on a command line.
    pub fn parse(_text: &str) -> Result<Self, ReadError> {
        Err(ReadError::new("the grammar is not written yet"))
    }

    /// Reads a file that holds one expression, through [`decode`](crate::decode).
    ///
    /// The file may have comments, wrapped digits, backslash continuations, or Primo's `N=`.
    pub fn read(source: impl std::io::Read) -> Result<Self, ReadError> {
        Self::parse(&crate::decode(source)?)
    }

    /// The value. Fails on an inexact division and past [`limits::BITS`](crate::limits::BITS).
    pub fn evaluate<A: Arithmetic>(&self) -> Result<Number, ReadError> {
        Err(ReadError::new("the evaluator is not written yet"))
    }
}
