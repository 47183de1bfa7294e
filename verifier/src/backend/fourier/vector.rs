//! Vectors of doubles, and complex numbers made of them. Every lane computes alone.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// L doubles, whose operations round to nearest as IEEE 754 says.
pub trait Vector<const L: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Calls `work` with the vector's instructions enabled. Every other method is inlined in it.
    fn enabled<T>(work: impl FnOnce() -> T) -> T;
    fn splat(x: f64) -> Self;
    fn from_integers(x: [i32; L]) -> Self;
    /// For lanes that hold integers below 2^31.
    fn to_integers(self) -> [i32; L];
    /// self + a·b, rounded once or twice.
    fn plus(self, a: Self, b: Self) -> Self;
    /// self − a·b, rounded once or twice.
    fn minus(self, a: Self, b: Self) -> Self;
}

/// Adding this to a number below 2^51 rounds it to an integer, which fills the low bits.
pub const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Keeps the compiler from vectorising the enclosing loop across its rounds, which costs shuffles,
/// gathers and tests for overlap. The lanes within a round fill the registers already.
#[inline(always)]
pub fn within_lanes() {
    std::hint::black_box(());
}

/// A vector in plain Rust, which the compiler maps to whatever the target has. With fused
/// multiply-adds it gives the very bits of an x86 vector of its width, and so is a model of one.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Plain<const L: usize, const FUSED: bool>([f64; L]);

macro_rules! lane_by_lane {
    ($($Trait:ident $name:ident),*) => {$(
        impl<const L: usize, const FUSED: bool> $Trait for Plain<L, FUSED> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$name(other.0[lane])))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul);

impl<const L: usize, const FUSED: bool> Vector<L> for Plain<L, FUSED> {
    #[inline(never)]
    fn enabled<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self([x; L])
    }

    #[inline(always)]
    fn from_integers(x: [i32; L]) -> Self {
        Self(x.map(f64::from))
    }

    /// `as i32` would test each lane for overflow.
    #[inline(always)]
    fn to_integers(self) -> [i32; L] {
        self.0.map(|x| (x + ROUNDER).to_bits() as i32)
    }

    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        match FUSED {
            true => Self(from_fn(|i| a.0[i].mul_add(b.0[i], self.0[i]))),
            false => self + a * b,
        }
    }

    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        match FUSED {
            true => Self(from_fn(|i| (-a.0[i]).mul_add(b.0[i], self.0[i]))),
            false => self - a * b,
        }
    }
}

/// A complex number in each lane.
#[derive(Clone, Copy)]
pub struct Complex<V, const L: usize>(pub V, pub V);

impl<V: Vector<L>, const L: usize> Complex<V, L> {
    #[inline(always)]
    pub fn splat([re, im]: [f64; 2]) -> Self {
        Self(V::splat(re), V::splat(im))
    }

    #[inline(always)]
    pub fn times(self, Self(c, d): Self) -> Self {
        let Self(a, b) = self;
        Self((a * c).minus(b, d), (a * d).plus(b, c))
    }

    #[inline(always)]
    pub fn times_conjugate(self, Self(c, d): Self) -> Self {
        let Self(a, b) = self;
        Self((a * c).plus(b, d), (b * c).minus(a, d))
    }

    #[inline(always)]
    pub fn scaled(self, k: f64) -> Self {
        Self(self.0 * V::splat(k), self.1 * V::splat(k))
    }

    /// self + kz.
    #[inline(always)]
    pub fn plus(self, z: Self, k: f64) -> Self {
        Self(self.0.plus(z.0, V::splat(k)), self.1.plus(z.1, V::splat(k)))
    }

    /// self + z and self − z.
    #[inline(always)]
    pub fn plus_minus(self, z: Self) -> [Self; 2] {
        [
            Self(self.0 + z.0, self.1 + z.1),
            Self(self.0 - z.0, self.1 - z.1),
        ]
    }

    /// self + iz and self − iz.
    #[inline(always)]
    pub fn plus_minus_i(self, z: Self) -> [Self; 2] {
        [
            Self(self.0 - z.1, self.1 + z.0),
            Self(self.0 + z.1, self.1 - z.0),
        ]
    }
}
