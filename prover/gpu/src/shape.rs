//! The lengths of transform that a kernel is compiled for, and what numbers each can hold.

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::power::SPARE_BITS;

/// What a kernel computes in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arithmetic {
    /// Complex doubles, for data-centre cards.
    Doubles,
    /// Residues modulo two 30-bit primes, for cards whose doubles are slow. It is exact.
    Integers,
}

impl Arithmetic {
    pub const ALL: [Self; 2] = [Self::Doubles, Self::Integers];

    pub fn name(self) -> &'static str {
        match self {
            Self::Doubles => "doubles",
            Self::Integers => "integers",
        }
    }
}

/// A transform of one or three rows, each of 2^`log_row` points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub arithmetic: Arithmetic,
    pub(crate) rows: usize,
    pub(crate) log_row: u32,
}

/// How a shape is spread over the threads of a work-group.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub shape: Shape,
    /// A thread holds 2^this points of each row.
    pub log_held: u32,
}

/// With fewer threads than 2^this, most of a unit waits for them.
const LOG_FEWEST_THREADS: u32 = 6;
/// With more points than this, a thread would not keep them in its registers.
const USUAL_POINTS_HELD: usize = 12;
/// With fewer, it would do little but exchange them.
const FEWEST_POINTS_HELD: usize = 4;
const MOST_POINTS_HELD: usize = 32;

impl Shape {
    /// From 96 points to 8,192. Each has at least two thirds of the points of the next.
    pub fn all(arithmetic: Arithmetic) -> impl DoubleEndedIterator<Item = Self> {
        let lengths = (5..=11).flat_map(|log_row| [(3, log_row), (1, log_row + 2)]);
        lengths.map(move |(rows, log_row)| Self {
            arithmetic,
            rows,
            log_row,
        })
    }

    /// The shortest for moduli of so many bits.
    pub fn holding(bits: u32, arithmetic: Arithmetic) -> Option<Self> {
        Self::all(arithmetic).find(|shape| shape.most_bits() >= bits)
    }

    /// Of a modulus.
    pub fn most_bits(self) -> u32 {
        self.bits() - SPARE_BITS
    }

    pub fn points(self) -> usize {
        self.rows << self.log_row
    }

    /// A coefficient is a sum of products of two digits. In integers it must stay below half the
    /// product of the primes. In doubles, its error for random digits is then near 2^−7.
    pub(crate) fn digit_bits(self) -> u32 {
        let log_points = self.points().next_power_of_two().ilog2();
        match self.arithmetic {
            Arithmetic::Doubles => (91 - log_points) / 4,
            Arithmetic::Integers => (58 - log_points) / 2,
        }
    }

    /// Each takes four bytes as a digit, and eight as its part of a point.
    pub(crate) fn digits(self) -> usize {
        match self.arithmetic {
            Arithmetic::Doubles => 2 * self.points(),
            Arithmetic::Integers => self.points(),
        }
    }

    /// Of all the digits.
    pub(crate) fn bits(self) -> u32 {
        self.digits() as u32 * self.digit_bits()
    }

    /// Montgomery's R.
    pub(crate) fn radix(self) -> Integer {
        let power = |bits: u32| Integer::from(1) << bits;
        match self.arithmetic {
            Arithmetic::Doubles => power(self.bits()) - power(self.bits() / 2) + 1,
            Arithmetic::Integers => power(self.bits()) - 1,
        }
    }

    /// The quotient by R, and a remainder of at most half of it in size. R is so near a power of 2
    /// that this takes only shifts and sums.
    pub(crate) fn div_rem(self, mut x: Integer) -> (Integer, Integer) {
        let (bits, mut quotient) = (self.bits(), Integer::new());
        while x.significant_bits() > bits + 1 {
            let high = Integer::from(&x >> bits);
            x.keep_bits_mut(bits);
            x += match self.arithmetic {
                Arithmetic::Doubles => Integer::from(&high << (bits / 2)) - &high,
                Arithmetic::Integers => high.clone(),
            };
            quotient += high;
        }
        let (more, remainder) = x.div_rem_round(self.radix());
        (quotient + more, remainder)
    }

    /// The kernel's product of a and b is this multiple of ab/R.
    pub(crate) fn unit(self) -> i32 {
        match self.arithmetic {
            Arithmetic::Doubles => 1,
            Arithmetic::Integers => -2,
        }
    }

    /// `None` if a work-group with these limits cannot hold it.
    pub(crate) fn layout(self, most_threads: usize, local_bytes: usize) -> Option<Layout> {
        let usual = (USUAL_POINTS_HELD / self.rows).ilog2();
        let fewest = FEWEST_POINTS_HELD.div_ceil(self.rows).ilog2();
        let least = (self.log_row.saturating_sub(LOG_FEWEST_THREADS)).clamp(fewest, usual);
        let layouts = (least..=(MOST_POINTS_HELD / self.rows).ilog2()).map(|log_held| Layout {
            shape: self,
            log_held,
        });
        // The kernel has a word besides the points.
        layouts.into_iter().find(|layout| {
            layout.threads() <= most_threads && layout.local_bytes() + 16 <= local_bytes
        })
    }
}

impl Layout {
    pub fn threads(self) -> usize {
        1 << (self.shape.log_row - self.log_held)
    }

    pub fn passes(self) -> u32 {
        self.shape.log_row.div_ceil(self.log_held)
    }

    /// Of all the points.
    pub fn local_bytes(self) -> usize {
        8 * self.shape.digits()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_size_from_1000_digits_wastes_much_more_than_a_third() {
        for arithmetic in Arithmetic::ALL {
            for bits in (3322..150_000).step_by(61) {
                let shape = Shape::holding(bits, arithmetic).unwrap();
                assert!(f64::from(bits) > 0.64 * f64::from(shape.bits()), "{bits}");
            }
        }
    }

    #[test]
    fn division_by_the_radix_agrees_with_gmp() {
        for shape in Arithmetic::ALL.into_iter().flat_map(Shape::all) {
            let long = Integer::from(Integer::u_pow_u(3, shape.bits() * 5 / 4));
            for x in [0.into(), -shape.radix().square(), -long.clone(), long] {
                assert_eq!(shape.div_rem(x.clone()), x.div_rem_round(shape.radix()));
            }
        }
    }

    #[test]
    fn a_layout_keeps_to_the_limits_of_the_card() {
        let longest = |arithmetic, threads, bytes| {
            let fits = |shape: &Shape| shape.layout(threads, bytes).is_some();
            Shape::all(arithmetic).rfind(fits).unwrap().points()
        };
        assert_eq!(longest(Arithmetic::Doubles, 1024, 48 << 10), 2048);
        assert_eq!(longest(Arithmetic::Integers, 1024, 48 << 10), 4096);
        assert_eq!(longest(Arithmetic::Integers, 256, 64 << 10), 6144);
    }
}
