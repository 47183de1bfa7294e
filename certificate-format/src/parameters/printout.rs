//! What OpenSSL's `-text` prints above a block or below it. People read that, and programs read the
//! block, so the two must agree.

use std::collections::{BTreeMap, HashMap};

use super::lines::{Line, Lines};
use super::remarks::holds_data;
use super::{Group, ParameterKind, Parameters, hexadecimal, is_hexadecimal};
use crate::{Number, ReadError, limits};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Field {
    P,
    Order,
    Generator,
    Cofactor,
    A,
    B,
    PrivateLength,
    Seed,
}

impl Field {
    /// By the label that some version of OpenSSL gives it.
    fn labelled(label: &str) -> Option<Self> {
        Some(match label.to_ascii_lowercase().as_str() {
            "p" | "prime" | "prime p" => Self::P,
            "q" | "subgroup order" | "subgroup order q" | "order" => Self::Order,
            "g" | "generator" | "generator g" => Self::Generator,
            point if point.starts_with("generator (") => Self::Generator,
            "j" | "subgroup factor" | "cofactor" => Self::Cofactor,
            "a" => Self::A,
            "b" => Self::B,
            "recommended-private-length" => Self::PrivateLength,
            "seed" => Self::Seed,
            _ => return None,
        })
    }

    /// Its name, if the entry has another value.
    fn disagreement(self, printed: &Number, entry: &Parameters) -> Option<&'static str> {
        let curve = entry.curve.as_ref();
        let (order, generator) = match &entry.group {
            Group::SafePrime { g } => (None, Some(g)),
            Group::Subgroup { q, g } => (Some(q), Some(g)),
            Group::Curve { order } => (Some(order), curve.map(|curve| &curve.generator)),
        };
        let length = entry.private_bits.map(Number::from);
        let (name, value) = match self {
            Self::P => ("p", Some(&entry.p)),
            Self::Order => ("order", order),
            Self::Generator => ("generator", generator),
            Self::Cofactor => ("cofactor", entry.cofactor.as_ref()),
            Self::A => ("a", curve.map(|curve| &curve.a)),
            Self::B => ("b", curve.map(|curve| &curve.b)),
            Self::PrivateLength => ("private length", length.as_ref()),
            Self::Seed => return None,
        };
        // OpenSSL prints the order, the cofactor and the length that it has worked out for itself.
        value.is_some_and(|value| value != printed).then_some(name)
    }
}

#[derive(Default)]
struct Printout {
    line: usize,
    bits: Option<u64>,
    fields: BTreeMap<Field, Number>,
}

impl Printout {
    fn has_size_of(&self, entry: &Parameters) -> bool {
        // For a curve OpenSSL gives the size of the order.
        let is_of_order =
            |bits| matches!(&entry.group, Group::Curve { order } if order.bits() == bits);
        (self.bits).is_none_or(|bits| bits == entry.p.bits() || is_of_order(bits))
    }

    fn disagreement(&self, entry: &Parameters) -> Option<&'static str> {
        (self.fields.iter()).find_map(|(field, printed)| field.disagreement(printed, entry))
    }
}

/// Those of one file.
#[derive(Default)]
pub(super) struct Printouts {
    all: Vec<Printout>,
    /// Whether the last may have more fields.
    is_open: bool,
}

impl Printouts {
    /// Takes a heading with a size, or a field with the lines of its bytes. False for any other line.
    pub fn take(&mut self, line: Line<'_>, rest: &mut Lines<'_>) -> Result<bool, String> {
        let Some((label, value)) = line.text.split_once(':') else {
            return Ok(false);
        };
        if let Some(bits) = size(label, value.trim()) {
            self.start(line)?.bits = Some(bits);
            return Ok(true);
        }
        let Some(field) = Field::labelled(label) else {
            return Ok(false);
        };
        let Some(number) = number(field, value.trim(), rest)? else {
            return Ok(false);
        };
        let printout = match self.all.last_mut() {
            Some(last) if self.is_open && !last.fields.contains_key(&field) => last,
            _ => self.start(line)?,
        };
        printout.fields.insert(field, number);
        Ok(true)
    }

    fn start(&mut self, line: Line<'_>) -> Result<&mut Printout, String> {
        let count = self.all.len();
        if count == limits::PARAMETER_ENTRIES {
            return Err(limits::exceeded(count, "entries"));
        }
        self.is_open = true;
        self.all.push(Printout {
            line: line.number,
            ..Printout::default()
        });
        Ok(&mut self.all[count])
    }

    pub fn close(&mut self) {
        self.is_open = false;
    }

    /// Holds each printout to its block: the one with its p, or else the neighbour that has none yet.
    pub fn compare(&self, entries: &mut [Parameters]) -> Result<(), ReadError> {
        let is_block = |entry: &&mut Parameters| {
            !matches!(entry.kind, ParameterKind::Moduli | ParameterKind::Srp)
        };
        let mut blocks = Vec::from_iter(entries.iter_mut().filter(is_block));
        let with_p =
            HashMap::<_, _>::from_iter(blocks.iter().map(|block| block.p.clone()).zip(0..));
        let mut is_printed = vec![false; blocks.len()];
        for printout in &self.all {
            let (line, p) = (printout.line, printout.fields.get(&Field::P));
            let below = blocks.partition_point(|block| block.line < line);
            let far = p.and_then(|p| with_p.get(p).copied());
            let candidates = [far, below.checked_sub(1), Some(below)]
                .into_iter()
                .flatten();
            let likeness = |&index: &usize| {
                let block = &*blocks[index];
                let agrees = printout.has_size_of(block) && printout.disagreement(block).is_none();
                let is_neighbour = index == below || index + 1 == below;
                (
                    p == Some(&block.p),
                    is_neighbour,
                    !is_printed[index],
                    agrees,
                )
            };
            let Some(index) = candidates
                .filter(|&index| index < blocks.len())
                .max_by_key(likeness)
            else {
                let cause = "this is OpenSSL's text with no PEM block: leave out `-noout`";
                return Err(ReadError::on_line(line, cause));
            };
            is_printed[index] = true;
            let block = &mut *blocks[index];
            if !printout.has_size_of(block) {
                block.stated_bits = printout.bits;
            } else if block.curve.is_none() {
                block.stated_bits = block.stated_bits.or(printout.bits);
            }
            if let Some(name) = printout.disagreement(block) {
                let reason =
                    format!("the text at line {line} shows another {name} than the block has");
                block.flaw = Some(("printed-numbers", reason));
            }
        }
        Ok(())
    }
}

/// The figure in `DH Parameters: (768 bit)`, `DSA-Parameters: (1024 bit)` and the like.
fn size(label: &str, value: &str) -> Option<u64> {
    let bits = value.strip_prefix('(')?.strip_suffix(" bit)")?.parse().ok();
    bits.filter(|_| label.ends_with("Parameters") && !holds_data(label))
}

/// A value is `2 (0x2)`, `0` or `224 bits` beside its label, or bytes on the lines below.
fn number(field: Field, value: &str, rest: &mut Lines<'_>) -> Result<Option<Number>, String> {
    if value.is_empty() {
        let is_byte = |byte: &str| byte.len() == 2 && is_hexadecimal(byte);
        let is_bytes = |line: &Line| line.text.split_terminator(':').all(is_byte);
        let lines = std::iter::from_fn(|| rest.next_if(is_bytes));
        let digits = String::from_iter(lines.flat_map(|line| line.text.split(':')));
        return (!digits.is_empty())
            .then(|| hexadecimal("value", &digits))
            .transpose();
    }
    let (digits, tail) = value.split_once(' ').unwrap_or((value, ""));
    let is_openssls = |&small: &u64| match field {
        Field::PrivateLength => tail == "bits",
        _ => value == "0" || tail == format!("(0x{small:x})"),
    };
    Ok(digits.parse().ok().filter(is_openssls).map(Number::from))
}
