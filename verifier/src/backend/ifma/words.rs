//! The AVX-512 instructions that the tiles use, and a model of them that runs on any CPU.

use std::array::from_fn;

pub const LANES: usize = 8;
pub const LIMB_BITS: usize = 52;
pub const LIMB_MASK: i64 = (1 << LIMB_BITS) - 1;

/// Eight 64-bit words, whose sums and products wrap.
pub trait Words: Copy {
    /// Calls `work` with the instructions enabled. Those that compute are inlined in it.
    fn enabled<T>(work: impl FnOnce() -> T) -> T;
    fn from_lanes(lanes: [i64; LANES]) -> Self;
    fn as_lanes(vectors: &[Self]) -> &[[i64; LANES]];
    fn add(a: Self, b: Self) -> Self;
    fn subtract(a: Self, b: Self) -> Self;
    fn and(a: Self, b: Self) -> Self;
    fn or(a: Self, b: Self) -> Self;
    fn multiply(a: Self, b: Self) -> Self;
    /// `sum` plus the low 52 bits of the product of the low 52 bits of a and b.
    fn add_low(sum: Self, a: Self, b: Self) -> Self;
    /// `sum` plus the high 52 bits of that product.
    fn add_high(sum: Self, a: Self, b: Self) -> Self;
    /// The floor of a/2^52.
    fn shift_down(a: Self) -> Self;
    /// a, with one lane taken from b.
    fn with_lane(a: Self, lane: usize, b: Self) -> Self;

    #[inline(always)]
    fn splat(x: i64) -> Self {
        Self::from_lanes([x; LANES])
    }
}

/// The model.
impl Words for [i64; LANES] {
    fn enabled<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    fn from_lanes(lanes: [i64; LANES]) -> Self {
        lanes
    }

    fn as_lanes(vectors: &[Self]) -> &[[i64; LANES]] {
        vectors
    }

    fn add(a: Self, b: Self) -> Self {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }

    fn subtract(a: Self, b: Self) -> Self {
        from_fn(|i| a[i].wrapping_sub(b[i]))
    }

    fn and(a: Self, b: Self) -> Self {
        from_fn(|i| a[i] & b[i])
    }

    fn or(a: Self, b: Self) -> Self {
        from_fn(|i| a[i] | b[i])
    }

    fn multiply(a: Self, b: Self) -> Self {
        from_fn(|i| a[i].wrapping_mul(b[i]))
    }

    fn add_low(sum: Self, a: Self, b: Self) -> Self {
        Self::add(sum, Self::multiply(a, b).map(|word| word & LIMB_MASK))
    }

    fn add_high(sum: Self, a: Self, b: Self) -> Self {
        let product = |i: usize| i128::from(a[i] & LIMB_MASK) * i128::from(b[i] & LIMB_MASK);
        Self::add(sum, from_fn(|i| (product(i) >> LIMB_BITS) as i64))
    }

    fn shift_down(a: Self) -> Self {
        a.map(|word| word >> LIMB_BITS)
    }

    fn with_lane(mut a: Self, lane: usize, b: Self) -> Self {
        a[lane] = b[lane];
        a
    }
}
