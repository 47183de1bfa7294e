//! Digits to limbs and back.
//!
//! A change of base joins neighbouring blocks of digits, high · B^k + low, in the arithmetic of
//! the *target* base, and doubles k until one block is left. So neither direction divides, and
//! both cost about as much as a few products of the whole size.

use super::Number;
use super::limbs::{self, BINARY};
use crate::limits;

/// 10^19, the largest power of ten in a limb.
const DECIMAL: u128 = 10u128.pow(19);

/// Limbs in the first blocks, which Horner's rule converts.
const BLOCK: usize = 32;

/// The bases in which certificates write numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Radix {
    Decimal = 10,
    Hexadecimal = 16,
    /// GMP's digits: 0–9, A–Z, a–z.
    Base62 = 62,
}

impl Radix {
    /// The value of a digit.
    pub(crate) fn digit(self, character: char) -> Option<u32> {
        match (self, character) {
            (Self::Base62, 'a'..='z') => Some(character.to_digit(36)? + 26),
            (Self::Base62, _) => character.to_digit(36),
            _ => character.to_digit(self as u32),
        }
    }

    pub(crate) fn has_digit(self, character: char) -> bool {
        self.digit(character).is_some()
    }

    /// The number with these digits, or the reason that there is none.
    pub(crate) fn parse(self, digits: &str) -> Result<Number, String> {
        let radix = self as u64;
        if let Some(stray) = digits.chars().find(|&c| !self.has_digit(c)) {
            return Err(format!("`{stray}` is not a digit in base {radix}"));
        }
        if digits.is_empty() {
            return Err("the number has no digits".into());
        }
        let digits = digits.trim_start_matches('0');
        if digits.len() as u64 > limits::BITS / u64::from(radix.ilog2()) + 1 {
            return Err(limits::number_too_large());
        }

        let per_word = BINARY.ilog(radix.into());
        let word = |chunk: &[u8]| {
            let values = chunk.iter().filter_map(|&byte| self.digit(byte.into()));
            values.fold(0, |word, value| word * radix + u64::from(value))
        };
        let words = digits
            .as_bytes()
            .rchunks(per_word as usize)
            .map(word)
            .collect::<Vec<_>>();
        let magnitude = match u128::from(radix).pow(per_word) {
            BINARY => words,
            word_base => rebase::<BINARY>(&words, word_base),
        };
        let number = Number::from_limbs(false, magnitude);
        if number.bits() > limits::BITS {
            return Err(limits::number_too_large());
        }
        Ok(number)
    }
}

pub(super) fn decimal(magnitude: &[u64]) -> String {
    let words = rebase::<DECIMAL>(magnitude, BINARY);
    join(&words, |word| format!("{word:019}"))
}

pub(super) fn hexadecimal(magnitude: &[u64]) -> String {
    join(magnitude, |word| format!("{word:016X}"))
}

fn join(words: &[u64], padded: impl Fn(&u64) -> String) -> String {
    let digits: String = words.iter().rev().map(padded).collect();
    match digits.trim_start_matches('0') {
        "" => "0".into(),
        significant => significant.into(),
    }
}

/// Turns words in base `source` into words in base `TARGET`.
fn rebase<const TARGET: u128>(words: &[u64], source: u128) -> Vec<u64> {
    let horner = |block: &[u64]| {
        let mut value = Vec::with_capacity(block.len() + 1);
        for &word in block.iter().rev() {
            limbs::scale::<TARGET>(&mut value, source, word);
        }
        value
    };
    if words.len() <= 2 * BLOCK {
        return horner(words);
    }

    let mut blocks: Vec<_> = words.chunks(BLOCK).map(horner).collect();
    let mut weight = vec![1];
    for _ in 0..BLOCK {
        limbs::scale::<TARGET>(&mut weight, source, 0);
    }
    loop {
        let join_pair = |pair: &[Vec<u64>]| {
            let high = pair.get(1).map_or(&[][..], Vec::as_slice);
            let mut value = limbs::multiply::<TARGET>(high, &weight);
            limbs::add::<TARGET>(&mut value, &pair[0], 0);
            value
        };
        blocks = blocks.chunks(2).map(join_pair).collect();
        if blocks.len() == 1 {
            return blocks.remove(0);
        }
        weight = limbs::multiply::<TARGET>(&weight, &weight);
    }
}
