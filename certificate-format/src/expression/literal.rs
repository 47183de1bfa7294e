//! A number in an expression, perhaps in pieces: wrapped over lines, or grouped.
//!
//! A backslash or an underscore joins pieces for certain. Blanks and commas may also separate the
//! numbers of a list, so they join only pieces that are laid out as one number and are not all
//! likely primes, and the reader is told.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::{digit1, satisfy};
use nom::combinator::{opt, recognize, verify};
use nom::multi::many0;
use nom::sequence::preceded;

use crate::Number;
use crate::number::Radix;
use crate::syntax::{Parsed, blanks, continuation, expect, fault, is_blank, radix_prefix};

/// Digits in the shortest line of a wrapped number.
const NARROWEST_LINE: usize = 10;

/// Groups narrower than this are counted from one end of a number: `3 189 1` is three numbers.
const NARROWEST_FREE_GROUP: usize = 5;

/// How much shorter a label such as `N = 0x` may make the first line.
const LABEL: usize = 16;

/// A piece with no factor up to this bound might be a prime in its own right.
const SMALL_FACTORS: u64 = 1000;

/// The spaces that typesetters put between thousands.
const THIN_SPACES: [&str; 3] = ["\u{a0}", "\u{2009}", "\u{202f}"];

pub(super) struct Literal {
    pub(super) number: Number,
    /// How the number was read, if it could have been read otherwise.
    pub(super) notice: Option<String>,
}

impl Literal {
    pub(super) fn plain(number: Number) -> Self {
        let notice = None;
        Self { number, notice }
    }

    pub(super) fn joined(number: Number, pieces: usize, kind: &str) -> Self {
        let read = number.shortened();
        let notice = Some(format!("joined {pieces} {kind} into the one number {read}"));
        Self { number, notice }
    }
}

/// A decimal number, or a hexadecimal one with its prefix.
pub(super) fn literal(input: &str, may_have_commas: bool) -> Parsed<'_, Literal> {
    match radix_prefix(input, Radix::Decimal)? {
        (_, Radix::Decimal) => match thousands(input, may_have_commas)? {
            (rest, Some(literal)) => Ok((rest, literal)),
            (_, None) => in_pieces(input, input, Radix::Decimal),
        },
        (start, radix) => {
            expect("hexadecimal digits", |start| in_pieces(input, start, radix))(start)
        }
    }
}

/// `2,147,483,647` or `2'147'483'647`, if the number has such marks.
fn thousands(input: &str, may_have_commas: bool) -> Parsed<'_, Option<Literal>> {
    let mark = satisfy(|c| "'’".contains(c) || (may_have_commas && c == ','));
    let group = preceded((mark, opt((spaces, tag("\n"), blanks))), digit1);
    let (rest, (first, others)) = (digit1, many0(group)).parse(input)?;
    if others.is_empty() {
        return Ok((input, None));
    }
    let groups = [vec![first], others].concat();
    let in_threes = groups[1..].iter().all(|group| group.len() == 3);
    let could_be_listed = |group: &&str| group.len() == 3 && might_be_prime(group, Radix::Decimal);
    if first.len() > 3 || !in_threes || groups.iter().all(could_be_listed) {
        let cause = "this looks like several numbers; if it is one, leave out the separators";
        return Err(fault(&input[first.len()..], cause));
    }
    let number = Radix::Decimal.parse(&groups.concat());
    let number = number.map_err(|cause| fault(input, cause))?;
    let literal = Literal::joined(number, groups.len(), "groups of digits");
    Ok((rest, Some(literal)))
}

/// The number at `place` whose digits begin at `start`, with all that blanks alone join to it.
pub(super) fn in_pieces<'a>(place: &'a str, start: &'a str, radix: Radix) -> Parsed<'a, Literal> {
    // Among groups of digits, a backslash may stand inside a group or between two.
    laid_out(place, start, radix, false).or_else(|fault| {
        let has_both = |(rest, _): &(&str, _)| {
            let mut lines = start[..start.len() - rest.len()].lines();
            lines.any(|line| line.contains('\\') && line.split_whitespace().count() > 2)
        };
        laid_out(place, start, radix, true)
            .ok()
            .filter(has_both)
            .ok_or(fault)
    })
}

fn laid_out<'a>(
    place: &'a str,
    start: &'a str,
    radix: Radix,
    backslash_parts: bool,
) -> Parsed<'a, Literal> {
    let mut pieces = Pieces {
        backslash_parts,
        ..Pieces::default()
    };
    let (mut rest, ()) = pieces.take(start, radix)?;
    let (second, _) = blanks(rest)?;
    while let (next, gap) = alt((recognize((spaces, continuation)), blanks)).parse(rest)?
        && let Ok((after, ())) = pieces.take(next, radix)
    {
        pieces.gaps.push(gap);
        rest = after;
    }
    let number = radix.parse(&pieces.digits);
    let number = number.map_err(|cause| fault(place, cause))?;
    if pieces.gaps.is_empty() {
        return Ok((rest, Literal::plain(number)));
    }
    if pieces.are_indexed() {
        let cause = "these lines look like an index and a value each, as in a b-file: \
                     `--batch` reads such a list";
        return Err(fault(place, cause));
    }
    // A last line such as `10^100+267` is an expression in its own right.
    let next = rest.chars().find(|&c| c == '\n' || !is_blank(c));
    let stands_alone = !pieces.are_grouped() && next.is_some_and(|c| !"\n)},\\".contains(c));
    if stands_alone || !pieces.are_one_number(radix) {
        let cause = if pieces.gaps[0].contains('\n') {
            "this looks like a second number; to continue the first, end its line with `\\`"
        } else {
            "this looks like a second number; if it is part of the first, leave out the spaces"
        };
        return Err(fault(second, cause));
    }
    let kind = if pieces.are_grouped() {
        "groups of digits"
    } else {
        "lines"
    };
    Ok((rest, Literal::joined(number, pieces.lengths.len(), kind)))
}

fn spaces(input: &str) -> Parsed<'_, &str> {
    take_while(|c| c != '\n' && is_blank(c)).parse(input)
}

/// The pieces of a literal.
#[derive(Default)]
struct Pieces<'a> {
    digits: String,
    lengths: Vec<usize>,
    /// The blanks between each piece and the next.
    gaps: Vec<&'a str>,
    /// Whether a backslash is a gap like the end of any line.
    backslash_parts: bool,
}

impl Pieces<'_> {
    /// Takes one piece: digits, with any backslashes and underscores that continue them.
    fn take<'a>(&mut self, input: &'a str, radix: Radix) -> Parsed<'a, ()> {
        let run = || take_while1(move |c| radix.has_digit(c));
        let joins = !self.backslash_parts;
        let backslash = || verify(preceded(spaces, continuation), |()| joins);
        let joint = || alt((backslash(), tag("_").map(drop)));
        let before = self.digits.len();
        let (mut rest, mut digits) = run().map(Some).parse(input)?;
        while let Some(more) = digits {
            self.digits.push_str(more);
            (rest, digits) = opt(preceded(joint(), run())).parse(rest)?;
        }
        self.lengths.push(self.digits.len() - before);
        Ok((rest, ()))
    }

    fn each(&self) -> impl Iterator<Item = &str> {
        let mut rest = self.digits.as_str();
        self.lengths.iter().map(move |&length| {
            let piece;
            (piece, rest) = rest.split_at(length);
            piece
        })
    }

    /// Whether spaces alone separate some two of them.
    fn are_grouped(&self) -> bool {
        self.gaps.iter().any(|gap| !gap.contains('\n'))
    }

    /// Whether they stand two to a line, on several lines, and the first column counts up.
    fn are_indexed(&self) -> bool {
        let breaks = self.gaps.iter().map(|gap| gap.contains('\n'));
        let in_pairs = breaks.eq([false, true].into_iter().cycle().take(self.gaps.len()));
        let indices = || {
            self.each()
                .step_by(2)
                .map(|index| index.parse::<u64>().ok())
        };
        let follows = |(index, next): (Option<u64>, Option<u64>)| {
            next.is_some() && index.and_then(|index| index.checked_add(1)) == next
        };
        in_pairs && self.lengths.len() >= 4 && indices().zip(indices().skip(1)).all(follows)
    }

    fn are_one_number(&self, radix: Radix) -> bool {
        let are_typeset = self.gaps.iter().all(|gap| THIN_SPACES.contains(gap))
            && self.lengths[0] <= 3
            && self.lengths[1..].iter().all(|&length| length == 3);
        let has_empty_line = self.gaps.iter().any(|gap| gap.matches('\n').count() > 1);
        let could_be_listed = || self.each().all(|piece| might_be_prime(piece, radix));
        are_typeset || (!has_empty_line && self.are_regular(radix) && !could_be_listed())
    }

    /// Whether the pieces have one width, but for a shorter first and last.
    fn are_regular(&self, radix: Radix) -> bool {
        let grouped = self.are_grouped();
        let (narrowest, slack) = match (grouped, radix) {
            (false, _) => (NARROWEST_LINE, LABEL),
            (true, Radix::Decimal) => (3, 0),
            (true, _) => (2, 0),
        };
        match *self.lengths {
            [first, last] => !grouped && first >= narrowest && last <= first + LABEL,
            [first, width, ref others @ .., last] => {
                let equal = others.iter().all(|&other| other == width);
                let aligned = width >= NARROWEST_FREE_GROUP || first == width || last == width;
                equal && aligned && width >= narrowest && first <= width + slack && last <= width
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
