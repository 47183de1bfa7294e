//! An expression in n, which turns a list of indices into a list of terms.

use super::{Dialect, Expression, grammar};
use crate::syntax::{finish, trim};
use crate::{Number, ReadError};

/// An [`Expression`] in the variable `n`.
///
/// ```
/// let formula = ecpp_certificate_format::Formula::parse("(10^n-1)/9")?;
/// assert_eq!(formula.at(&317.into())?.written(), "(10^317-1)/9");
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    /// The text before, between and after the places of n.
    pieces: Vec<String>,
}

impl Formula {
    /// Parses a formula, as given on a command line. It may start with the OEIS's `a(n) =`.
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        let text = match text.split_once('=') {
            Some((name, body)) if trim(name) == "a(n)" => {
                " ".repeat(name.chars().count() + 1) + body
            }
            _ => text.into(),
        };
        let compiled = finish(&text, grammar::compile(&text, Dialect::Formula));
        let places = compiled
            .map_err(|error| error.counted_from(Some(1)))?
            .variables;
        if places.is_empty() {
            let cause = "the formula has no `n`, which stands for each number of the list";
            return Err(ReadError::new(cause));
        }
        let starts = [0].into_iter().chain(places.iter().map(|place| place + 1));
        let ends = places.iter().copied().chain([text.len()]);
        let pieces = starts.zip(ends).map(|(start, end)| text[start..end].into());
        Ok(Self {
            pieces: pieces.collect(),
        })
    }

    /// The expression with the digits of `n` in the variable's places.
    pub fn at(&self, n: &Number) -> Result<Expression, ReadError> {
        let digits = match n.is_negative() {
            true => format!("({n})"),
            false => n.to_string(),
        };
        Expression::parse(trim(&self.pieces.join(&digits)))
    }
}
