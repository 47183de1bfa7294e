//! The INI layer of a Primo file: the sections and keys that a proof uses.

use std::collections::BTreeMap;
use std::iter::Peekable;

use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::combinator::{all_consuming, opt, rest};
use nom::sequence::delimited;

use crate::fields::{Fields, Line, Value, lines};
use crate::number::Radix;
use crate::syntax::{Parsed, blanks, trim};
use crate::{ReadError, detect, limits, traces};

/// The sections that matter, in the order of a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    Header,
    Candidate,
    Step(usize),
}

impl Name {
    pub(super) fn label(self) -> String {
        match self {
            Self::Header => "the header".into(),
            Self::Candidate => "[Candidate]".into(),
            Self::Step(number) => format!("step [{number}]"),
        }
    }

    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Header => &["Format", "TestCount"],
            Self::Candidate => &["N"],
            Self::Step(_) => &["Type", "S", "R", "W", "A", "B", "J", "T", "Q"],
        }
    }
}

pub(super) struct Section {
    pub(super) line: usize,
    pub(super) fields: Fields,
}

/// The sections from `start`, the header's line, to the end of `text`.
pub(super) fn sections(text: &str, start: &str) -> Result<BTreeMap<Name, Section>, ReadError> {
    let mut sections = BTreeMap::<Name, Section>::new();
    let mut lines = lines(text, start).peekable();
    while let Some(line) = lines.next() {
        let Some(name) = name(line)? else {
            traces::refuse(line.number, line.text)?;
            continue;
        };
        match sections.get(&name) {
            Some(_) if name == Name::Header => {
                return Err(line.error(detect::SECOND_CERTIFICATE));
            }
            Some(first) => {
                let (label, first) = (name.label(), first.line);
                return Err(line.error(format!("a second {label}; the first is on line {first}")));
            }
            None => {
                let fields = fields(name, line, &mut lines)?;
                sections.insert(
                    name,
                    Section {
                        line: line.number,
                        fields,
                    },
                );
            }
        }
    }
    Ok(sections)
}

/// The section that a line opens, if it is one that matters.
fn name(line: Line<'_>) -> Result<Option<Name>, ReadError> {
    if detect::header(line.text).is_some() {
        return Ok(Some(Name::Header));
    }
    let Ok((_, title)) = heading(line.text) else {
        return Ok(None);
    };
    if title.is_empty() || !title.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(title
            .eq_ignore_ascii_case("Candidate")
            .then_some(Name::Candidate));
    }
    match title.parse() {
        Ok(0) => Err(line.error("steps are numbered from [1]")),
        Ok(number) if number <= limits::STEPS => Ok(Some(Name::Step(number))),
        _ => Err(line.error(limits::exceeded(limits::STEPS, "steps"))),
    }
}

/// Reads up to the next section.
fn fields<'a>(
    name: Name,
    opening: Line<'_>,
    lines: &mut Peekable<impl Iterator<Item = Line<'a>>>,
) -> Result<Fields, ReadError> {
    let in_section =
        |line: &Line<'_>| heading(line.text).is_err() && detect::header(line.text).is_none();
    let mut fields = Fields::new(name.label(), opening.number);
    let mut in_free_text = false;
    while let Some(line) = lines.next_if(in_section) {
        let Ok((_, (key, radix, text))) = entry(line.text) else {
            traces::refuse(line.number, line.text)?;
            if in_free_text {
                continue;
            }
            return Err(line.unexpected("`key=value` or `[section]`"));
        };
        let known = name
            .keys()
            .iter()
            .find(|known| known.eq_ignore_ascii_case(key));
        // The value of an ignored key, such as `Expression`, may be wrapped too.
        in_free_text = known.is_none();
        if let Some(key) = known {
            let mut value = Value::new(line.number, text, radix);
            while let Some(more) = lines.next_if(|line| line.is_digits(Radix::Hexadecimal)) {
                value.extend(more);
            }
            fields.insert(key, &value)?;
        } else {
            traces::refuse(line.number, line.text)?;
        }
    }
    Ok(fields)
}

/// `[title]`
fn heading(line: &str) -> Parsed<'_, &str> {
    let title = take_till(|c| c == ']').map(trim);
    all_consuming(delimited(tag("["), title, tag("]"))).parse(line)
}

/// `key=decimal` or `key$=hexadecimal`
fn entry(line: &str) -> Parsed<'_, (&str, Radix, &str)> {
    let key = take_while1(|c| c != '=' && c != '$').map(trim);
    let radix = opt(tag("$")).map(|mark| mark.map_or(Radix::Decimal, |_| Radix::Hexadecimal));
    let value = (blanks, tag("="), blanks, rest).map(|(.., value)| value);
    (key, radix, value).parse(line)
}
