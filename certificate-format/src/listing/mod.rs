//! Certificates printed for people to read: numbered blocks of `letter = decimal` lines.
//!
//! They are read and never written.

pub(crate) mod flint;
pub(crate) mod pari;
pub(crate) mod primo;

use crate::fields::{Fields, Line, Value, lines};
use crate::limits::Tally;
use crate::number::Radix;
use crate::syntax::{is_blank, trim};
use crate::{Origin, ReadError, detect, traces};

/// How one program prints its blocks.
struct Layout {
    /// The number of a line that opens a block, and the rest of that line.
    heading: fn(&str) -> Option<(usize, &str)>,
    first_number: usize,
    /// Whether a line says nothing that the proof uses.
    is_remark: fn(&str) -> bool,
}

struct Block<'a> {
    origin: Origin,
    /// What follows the number in the heading.
    title: &'a str,
    fields: Fields,
}

impl Layout {
    /// The values above the first block, and the blocks. The line at `start` is no second header.
    fn read<'a>(&self, text: &str, start: &'a str) -> Result<(Fields, Vec<Block<'a>>), ReadError> {
        let mut lines = lines(text, start).peekable();
        let first = lines.peek().map_or(1, |line| line.number);
        let mut preamble = Fields::new("the header", first);
        let mut blocks = Vec::<Block<'a>>::new();
        let mut tally = Tally::default();
        while let Some(mut line) = lines.next() {
            let heading = (self.heading)(line.text);
            let restarts = heading.is_some_and(|(number, _)| number == self.first_number);
            if (restarts || is_header(line.text)) && !blocks.is_empty() {
                return Err(line.error(detect::SECOND_CERTIFICATE));
            }
            if let Some((number, title)) = heading {
                let due =
                    self.first_number + tally.add_step().map_err(|cause| line.error(cause))? - 1;
                if number != due {
                    return Err(line.error(format!("expected step {due}, found step {number}")));
                }
                let label = format!("step [{number}]");
                let fields = Fields::new(&label, line.number);
                let origin = Origin {
                    label,
                    line: line.number,
                };
                blocks.push(Block {
                    origin,
                    title,
                    fields,
                });
                line.text = title;
            } else if line.number == first {
                continue;
            }
            if line.text.is_empty() || (self.is_remark)(line.text) {
                traces::refuse(line.number, line.text)?;
                continue;
            }
            let (key, start) =
                assignment(line.text).ok_or_else(|| line.unexpected("`letter = number`"))?;
            let mut value = Value::new(line.number, start, Radix::Decimal);
            while let Some(more) = lines.next_if(|line| continues_value(line.text)) {
                value.extend(more);
            }
            let fields = blocks
                .last_mut()
                .map_or(&mut preamble, |block| &mut block.fields);
            insert(fields, key, &value, line)?;
        }
        Ok((preamble, blocks))
    }
}

pub(crate) fn is_header(line: &str) -> bool {
    primo::is_header(line) || flint::step_count(line).is_some() || detect::header(line).is_some()
}

/// `[3] rest`
pub(crate) fn bracketed_number(line: &str) -> Option<(usize, &str)> {
    let (number, rest) = line.strip_prefix('[')?.split_once(']')?;
    Some((trim(number).parse().ok()?, trim(rest)))
}

/// `letter = value`
fn assignment(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once('=')?;
    let is_letter = matches!(trim(key).as_bytes(), [letter] if letter.is_ascii_alphabetic());
    is_letter.then(|| (trim(key), trim(value)))
}

pub(crate) fn assigns(line: &str, key: &str) -> bool {
    assignment(line).is_some_and(|(found, _)| found.eq_ignore_ascii_case(key))
}

/// Whether a line is the rest of a wrapped number or pair, and not a rule of dashes.
fn continues_value(line: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || is_blank(c) || "-,]\\".contains(c);
    line.chars().all(is_part) && !line.starts_with("--") && line != "-"
}

/// Stores a number under `key`, or a pair `[x, y]` under `key[1]` and `key[2]`.
fn insert(
    fields: &mut Fields,
    key: &str,
    value: &Value<'_>,
    line: Line<'_>,
) -> Result<(), ReadError> {
    let Some(inside) = value.text().strip_prefix('[') else {
        return fields.insert(key, value);
    };
    let pair = inside
        .strip_suffix(']')
        .and_then(|pair| pair.split_once(','));
    let (x, y) =
        pair.ok_or_else(|| line.error(format!("`{key}` is not a pair: is it cut off?")))?;
    for (index, half) in [(1, x), (2, y)] {
        let value = Value::new(line.number, trim(half), Radix::Decimal);
        fields.insert(&format!("{key}[{index}]"), &value)?;
    }
    Ok(())
}
