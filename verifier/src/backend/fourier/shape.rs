//! The length of the transforms and the width of a digit, within the proved bound on rounding.
//!
//! A number is 2M signed digits in base B, each at most D = B/2 + 16 in size. Montgomery's product, in
//! McLaughlin's form, needs products modulo R = B^2M − B^M + 1 and Q = B^2M + 1. Both are products of
//! polynomials modulo x^M − ζ, with the complex coefficients dⱼ + ζ·dⱼ₊M, where ζ is e^(iπ/3) or i. The
//! argument follows Percival (*Rapid multiplication modulo the sum and difference of highly composite
//! numbers*, 2003). Let u = 2^−53.
//!
//! 1. A sum is off by at most u of its size, and a complex product by √5·u, with or without fused
//!    multiply-adds. Each root of unity is within u: it is summed in integers, not taken from a library.
//! 2. A pass of radix r is √r times a unitary map. It multiplies by a root, and then adds. So its
//!    relative error is 3.24u, and u for each round of sums: 4.24u for r = 2 and 5.24u for r = 4. An odd
//!    radix has a round of real multiples between two rounds of sums. Count u on each term for its constant,
//!    its product and each sum that it enters: the Frobenius norm of those counts bounds that round by 3u
//!    for r = 3 and 4.25u for r = 5, which makes 8.24u and 9.49u. Let δ be the sum over the passes.
//! 3. The spectrum of x has length √M·‖x‖, and is off by at most δ of that. By Cauchy–Schwarz, the errors
//!    of the M pointwise products add up to at most (2δ + √5·u)·M·‖x‖‖y‖.
//! 4. Each value reaches each coefficient by one path through the inverse, which adds δ. After the
//!    division by M, a coefficient is off by at most (3δ + 16u)·‖x‖‖y‖. The 16u covers the pointwise
//!    product, the sum of two products, and the conversions at both ends.
//! 5. Modulo Q, ‖x‖² ≤ 2MD², and two products are added. Modulo R, ‖x‖² ≤ 3MD², and parting the two
//!    digits of a coefficient costs a factor 2/√3. Either way a digit is off by at most
//!
//!    4·M·D²·(3δ + 16u).
//!
//! [`Shape::widest`] takes the widest digits for which that is below 0.499, which leaves room for the
//! terms of the second order. Rounding then gives the true integer.
//!
//! | Points, M | 8 | 96 | 512 | 12,288 | 36,864 |
//! |---|--:|--:|--:|--:|--:|
//! | Bits in a digit | 20 | 19 | 18 | 15 | 14 |
//! | Largest n, in bits | 310 | 3,638 | 18,422 | 368,630 | 1,032,182 |
//!
//! The spectra of the last three factors are kept, so a doubling transforms no value twice. A sum of
//! products is not reduced as one: that would save about 1% of the transforms, cost half a bit of each digit, and
//! change the kernel's formulas. A modulus with a factor in common with R gets another M, or the kernel.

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
