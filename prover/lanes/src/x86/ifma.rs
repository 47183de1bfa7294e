//! AVX-512 IFMA: eight lanes of 52-bit limbs, and two instructions to a limb product.

use std::hint::black_box;
use std::ops::{Add, Div, Mul, Sub};

use super::avx512::{self, *};
use crate::kernel::{Kernel, Kind};
use crate::vector::{Multiplier, Reals, Thresholds, Vector, VectorKernel};
use crate::x86::doubles::{methods, operators};
use crate::x86::{intrinsics, shift_count};

pub(crate) fn detect() -> Option<&'static dyn Kernel> {
    // SAFETY: the kernel leaves this function only if the CPU has the instructions.
    static KERNEL: VectorKernel<Ifma> = unsafe { VectorKernel::new() };
    avx512::is_supported().then_some(&KERNEL)
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Ifma(__m512i);

// SAFETY: the type is eight words, and only `detect` makes its kernel.
unsafe impl Vector for Ifma {
    const LANES: usize = 8;
    const LIMB_BITS: u32 = 52;
    const REGISTERS: u32 = 32;
    type Reals = Doubles512;

    #[inline(always)]
    fn compiled<T>(body: impl FnOnce() -> T) -> T {
        intrinsics!(avx512::compiled(body))
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(intrinsics!(_mm512_set1_epi64(word as i64)))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_add_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_and_si512(self.0, other.0)))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_xor_si512(self.0, other.0)))
    }

    #[inline(always)]
    fn shifted_up(self, bits: u32) -> Self {
        Self(intrinsics!(_mm512_sll_epi64(self.0, shift_count(bits))))
    }

    #[inline(always)]
    fn shifted_down(self, bits: u32) -> Self {
        Self(intrinsics!(_mm512_srl_epi64(self.0, shift_count(bits))))
    }

    #[inline(always)]
    fn as_reals(self) -> Doubles512 {
        Doubles512(intrinsics!(_mm512_castsi512_pd(self.0)))
    }

    #[inline(always)]
    fn from_reals(x: Doubles512) -> Self {
        Self(intrinsics!(_mm512_castpd_si512(x.0)))
    }
}

impl Multiplier for Ifma {
    const KIND: Kind = Kind::Ifma;
    const TILE: usize = 8;
    const THRESHOLDS: Thresholds = Thresholds {
        karatsuba_product: 48,
        karatsuba_square: 80,
        split_reduction: 96,
        fourier_bits: 4000,
        spread_bits: 1750,
    };

    type Left = __m512i;
    type Right = __m512i;

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_sub_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn carry(self) -> Self {
        Self(intrinsics!(_mm512_srai_epi64::<52>(self.0)))
    }

    #[inline(always)]
    fn left(self) -> __m512i {
        self.0
    }

    #[inline(always)]
    fn right(self) -> __m512i {
        self.0
    }

    #[inline(always)]
    fn add_row(columns: &mut [Self], a: &[__m512i], x: __m512i) {
        for (i, a) in a.iter().enumerate() {
            columns[i].0 = intrinsics!(_mm512_madd52lo_epu64(columns[i].0, *a, x));
            columns[i + 1].0 = intrinsics!(_mm512_madd52hi_epu64(columns[i + 1].0, *a, x));
        }
    }

    /// The next row waits for the second column, so its parts are made side by side. The carry is
    /// found as in [`Self::shift_in`].
    #[inline(always)]
    fn add_clearing_row(columns: &mut [Self], a: &[__m512i], x: __m512i) {
        let carry = columns[0].plus(Self::splat((1 << 52) - 1)).carry();
        let high = Self(intrinsics!(_mm512_madd52hi_epu64(carry.0, a[0], x)));
        Self::add_row(&mut columns[1..], &a[1..], x);
        columns[1] = columns[1].plus(high);
    }

    #[inline(always)]
    fn low_product(self, factor: __m512i) -> Self {
        let zero = Self::splat(0);
        Self(intrinsics!(_mm512_madd52lo_epu64(zero.0, self.0, factor)))
    }

    /// The low half of the product only rounds the sum up to a multiple of the radix, so adding
    /// 2^52 − 1 beforehand gives the same carry.
    #[inline(always)]
    fn shift_in(self, limb: u64, modulus: __m512i, inverse: __m512i) -> Self {
        let rounded = self.plus(Self::splat(limb + ((1 << 52) - 1)));
        let multiple = intrinsics!(_mm512_madd52lo_epu64(inverse, rounded.0, inverse));
        Self(intrinsics!(_mm512_madd52hi_epu64(
            rounded.carry().0,
            multiple,
            modulus
        )))
    }

    /// A limb product has two multiply-adds, and twelve sums hide their latency.
    fn spin_limb_products(count: u64) {
        Self::compiled(
            #[inline(always)]
            || {
                let mut sums = black_box([Self::splat(1).right(); 12]);
                let x = black_box(sums[0]);
                for _ in 0..count / 6 {
                    for sum in &mut sums {
                        *sum = intrinsics!(_mm512_madd52lo_epu64(*sum, *sum, x));
                    }
                }
                black_box(sums);
            },
        );
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Doubles512(__m512d);

operators!(Doubles512: Add::add = _mm512_add_pd, Sub::sub = _mm512_sub_pd);
operators!(Doubles512: Mul::mul = _mm512_mul_pd, Div::div = _mm512_div_pd);

impl Reals for Doubles512 {
    methods! {
        plus_product(a, b) = _mm512_fmadd_pd(a, b);
        minus_product(a, b) = _mm512_fnmadd_pd(a, b);
        max(other) = _mm512_max_pd(other);
    }

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(intrinsics!(_mm512_set1_pd(x)))
    }

    #[inline(always)]
    fn max_abs(self, other: Self) -> Self {
        Self(intrinsics!(_mm512_range_pd::<0b1011>(self.0, other.0)))
    }

    #[inline(always)]
    fn floor(self) -> Self {
        const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
        Self(intrinsics!(_mm512_roundscale_pd::<DOWN>(self.0)))
    }

    #[inline(always)]
    fn exchanged(self, distance: usize) -> Self {
        let partner = |lane: i64| lane ^ distance as i64;
        let [a, b, c, d, e, f, g, h] = [7, 6, 5, 4, 3, 2, 1, 0].map(partner);
        Self(intrinsics!(_mm512_permutexvar_pd(
            _mm512_set_epi64(a, b, c, d, e, f, g, h),
            self.0
        )))
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        intrinsics!(_mm512_reduce_max_pd(self.0))
    }
}
