//! The primes to measure on: drawn from a seed, or read from a list.

use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use rug::integer::IsPrime;
use rug::rand::RandState;
use rug::{Complete, Integer};

/// Drawing a prime of this many digits would take days.
const TOO_MANY_DIGITS: i64 = 100_000;

#[derive(clap::Args)]
#[command(next_help_heading = "Primes")]
pub struct Selection {
    /// The sizes to draw, or to keep from --list
    #[arg(
        long,
        value_name = "D,...",
        value_delimiter = ',',
        required_unless_present = "list"
    )]
    #[arg(value_parser = value_parser!(u32).range(1..TOO_MANY_DIGITS))]
    digits: Vec<u32>,
    /// How many primes to draw of each size
    #[arg(long, value_name = "K", default_value = "5", conflicts_with = "list")]
    count: NonZero<usize>,
    /// The seed of the draw
    #[arg(long, value_name = "S", default_value_t = 1, conflicts_with = "list")]
    seed: u64,
    /// Read the primes from a file, one a line, in decimal
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
}

impl Selection {
    /// At least one prime, with the smallest first.
    pub fn primes(&self) -> Result<Vec<Integer>> {
        let mut primes: Vec<Integer> = match &self.list {
            None => (self.digits.iter())
                .flat_map(|&size| with_digits(size, self.seed).take(self.count.get()))
                .collect(),
            Some(path) => {
                let listed = read_list(path)?.into_iter().map(|entry| entry.n);
                let is_wanted = |n: &_| self.digits.is_empty() || self.digits.contains(&digits(n));
                listed.filter(is_wanted).collect()
            }
        };
        ensure!(
            !primes.is_empty(),
            "the list has no prime of {:?} digits",
            self.digits
        );
        primes.sort_by_cached_key(digits);
        Ok(primes)
    }
}

pub fn digits(n: &Integer) -> u32 {
    n.to_string().len() as u32
}

pub fn with_digits(digits: u32, seed: u64) -> impl Iterator<Item = Integer> {
    with_length(digits, 10, seed)
}

/// `bits` must be at least 2.
pub fn with_bits(bits: u32, seed: u64) -> impl Iterator<Item = Integer> {
    with_length(bits, 2, seed)
}

/// Each size has a stream of its own, so that a run's primes do not depend on its other sizes.
fn with_length(length: u32, radix: u32, seed: u64) -> impl Iterator<Item = Integer> {
    let low = Integer::u_pow_u(radix, length - 1).complete();
    let high = low.clone() * radix;
    let width = (&high - &low).complete();
    let mut random = RandState::new();
    random.seed(&((Integer::from(seed) << 32) + length));
    std::iter::repeat_with(move || (width.clone().random_below(&mut random) + &low).next_prime())
        .filter(move |prime| *prime < high)
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub n: Integer,
}

/// Reads `value` or `name value` lines, and skips blank lines and `#` comments.
pub fn read_list(path: &Path) -> Result<Vec<Entry>> {
    let read = || parse_list(&fs::read_to_string(path)?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

fn parse_list(text: &str) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let place = format!("line {number}");
        let (name, value) = (line.rsplit_once(char::is_whitespace)).unwrap_or((&place, line));
        let n: Integer = (value.parse()).with_context(|| format!("{place}: not in decimal"))?;
        let is_prime = n > 1 && n.is_probably_prime(1) != IsPrime::No;
        ensure!(is_prime, "{place}: not a prime");
        let name = name.trim().to_owned();
        entries.push(Entry { name, n });
    }
    ensure!(!entries.is_empty(), "it lists no prime");
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drawn_primes_have_the_size_asked_for() {
        for size in [1, 2, 20, 77] {
            assert!(with_digits(size, 1).take(30).all(|n| digits(&n) == size));
        }
        for size in [2, 3, 64, 256] {
            assert!((with_bits(size, 1).take(30)).all(|n| n.significant_bits() == size));
        }
    }

    #[test]
    fn the_seed_decides_the_draw() {
        let draw = |seed| Vec::from_iter(with_digits(30, seed).take(3));
        assert_eq!(draw(1), draw(1));
        assert_ne!(draw(1), draw(2));
    }

    #[test]
    fn a_list_may_name_its_primes() {
        let entries = parse_list("# small\n\n97\nFermat 4  65537\r\n").unwrap();
        let pairs = Vec::from_iter(entries.iter().map(|e| format!("{}={}", e.name, e.n)));
        assert_eq!(pairs, ["line 3=97", "Fermat 4=65537"]);
    }

    #[test]
    fn a_bad_list_is_refused_with_the_line() {
        for (text, message) in [
            ("7\n9x\n", "line 2: not in decimal"),
            ("91", "line 1: not a prime"),
            ("-7", "line 1: not a prime"),
            ("# none", "it lists no prime"),
        ] {
            assert_eq!(parse_list(text).unwrap_err().to_string(), message);
        }
    }
}
