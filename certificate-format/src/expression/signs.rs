//! The signs of arithmetic, as they are typed and as they are pasted.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::one_of;
use nom::combinator::{peek, recognize, rest, value, verify};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};

use super::Operation;
use crate::syntax::{Parsed, continuation, is_blank};

/// The hyphen, the minus sign and the dashes. The last two are Windows-1252's, read as Latin-1.
const MINUS: &str = "-−‐‑‒–—―﹣－\u{96}\u{97}";
const PLUS: &str = "+＋";
const TIMES: &str = "*×·⋅∙•∗✕⨯＊";
const DIVIDE: &str = "/÷∕⁄";
/// The second is what a typeset `^` becomes when it is copied from a PDF.
pub(super) const CARET: &str = "^ˆ＾";

pub(super) const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
pub(super) const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub(super) fn additive(input: &str) -> Parsed<'_, Operation> {
    let sign = alt((
        value(Operation::Add, one_of(PLUS)),
        value(Operation::Subtract, one_of(MINUS)),
    ));
    terminated(sign, gap).parse(input)
}

pub(super) fn multiplicative(input: &str) -> Parsed<'_, Operation> {
    // In `3x+1` the letter is a variable, not a product with +1.
    let operand = verify(rest, |rest: &str| {
        rest.starts_with(|c: char| c.is_alphanumeric() || "({$".contains(c))
    });
    let letter = (one_of("xX"), gap, peek(operand));
    let times = alt((
        recognize(one_of(TIMES)),
        recognize(letter),
        tag("\\times"),
        tag("\\cdot"),
    ));
    let sign = alt((
        value(Operation::Multiply, times),
        value(Operation::Divide, one_of(DIVIDE)),
        value(Operation::Remainder, tag("%")),
    ));
    terminated(sign, gap).parse(input)
}

pub(super) fn raising(input: &str) -> Parsed<'_, ()> {
    preceded(alt((recognize(one_of(CARET)), tag("**"))), gap).parse(input)
}

/// Raised or lowered digits, written in the ten `glyphs`, as plain ones.
pub(super) fn small_digits<'a>(input: &'a str, glyphs: &str) -> Parsed<'a, String> {
    let (rest, run) = take_while1(|c| glyphs.contains(c)).parse(input)?;
    let plain = |glyph| glyphs.chars().zip('0'..='9').find(|pair| pair.0 == glyph);
    let digits = run.chars().filter_map(plain).map(|(_, digit)| digit);
    Ok((rest, digits.collect()))
}

/// Blanks, and backslashes at the ends of lines.
pub(super) fn gap(input: &str) -> Parsed<'_, ()> {
    many0_count(alt((take_while1(is_blank), recognize(continuation))))
        .map(drop)
        .parse(input)
}
