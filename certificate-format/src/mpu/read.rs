//! Reading Math::Prime::Util's certificates.

use std::iter::Peekable;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while1};
use nom::character::complete::{alpha1, digit1, one_of};
use nom::combinator::{eof, opt, recognize, rest};
use nom::sequence::preceded;

use super::BlockType;
use crate::fields::{Fields, Line, Value, lines};
use crate::limits::{self, Tally};
use crate::number::Radix;
use crate::syntax::{Parsed, blanks, is_blank, quote};
use crate::{
    Certificate, Curve, Factor, Kind, Number, Order, Origin, ReadError, Split, Step, detect,
};

/// What a line is.
#[derive(Clone, Copy)]
enum Statement<'a> {
    Version(&'a str),
    Base(&'a str),
    ProofFor,
    Type(&'a str),
    /// The dashes that end a `BLS5` block.
    Rule,
    Entry {
        key: &'a str,
        value: &'a str,
    },
}

fn statement(line: &str) -> Parsed<'_, Statement<'_>> {
    let argument = || {
        let punctuation = recognize((blanks, one_of("=:"), blanks));
        preceded(alt((punctuation, take_while1(is_blank), eof)), rest)
    };
    let keyword = |word| preceded(tag_no_case(word), argument());
    let proof_for = (
        tag_no_case("Proof"),
        blanks,
        tag_no_case("for"),
        blanks,
        opt(tag(":")),
        eof,
    );
    let key = recognize((alpha1, opt((tag("["), digit1, tag("]")))));
    alt((
        keyword("Version").map(Statement::Version),
        keyword("Base").map(Statement::Base),
        keyword("Type").map(Statement::Type),
        proof_for.map(|_| Statement::ProofFor),
        tag("-").map(|_| Statement::Rule),
        (key, argument()).map(|(key, value)| Statement::Entry { key, value }),
    ))
    .parse(line)
}

/// Whether a line is `Proof for:`, or `Type` with a known name.
pub(crate) fn opens_block(line: &str) -> bool {
    match statement(line) {
        Ok((_, Statement::Type(name))) => block_type(name).is_some(),
        outcome => matches!(outcome, Ok((_, Statement::ProofFor))),
    }
}

fn block_type(name: &str) -> Option<BlockType> {
    let mut all = BlockType::ALL.into_iter();
    all.find(|known| known.name().eq_ignore_ascii_case(name))
}

/// Reads the certificate whose header is at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    let mut reader = Reader {
        lines: lines(text, start).skip(1).peekable(),
        radix: Radix::Decimal,
        tally: Tally::default(),
    };
    let mut n = None;
    let mut steps = Vec::new();
    while let Some((line, statement)) = reader.peek()? {
        reader.lines.next();
        match statement {
            Statement::Version(version) if version.split('.').next() == Some("1") => {}
            Statement::Version(_) => return Err(line.unexpected("`Version 1.0`")),
            Statement::ProofFor if n.is_some() => return Err(line.error("a second `Proof for:`")),
            Statement::ProofFor => n = Some(reader.subject(line)?),
            Statement::Type(name) => steps.push(reader.block(line, name)?),
            Statement::Rule => {}
            _ => return Err(line.unexpected("`Proof for:` or `Type`")),
        }
    }
    let missing = || ReadError::on_line(text.lines().count(), "the file ends without `Proof for:`");
    Ok(Certificate {
        n: n.ok_or_else(missing)?,
        steps,
    })
}

struct Reader<I: Iterator> {
    lines: Peekable<I>,
    radix: Radix,
    tally: Tally,
}

impl<'a, I: Iterator<Item = Line<'a>>> Reader<I> {
    /// The next statement other than `Base`, which may come anywhere and is obeyed on the way.
    fn peek(&mut self) -> Result<Option<(Line<'a>, Statement<'a>)>, ReadError> {
        while let Some(&line) = self.lines.peek() {
            self.radix = match statement(line.text) {
                Ok((_, Statement::Base("10"))) => Radix::Decimal,
                Ok((_, Statement::Base("16"))) => Radix::Hexadecimal,
                Ok((_, Statement::Base("62"))) => Radix::Base62,
                Ok((_, Statement::Base(_))) => return Err(line.unexpected("base 10, 16 or 62")),
                Ok((_, statement)) => return Ok(Some((line, statement))),
                Err(_) if detect::header(line.text).is_some() => {
                    return Err(line.error(detect::SECOND_CERTIFICATE));
                }
                Err(_) => return Err(line.unexpected("a key and a number")),
            };
            self.lines.next();
        }
        Ok(None)
    }

    /// Reads entries up to the first line of another kind.
    fn fields(&mut self, owner: &str, opening: Line<'_>) -> Result<Fields, ReadError> {
        let mut fields = Fields::new(owner, opening.number);
        let mut count = 0;
        while let Some((line, Statement::Entry { key, value })) = self.peek()? {
            self.lines.next();
            // The longest block has N, and a Q and an A for each factor.
            count += 1;
            if count > 2 * limits::FACTORS + 1 {
                return Err(line.error(limits::exceeded(limits::FACTORS, "factors")));
            }
            let mut value = Value::new(line.number, value, self.radix);
            while let Some(more) = self.lines.next_if(|line| line.is_digits(self.radix)) {
                value.extend(more);
            }
            fields.insert(key, &value)?;
        }
        Ok(fields)
    }

    /// The number after `Proof for:`.
    fn subject(&mut self, opening: Line<'_>) -> Result<Number, ReadError> {
        let mut fields = self.fields("`Proof for:`", opening)?;
        let n = fields.take("N")?;
        fields.finish()?;
        Ok(n)
    }

    fn block(&mut self, opening: Line<'_>, name: &str) -> Result<Step, ReadError> {
        let unknown = || opening.error(format!("unknown block type {}", quote(name)));
        let block_type = block_type(name).ok_or_else(unknown)?;
        let number = self
            .tally
            .add_step()
            .map_err(|cause| opening.error(cause))?;
        let label = format!("{} block {number}", block_type.name());

        let mut fields = self.fields(&label, opening)?;
        if block_type == BlockType::Bls5 && self.peek()?.is_none() {
            return Err(fields.error("has no closing `----`: it is cut off"));
        }
        let n = fields.take("N")?;
        let kind = kind(block_type, &mut fields)?;
        fields.finish()?;
        self.tally
            .add_factors(kind.factor_count())
            .map_err(|cause| opening.error(cause))?;
        Ok(Origin {
            label,
            line: opening.number,
        }
        .step(Some(n), kind))
    }
}

fn kind(block_type: BlockType, fields: &mut Fields) -> Result<Kind, ReadError> {
    let mut take = |key| fields.take(key);
    Ok(match block_type {
        BlockType::Small => Kind::Small,
        BlockType::Pocklington => Kind::NMinusOne {
            split: Split::Prime { q: take("Q")? },
            base: take("A")?,
        },
        BlockType::Bls3 => Kind::Bls3 {
            q: take("Q")?,
            base: take("A")?,
        },
        BlockType::Bls5 => Kind::FactoredNMinusOne {
            factors: bls5_factors(fields),
        },
        BlockType::Lucas => Kind::Lucas {
            base: take("A")?,
            primes: listed_primes(fields),
        },
        BlockType::Bls15 => Kind::NPlusOne {
            split: Split::Prime { q: take("Q")? },
            lucas_p: Some(take("LP")?),
            lucas_q: take("LQ")?,
        },
        BlockType::Ecpp => Kind::Elliptic {
            order: Order::Multiple {
                m: take("M")?,
                q: take("Q")?,
            },
            curve: Curve::Point {
                a: take("A")?,
                b: Some(take("B")?),
                x: take("X")?,
                y: take("Y")?,
            },
        },
        BlockType::Ecpp3 => Kind::Elliptic {
            order: Order::Product {
                s: take("S")?,
                q: take("R")?,
            },
            curve: Curve::Coefficients {
                a: take("A")?,
                b: take("B")?,
                t: take("T")?,
            },
        },
        BlockType::Ecpp4 => Kind::Elliptic {
            order: Order::Product {
                s: take("S")?,
                q: take("R")?,
            },
            curve: Curve::Invariant {
                j: take("J")?,
                t: take("T")?,
            },
        },
    })
}

/// `Q[1]`, `Q[2]`, … up to the first that is missing.
fn listed_primes(fields: &mut Fields) -> Vec<Number> {
    (1..)
        .map_while(|index| fields.take_optional(&format!("Q[{index}]")))
        .collect()
}

fn bls5_factors(fields: &mut Fields) -> Vec<Factor> {
    let primes = [Number::from(2)].into_iter().chain(listed_primes(fields));
    let factor = |(index, prime)| {
        let witness = fields
            .take_optional(&format!("A[{index}]"))
            .unwrap_or_else(|| 2.into());
        Factor {
            prime,
            witness: Some(witness),
        }
    };
    primes.enumerate().map(factor).collect()
}
