//! The length of the transforms and the width of a digit, within the proved bound on rounding.
//!
//! `docs/soundness.md` derives the bound.

/// R exceeds every modulus by this many bits, so that sums need no reduction.
pub const HEADROOM_BITS: usize = 10;

/// A digit may exceed half the base by this much.
pub const SLACK: i32 = 16;

/// Three digits make a limb for the guard, which must fit in a word.
const WIDEST_DIGIT: u32 = 20;

/// Each quarter of a number needs four digits to take in a carry.
const LEAST_POINTS: usize = 8;

/// Numbers of 2M digits in base B = 2^`digit_bits`, and transforms of M complex points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub points: usize,
    pub digit_bits: u32,
}

impl Shape {
    /// The shapes that can hold a modulus of so many bits, the cheapest first.
    pub fn for_bits(bits: usize) -> impl Iterator<Item = Self> {
        // With any more passes of odd radix, the next length is as quick.
        let lengths = (2..20).flat_map(|twos| [1, 3, 5, 9, 25, 27].map(|odd| odd << twos));
        let lengths = lengths.filter(|&points| points >= LEAST_POINTS);
        let mut shapes: Vec<_> = lengths.map(Self::widest).collect();
        shapes.retain(|shape| shape.bits() >= bits + HEADROOM_BITS);
        shapes.sort_by_key(|shape| shape.points);
        shapes.into_iter()
    }

    /// The widest digits for which every coefficient rounds to the right integer.
    pub fn widest(points: usize) -> Self {
        let shapes = (1..=WIDEST_DIGIT).map(|digit_bits| Self { points, digit_bits });
        let exact = shapes.take_while(|shape| shape.worst_error() < 0.499);
        exact.last().expect("one bit is exact at every length")
    }

    /// The bits of B^2M.
    pub fn bits(self) -> usize {
        2 * self.points * self.digit_bits as usize
    }

    /// The radix of each pass of a transform. Large ones come first, so that the blocks soon fit in
    /// the cache, and fours last, where their loops are unrolled.
    pub fn radices(self) -> impl Iterator<Item = usize> {
        let twos = self.points.trailing_zeros() as usize;
        let powers = |p: usize| (1..).take_while(move |&k| self.points.is_multiple_of(p.pow(k)));
        let [threes, fives] = [3, 5].map(|p| powers(p).count());
        let (fours, last) = (twos / 2, (twos / 2).min(2));
        let counts = [
            (5, fives),
            (4, fours - last),
            (3, threes),
            (2, twos % 2),
            (4, last),
        ];
        (counts.into_iter()).flat_map(|(radix, count)| std::iter::repeat_n(radix, count))
    }

    /// The most by which rounding can move a coefficient, up to terms of the second order.
    pub fn worst_error(self) -> f64 {
        let of_pass = |radix| match radix {
            2 => 4.24,
            3 => 8.24,
            4 => 5.24,
            _ => 9.49,
        };
        let of_transform: f64 = self.radices().map(of_pass).sum();
        let digit = f64::from((1 << (self.digit_bits - 1)) + SLACK);
        4.0 * self.points as f64 * digit * digit * (3.0 * of_transform + 16.0) * f64::EPSILON / 2.0
    }
}
