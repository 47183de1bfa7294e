//! The little of GP's syntax that certificates are written in.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{alphanumeric1, char, satisfy};
use nom::combinator::{eof, opt, recognize};
use nom::multi::many0_count;
use nom::sequence::terminated;

use crate::Number;
use crate::number::Radix;
use crate::syntax::{
    Parsed, blanks, continuation, expect, fault, is_blank, radix_prefix, sign, unexpected,
};

/// Blanks and comments.
pub(super) fn gap(input: &str) -> Parsed<'_, ()> {
    let line_comment = (
        alt((tag("\\\\"), tag("#"), tag("//"))),
        take_till(|c| c == '\n'),
    );
    let block_comment = (
        tag("/*"),
        expect("a closing `*/`", (take_until("*/"), tag("*/"))),
    );
    let filler = alt((
        take_while1(is_blank),
        recognize(line_comment),
        recognize(block_comment),
        recognize(continuation),
    ));
    many0_count(filler).map(drop).parse(input)
}

/// A punctuation mark, and the gap after it.
pub(super) fn mark<'a>(mark: char) -> impl FnMut(&'a str) -> Parsed<'a, ()> {
    move |input| (char(mark), gap).map(drop).parse(input)
}

/// `c =` or `%1 =`, as in a script or a copied session.
fn assignment(input: &str) -> Parsed<'_, ()> {
    let first = satisfy(|c| c.is_ascii_alphabetic() || c == '%');
    let others = take_while(|c: char| c.is_ascii_alphanumeric() || c == '_');
    (first, others, blanks, char('='), blanks)
        .map(drop)
        .parse(input)
}

/// What may come before a certificate. Braces let a GP statement span lines.
pub(super) fn prologue(input: &str) -> Parsed<'_, ()> {
    (gap, opt(mark('{')), opt(assignment), opt(mark('{')), gap)
        .map(drop)
        .parse(input)
}

/// What may come after a certificate.
pub(super) fn epilogue(input: &str) -> Parsed<'_, ()> {
    let (rest, _) = many0_count(alt((mark(';'), mark('}')))).parse(input)?;
    match rest.lines().next() {
        None => Ok((rest, ())),
        Some(line) if opens_vector(line) => Err(fault(rest, crate::detect::SECOND_CERTIFICATE)),
        Some(_) => Err(unexpected(rest, "nothing after the certificate")),
    }
}

/// An integer, and the gap after it. As in GP, blanks among its digits mean nothing.
pub(super) fn integer(input: &str) -> Parsed<'_, Number> {
    let (rest, (negative, _)) = (sign, gap).parse(input)?;
    let (rest, radix) = radix_prefix(rest, Radix::Decimal)?;
    let run = || take_while1(move |c| radix.has_digit(c));
    let (mut rest, first) = expect("a number", run())(rest)?;
    let mut digits = String::from(first);
    while let Ok((after, (.., more))) = (blanks, opt(continuation), run()).parse(rest) {
        digits.push_str(more);
        rest = after;
    }
    let number = radix.parse(&digits).map_err(|cause| fault(input, cause))?;
    let (rest, ()) = gap(rest)?;
    Ok((rest, number.negated_if(negative)))
}

/// Whether a certificate is the first thing in `text`, comments aside.
pub(crate) fn starts_certificate(text: &str) -> bool {
    let first_line = prologue(text)
        .ok()
        .and_then(|(rest, ())| rest.lines().next());
    first_line.is_some_and(opens_vector) || is_bare_number(text)
}

/// Whether `text` is one number, in one piece, and comments.
///
/// No title is allowed here, or any text that ends in a small prime would be a certificate.
fn is_bare_number(text: &str) -> bool {
    let number = (satisfy(|c| c.is_ascii_digit()), opt(alphanumeric1));
    let mut whole = terminated((prologue, sign, number, gap, epilogue), eof);
    whole.parse(text).is_ok()
}

/// Whether `line` starts a certificate's vector, rather than a title such as `[1] Notes` or
/// Magma's `[*`.
pub(crate) fn opens_vector(line: &str) -> bool {
    let Ok((inside, _)) = (prologue, mark('[')).parse(line) else {
        return false;
    };
    let first_item = inside.split(',').next().unwrap_or(inside);
    let first_item = first_item.trim_start_matches(|c| c == '[' || is_blank(c));
    let is_other = first_item.starts_with(|c: char| c.is_alphabetic() || c == '*');
    inside.starts_with(']') || !(is_other || first_item.contains(']'))
}
