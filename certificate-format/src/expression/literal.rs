//! A number in an expression, perhaps in pieces: wrapped over lines, or grouped with spaces.
//!
//! A backslash joins pieces for certain. Blanks alone may also separate the numbers of a list, so
//! they join only pieces that are laid out as one number and are not all likely primes.

use nom::Parser;
use nom::bytes::complete::{take_while, take_while1};
use nom::combinator::opt;
use nom::sequence::preceded;

use crate::Number;
use crate::number::Radix;
use crate::syntax::{Parsed, blanks, continuation, expect, fault, is_blank, radix_prefix};

/// Digits in the shortest line of a wrapped number.
const NARROWEST_LINE: usize = 10;

/// Digits in the shortest group of a number written with spaces.
const NARROWEST_GROUP: usize = 3;

/// How much shorter a label such as `N = 0x` may make the first line.
const LABEL: usize = 16;

/// A piece with no factor up to this bound might be a prime in its own right.
const SMALL_FACTORS: u64 = 1000;

/// The pieces of a literal.
#[derive(Default)]
struct Pieces {
    digits: String,
    lengths: Vec<usize>,
    /// Whether spaces alone separate some two of them.
    grouped: bool,
}

pub(super) fn literal(input: &str) -> Parsed<'_, Number> {
    let (start, radix) = radix_prefix(input, Radix::Decimal)?;
    let mut pieces = Pieces::default();
    let (mut rest, ()) = match radix {
        Radix::Decimal => pieces.take(start, radix)?,
        _ => expect("hexadecimal digits", |input| pieces.take(input, radix))(start)?,
    };
    let (second, _) = blanks(rest)?;
    let mut has_empty_line = false;
    while let (next, gap) = blanks(rest)?
        && let Ok((after, ())) = pieces.take(next, radix)
    {
        pieces.grouped |= !gap.contains('\n');
        has_empty_line |= gap.matches('\n').count() > 1;
        rest = after;
    }
    let number = radix
        .parse(&pieces.digits)
        .map_err(|cause| fault(input, cause))?;
    // A last line such as `10^100+267` is an expression in its own right.
    let next = rest.chars().find(|&c| c == '\n' || !is_blank(c));
    let stands_alone = !pieces.grouped && next.is_some_and(|c| !"\n)\\".contains(c));
    let are_apart = has_empty_line || stands_alone;
    if pieces.lengths.len() > 1 && (are_apart || !pieces.are_one_number(radix)) {
        let cause =
            "this looks like a second number; to continue the first, end its line with `\\`";
        return Err(fault(second, cause));
    }
    Ok((rest, number))
}

impl Pieces {
    /// Takes one piece: digits, with any backslashes that continue them.
    fn take<'a>(&mut self, input: &'a str, radix: Radix) -> Parsed<'a, ()> {
        let run = || take_while1(move |c| radix.has_digit(c));
        let spaces = || take_while(|c| c != '\n' && is_blank(c));
        let before = self.digits.len();
        let (mut rest, mut digits) = run().map(Some).parse(input)?;
        while let Some(more) = digits {
            self.digits.push_str(more);
            (rest, digits) = opt(preceded((spaces(), continuation), run())).parse(rest)?;
        }
        self.lengths.push(self.digits.len() - before);
        Ok((rest, ()))
    }

    fn are_one_number(&self, radix: Radix) -> bool {
        let mut rest = self.digits.as_str();
        let mut each = self.lengths.iter().map(|&length| {
            let piece;
            (piece, rest) = rest.split_at(length);
            piece
        });
        self.are_regular() && !each.all(|piece| might_be_prime(piece, radix))
    }

    /// Whether the pieces have one width, but for a shorter first and last.
    fn are_regular(&self) -> bool {
        let narrowest = if self.grouped {
            NARROWEST_GROUP
        } else {
            NARROWEST_LINE
        };
        match *self.lengths {
            [first, last] => !self.grouped && first >= narrowest && last <= first + LABEL,
            [first, width, ref others @ .., last] => {
                let slack = if self.grouped { 0 } else { LABEL };
                let equal = others.iter().all(|&other| other == width);
                equal && width >= narrowest && first <= width + slack && last <= width
            }
            _ => true,
        }
    }
}

fn might_be_prime(digits: &str, radix: Radix) -> bool {
    let Ok(piece) = radix.parse(digits) else {
        return false;
    };
    let divides = |divisor: u64| {
        let limbs = piece.limbs().iter().rev();
        limbs.fold(0, |rest, &limb| {
            (rest << 64 | u128::from(limb)) % u128::from(divisor)
        }) == 0
    };
    let bound = piece
        .to_u64()
        .map_or(SMALL_FACTORS, |value| value.isqrt().min(SMALL_FACTORS));
    !digits.starts_with('0') && piece.bits() > 1 && !(2..=bound).any(divides)
}
