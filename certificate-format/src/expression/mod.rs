//! Numbers as prime hunters write them.

mod constants;
mod evaluate;
mod file;
mod formula;
mod functions;
mod grammar;
pub(crate) mod hexadecimal;
mod literal;
pub(crate) mod remarks;
mod sequences;
mod shape;
mod signs;

pub(crate) use file::{dialect, heading, label_of};
pub use formula::Formula;
use functions::Function;
pub(crate) use remarks::without_comment;
pub use shape::{Shape, Term};

use std::ops::Range;

use crate::syntax::{finish, is_blank, trim};
use crate::text::without_colours;
use crate::{Number, ReadError, decode_at_most, limits};

/// The costly operations of an [`Expression`], supplied by the caller's own integers.
///
/// Numbers are magnitudes, least significant limb first. Arguments are never zero and have no
/// leading zero limbs; results may have some.
pub trait Arithmetic {
    /// The product a·b.
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64>;

    /// The quotient a/b, or `None` if b does not divide a.
    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>>;

    /// The quotient a/b, rounded down. Without it, `%` and `floor` are refused.
    fn divide(_a: &[u64], _b: &[u64]) -> Option<Vec<u64>> {
        None
    }

    /// The least probable prime above n. Without it, `nextprime` is refused.
    fn next_prime(_n: &[u64]) -> Option<Vec<u64>> {
        None
    }
}

/// A parsed expression: `+ - * / % ^`, brackets, `!`, `#`, functions such as `R(n)` and
/// `fibonacci(n)`, and decimal or hexadecimal numbers.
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
    /// The line on which the source starts, if messages need not name that one.
    line: Option<usize>,
    /// In postfix order, so that evaluation needs no recursion.
    program: Vec<Instruction>,
    notices: Vec<String>,
    /// The parts of the source that are read so only in its file, each with its common spelling.
    respellings: Vec<(Range<usize>, String)>,
}

/// Whose notation the expression is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Ours, as on a command line.
    Typed,
    /// Ours, in a file that another program may have written.
    Common,
    /// Primo groups `^` to the left.
    Primo,
    /// So does PFGW, whose `.` multiplies.
    Pfgw,
    /// Has the variable n.
    Formula,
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
    Remainder,
    Power,
    Shift,
    /// With the number of its arguments.
    Call(Function, usize),
    /// n(n − stride)(n − 2·stride)…
    Factorial {
        stride: usize,
    },
    Primorial,
}

impl Expression {
    /// Parses an expression, as given on a command line.
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        Self::alone(text, (!text.contains('\n')).then_some(1), Dialect::Typed)
    }

    /// Reads a file that holds one expression, through [`decode`](crate::decode).
    ///
    /// The file may have comments, wrapped digits, backslash continuations, a label, or the
    /// sections of Primo's input files.
    ///
    /// ```
    /// use ecpp_certificate_format::Expression;
    ///
    /// assert!(Expression::read("; Mersenne\n[Candidate]\nN=2^127-1\n".as_bytes()).is_ok());
    /// let two_numbers = Expression::read("101\n103\n".as_bytes()).unwrap_err();
    /// assert_eq!(two_numbers.line(), Some(2));
    /// ```
    pub fn read(source: impl std::io::Read) -> Result<Self, ReadError> {
        let text = without_colours(decode_at_most(source, limits::NUMBER_BYTES)?);
        Self::in_file(&text, None, Dialect::Common)
    }

    /// What to tell the user about how the text was read, whenever pieces were joined without
    /// backslashes, digits were taken for hexadecimal, or a file has `a^b^c`. Safe to print.
    ///
    /// ```
    /// let expression = ecpp_certificate_format::Expression::parse("65,537")?;
    /// assert_eq!(expression.notices(), ["joined 2 groups of digits into the one number 65537"]);
    /// # Ok::<(), ecpp_certificate_format::ReadError>(())
    /// ```
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// The expression on one line, without its label and comments, and with wrapped digits joined.
    /// [`parse`](Self::parse) reads it as the same number.
    ///
    /// ```
    /// let file = "N = 3*2^189 # Proth\n + 1";
    /// let expression = ecpp_certificate_format::Expression::read(file.as_bytes())?;
    /// assert_eq!(expression.written(), "3*2^189 + 1");
    /// # Ok::<(), ecpp_certificate_format::ReadError>(())
    /// ```
    pub fn written(&self) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for (part, spelling) in &self.respellings {
            text.extend([&self.text[done..part.start], spelling]);
            done = part.end;
        }
        text.push_str(&self.text[done..]);
        let lines = text.lines().map(|line| trim(line).trim_end_matches('\\'));
        let words = lines.flat_map(|line| line.split(is_blank));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        words.join(" ")
    }

    /// The value. Fails on an inexact division, and past the [`limits`] before the work is done.
    pub fn evaluate<A: Arithmetic>(&self) -> Result<Number, ReadError> {
        self.run::<A>(None)
    }

    /// As [`evaluate`](Self::evaluate), but the work also counts against `budget`.
    pub fn evaluate_within<A: Arithmetic>(&self, budget: &mut Budget) -> Result<Number, ReadError> {
        self.run::<A>(Some(budget))
    }

    fn run<A: Arithmetic>(&self, budget: Option<&mut Budget>) -> Result<Number, ReadError> {
        let mut machine = evaluate::Machine::<A>::new(budget);
        for Instruction { operation, offset } in &self.program {
            let error = |cause| ReadError::at(&self.text, *offset, cause).counted_from(self.line);
            machine.run(operation).map_err(error)?;
        }
        Ok(machine.pop())
    }

    /// An expression with at most a label. It starts on `line`, if the caller will say so.
    pub(crate) fn alone(
        text: &str,
        line: Option<usize>,
        dialect: Dialect,
    ) -> Result<Self, ReadError> {
        Self::compile(file::without_label(text), dialect, line)
    }

    /// An expression with all that a file may have around it. The text may show another dialect
    /// than the one `presumed`.
    pub(crate) fn in_file(
        text: &str,
        line: Option<usize>,
        presumed: Dialect,
    ) -> Result<Self, ReadError> {
        let (text, dialect) =
            file::expression_in(text, presumed).map_err(|error| error.counted_from(line))?;
        Self::compile(text, dialect, line)
    }

    fn compile(text: String, dialect: Dialect, line: Option<usize>) -> Result<Self, ReadError> {
        let compiled = if text.len() > limits::NUMBER_BYTES {
            Err(ReadError::new(limits::exceeded(
                limits::NUMBER_BYTES,
                "bytes",
            )))
        } else {
            finish(&text, grammar::compile(&text, dialect))
        };
        match compiled {
            Ok(compiled) => Ok(Self {
                text,
                line,
                program: compiled.program,
                notices: compiled.notices,
                respellings: compiled.respellings,
            }),
            Err(error) if hexadecimal::is_doubtful(&text) => Err(error
                .with_advice("if this is hexadecimal, write `0x` before it")
                .counted_from(line)),
            Err(error) => Err(error.counted_from(line)),
        }
    }
}

/// Work that many expressions share, as the records of a manifest do: [`limits::SHARED_WORK`].
#[derive(Clone, Debug, Default)]
pub struct Budget {
    spent: f64,
}

impl Budget {
    /// Whether an expression has been refused for want of it.
    pub fn is_spent(&self) -> bool {
        self.spent > limits::SHARED_WORK as f64
    }

    /// Pays for a result of `size` bits, at the schoolbook's price.
    fn draw(&mut self, size: f64) -> Result<(), String> {
        self.spent += (size / limits::BITS as f64).powi(2);
        if self.is_spent() {
            let units = format!("results of {} bits", limits::BITS);
            let limit = limits::exceeded(limits::SHARED_WORK, &units);
            return Err(format!("the numbers together take too much work: {limit}"));
        }
        Ok(())
    }
}
