//! What the nom grammars share: their error, blanks, signs and digits.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while};
use nom::character::complete::one_of;
use nom::combinator::opt;
use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult, Offset, Parser};

use crate::ReadError;
use crate::number::Radix;

/// Characters of a file that a message quotes.
const EXCERPT: usize = 24;

pub(crate) type Parsed<'a, T> = IResult<&'a str, T, Fault<'a>>;

/// Where a grammar stopped. Only a fault that ends the parse has a cause.
pub(crate) struct Fault<'a> {
    rest: &'a str,
    cause: Option<String>,
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        Self { rest, cause: None }
    }

    fn append(_: &'a str, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

/// Ends the parse at `rest`.
pub(crate) fn fault(rest: &str, cause: impl Into<String>) -> Err<Fault<'_>> {
    let cause = Some(cause.into());
    Err::Failure(Fault { rest, cause })
}

/// Ends the parse because `rest` does not start with what it should.
pub(crate) fn unexpected<'a>(rest: &'a str, wanted: &str) -> Err<Fault<'a>> {
    match rest.trim_start_matches(is_blank).lines().next() {
        Some(line) => fault(rest, format!("expected {wanted}, found {}", quote(line))),
        None => fault(rest, format!("expected {wanted}, but the text ends here")),
    }
}

/// Makes a mismatch of `parser` end the parse, with a message that says what was wanted.
pub(crate) fn expect<'a, T>(
    wanted: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => Err(unexpected(input, wanted)),
        outcome => outcome,
    }
}

/// The value parsed from `text`, or the fault with its line and column.
pub(crate) fn finish<T>(text: &str, outcome: Parsed<'_, T>) -> Result<T, ReadError> {
    let (rest, cause) = match outcome {
        Ok((_, value)) => return Ok(value),
        Err(Err::Error(fault) | Err::Failure(fault)) => (fault.rest, fault.cause),
        Err(Err::Incomplete(_)) => (&text[text.len()..], None),
    };
    let cause = cause.unwrap_or_else(|| format!("unexpected {}", quote(rest)));
    let offset = text.offset(rest).min(text.trim_end().len());
    Err(ReadError::at(text, offset, cause))
}

/// The start of `text`, in backquotes.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", shorten(text, EXCERPT))
}

pub(crate) fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// White space, with the invisible spaces that web pages and joined files leave behind.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

/// Whether `text` is decimal digits, and at least one.
pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn starts_in_any_case(text: &str, start: &str) -> bool {
    let head = text.get(..start.len());
    head.is_some_and(|head| head.eq_ignore_ascii_case(start))
}

/// The text without the quotation marks around it, if it has them.
pub(crate) fn unquoted(text: &str) -> &str {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

pub(crate) fn blanks(input: &str) -> Parsed<'_, &str> {
    take_while(is_blank).parse(input)
}

/// A backslash that continues a line, and the indentation of the next.
pub(crate) fn continuation(input: &str) -> Parsed<'_, ()> {
    let spaces = take_while(|c| c != '\n' && is_blank(c));
    (tag("\\"), spaces, tag("\n"), blanks)
        .map(drop)
        .parse(input)
}

/// An optional sign: whether it is a minus.
pub(crate) fn sign(input: &str) -> Parsed<'_, bool> {
    opt(one_of("+-−"))
        .map(|sign| sign.is_some_and(|sign| sign != '+'))
        .parse(input)
}

/// An optional `$` or `0x`, and the radix of the digits after it.
pub(crate) fn radix_prefix(input: &str, default: Radix) -> Parsed<'_, Radix> {
    if default == Radix::Base62 {
        return Ok((input, default));
    }
    opt(alt((tag("$"), tag_no_case("0x"))))
        .map(|prefix| prefix.map_or(default, |_| Radix::Hexadecimal))
        .parse(input)
}

/// Gives the lines of ever later places in a text, in linear time overall.
pub(crate) struct LineCounter<'a> {
    uncounted: &'a str,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            uncounted: text,
            line: 1,
        }
    }

    /// The line on which `place`, a part of the text, starts.
    pub(crate) fn line_of(&mut self, place: &str) -> usize {
        let (passed, uncounted) = self.uncounted.split_at(self.uncounted.offset(place));
        self.line += passed.matches('\n').count();
        self.uncounted = uncounted;
        self.line
    }
}
