//! Numbers as prime hunters write them.

mod evaluate;
mod file;
mod grammar;
mod literal;

use crate::syntax::finish;
use crate::{Number, ReadError, decode};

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
///
/// `^` groups to the right and binds tighter than a minus sign. `n#` is the product of the primes
/// up to n. `n!!` is the double factorial n(n−2)(n−4)…, and so on for more marks.
///
/// ```
/// use ecpp_certificate_format::{Arithmetic, Expression};
///
/// /// Enough for this example. A real one wraps a big-integer type.
/// struct OneLimb;
///
/// impl Arithmetic for OneLimb {
///     fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
///         vec![a[0] * b[0]]
///     }
///
///     fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
///         (a[0] % b[0] == 0).then(|| vec![a[0] / b[0]])
///     }
/// }
///
/// let value = |text| Expression::parse(text)?.evaluate::<OneLimb>();
/// assert_eq!(value("(10^19-1)/9")?.to_string(), "1111111111111111111");
/// assert_eq!(value("7!! + 5#")?.to_string(), "135");
/// assert_eq!(value("7/2").unwrap_err().to_string(), "column 2: the division is not exact");
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Expression {
    /// The source, for the places in messages.
    text: String,
    /// In postfix order, so that evaluation needs no recursion.
    program: Vec<Instruction>,
}

#[derive(Clone, Debug)]
struct Instruction {
    operation: Operation,
    /// Where the operator is in the source.
    offset: usize,
}

#[derive(Clone, Debug)]
enum Operation {
    Push(Number),
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// n(n − stride)(n − 2·stride)…
    Factorial {
        stride: usize,
    },
    Primorial,
}

impl Expression {
    /// Parses an expression, as given on a command line.
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        let program = finish(text, grammar::program(text)).map_err(|error| placed(text, error))?;
        Ok(Self {
            text: text.into(),
            program,
        })
    }

    /// Reads a file that holds one expression, through [`decode`].
    ///
    /// The file may have comments, wrapped digits, backslash continuations, or Primo's `N=`.
    ///
    /// ```
    /// use ecpp_certificate_format::Expression;
    ///
    /// assert!(Expression::read("; Mersenne\n[Candidate]\nN=2^127-1\n".as_bytes()).is_ok());
    /// let two_numbers = Expression::read("101\n103\n".as_bytes()).unwrap_err();
    /// assert_eq!(two_numbers.line(), Some(2));
    /// ```
    pub fn read(source: impl std::io::Read) -> Result<Self, ReadError> {
        Self::parse(&file::expression_in(&decode(source)?)?)
    }

    /// The value. Fails on an inexact division, and past the [`limits`](crate::limits) before
    /// the work is done.
    pub fn evaluate<A: Arithmetic>(&self) -> Result<Number, ReadError> {
        let mut machine = evaluate::Machine::<A>::new();
        for Instruction { operation, offset } in &self.program {
            let error = |cause| placed(&self.text, ReadError::at(&self.text, *offset, cause));
            machine.run(operation).map_err(error)?;
        }
        Ok(machine.pop())
    }
}

/// Leaves out the line number where there is only one line.
fn placed(text: &str, error: ReadError) -> ReadError {
    if text.contains('\n') {
        error
    } else {
        error.without_line()
    }
}
