//! Two lanes in plain Rust, which the compiler maps to SSE2, NEON or whatever the target has. They
//! give the portable back end its transforms.

use std::ops::{Add, Div, Mul, Sub};

use super::fourier::Spread;
use super::{Reals, Vector};
use crate::gmp::Gmp;
use crate::kernel::Kind;

/// From this size the transforms beat GMP, by `cargo bench -p ecpp-lanes`.
const SPREAD_BITS: u32 = 6500;
/// Without the instruction, a fused product would be a slow call.
const HAS_FMA: bool = cfg!(any(target_arch = "aarch64", target_feature = "fma"));

pub(crate) const PLAIN: &Gmp =
    &Gmp::with_transforms(Kind::Gmp, SPREAD_BITS, Spread::<Pair<u64>>::KERNEL);

#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Pair<T>([T; 2]);

impl<T: Copy> Pair<T> {
    #[inline(always)]
    fn map<U>(self, f: impl Fn(T) -> U) -> Pair<U> {
        Pair([f(self.0[0]), f(self.0[1])])
    }

    #[inline(always)]
    fn zip(self, other: Self, f: impl Fn(T, T) -> T) -> Self {
        Self([f(self.0[0], other.0[0]), f(self.0[1], other.0[1])])
    }
}

/// Methods of two operands that work lane by lane.
macro_rules! lane_by_lane {
    ($($name:ident = $function:expr),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip(other, $function)
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident::$name:ident),*) => {$(
        impl $operator for Pair<f64> {
            type Output = Self;
            lane_by_lane!($name = f64::$name);
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);

// SAFETY: the type is two words, and every CPU can run its methods.
unsafe impl Vector for Pair<u64> {
    const LANES: usize = 2;
    const LIMB_BITS: u32 = 51;
    const REGISTERS: u32 = if cfg!(target_arch = "x86_64") { 16 } else { 32 };
    type Reals = Pair<f64>;

    lane_by_lane!(
        plus = u64::wrapping_add,
        and = |a, b| a & b,
        xor = |a, b| a ^ b
    );

    #[inline(never)]
    fn compiled<T>(body: impl FnOnce() -> T) -> T {
        body()
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self([word; 2])
    }

    #[inline(always)]
    fn shifted_up(self, bits: u32) -> Self {
        self.map(|word| word << bits)
    }

    #[inline(always)]
    fn shifted_down(self, bits: u32) -> Self {
        self.map(|word| word >> bits)
    }

    #[inline(always)]
    fn as_reals(self) -> Pair<f64> {
        self.map(f64::from_bits)
    }

    #[inline(always)]
    fn from_reals(x: Pair<f64>) -> Self {
        x.map(f64::to_bits)
    }
}

impl Reals for Pair<f64> {
    // Unlike `f64::max`, this one is a single instruction.
    lane_by_lane!(max = |a, b| if a > b { a } else { b });

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self([x; 2])
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        match HAS_FMA {
            true => Self([0, 1].map(|lane| a.0[lane].mul_add(b.0[lane], self.0[lane]))),
            false => self + a * b,
        }
    }

    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        match HAS_FMA {
            true => self.plus_product(a.map(|x| -x), b),
            false => self - a * b,
        }
    }

    #[inline(always)]
    fn floor(self) -> Self {
        self.map(f64::floor)
    }

    #[inline(always)]
    fn max_abs(self, other: Self) -> Self {
        self.max(other.map(f64::abs))
    }

    #[inline(always)]
    fn exchanged(self, _: usize) -> Self {
        Self([self.0[1], self.0[0]])
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.0[0].max(self.0[1])
    }
}
