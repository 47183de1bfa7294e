//! AVX2 with FMA: four lanes of 51-bit limbs, multiplied exactly in double precision.
//!
//! Let p = ax be a product of limbs, times a power u of 2. With H = 3·2^102·u, whose last place
//! is 2^51·u, the fused sum h = p + H rounds p to its high limb. With L = 3·2^51·u, whose last
//! place is u, the fused sum l = (h − H − L) − p is exact and holds the signed low limb. Read as
//! integers, h and l are those limbs plus the bits of H and of −L. For u = 2^−77 the two
//! constants add up to 2^64, so they cancel in every column but a row's first and last. A limb
//! product is then five instructions.

use std::arch::x86_64::*;
use std::hint::black_box;

use super::doubles::Doubles256;
use super::{intrinsics, shift_count};
use crate::kernel::{Kernel, Kind};
use crate::vector::{Multiplier, Thresholds, Vector, VectorKernel};

const UNIT_EXPONENT: i64 = -77;
const HIGH: f64 = 3.0 * power_of_two(102 + UNIT_EXPONENT);
const LOW: f64 = 3.0 * power_of_two(51 + UNIT_EXPONENT);
const _: () = assert!(HIGH.to_bits().wrapping_add((-LOW).to_bits()) == 0);

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

pub(crate) fn detect() -> Option<&'static dyn Kernel> {
    // SAFETY: the kernel leaves this function only if the CPU has the instructions.
    static KERNEL: VectorKernel<Avx2> = unsafe { VectorKernel::new() };
    let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    supported.then_some(&KERNEL)
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx2(__m256i);

impl Avx2 {
    /// The limbs times 2^exponent, as doubles.
    #[inline(always)]
    fn to_doubles(self, exponent: i64) -> __m256d {
        let offset = intrinsics!(_mm256_set1_pd(power_of_two(52 + exponent)));
        let shifted = intrinsics!(_mm256_or_pd(_mm256_castsi256_pd(self.0), offset));
        intrinsics!(_mm256_sub_pd(shifted, offset))
    }

    /// The bits of l and h.
    #[inline(always)]
    fn split_product(a: __m256d, x: __m256d) -> (Self, Self) {
        intrinsics!({
            let high = _mm256_fmadd_pd(a, x, _mm256_set1_pd(HIGH));
            let rounded = _mm256_sub_pd(high, _mm256_set1_pd(HIGH + LOW));
            // With `a` first, the compiler would keep its negative in a register as well.
            let low = _mm256_fnmadd_pd(x, a, rounded);
            (
                Self(_mm256_castpd_si256(low)),
                Self(_mm256_castpd_si256(high)),
            )
        })
    }
}

// SAFETY: the type is four words, and only `detect` makes its kernel.
unsafe impl Vector for Avx2 {
    const LANES: usize = 4;
    const LIMB_BITS: u32 = 51;
    const REGISTERS: u32 = 16;
    type Reals = Doubles256;

    #[inline(always)]
    fn compiled<T>(body: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma")]
        fn run<T>(body: impl FnOnce() -> T) -> T {
            body()
        }
        intrinsics!(run(body))
    }

    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self(intrinsics!(_mm256_set1_epi64x(word as i64)))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(intrinsics!(_mm256_add_epi64(self.0, other.0)))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(intrinsics!(_mm256_and_si256(self.0, other.0)))
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(intrinsics!(_mm256_xor_si256(self.0, other.0)))
    }

    #[inline(always)]
    fn shifted_up(self, bits: u32) -> Self {
        Self(intrinsics!(_mm256_sll_epi64(self.0, shift_count(bits))))
    }

    #[inline(always)]
    fn shifted_down(self, bits: u32) -> Self {
        Self(intrinsics!(_mm256_srl_epi64(self.0, shift_count(bits))))
    }

    #[inline(always)]
    fn as_reals(self) -> Doubles256 {
        Doubles256(intrinsics!(_mm256_castsi256_pd(self.0)))
    }

    #[inline(always)]
    fn from_reals(x: Doubles256) -> Self {
        Self(intrinsics!(_mm256_castpd_si256(x.0)))
    }
}

impl Multiplier for Avx2 {
    const KIND: Kind = Kind::Avx2;
    const TILE: usize = 6;
    const THRESHOLDS: Thresholds = Thresholds {
        karatsuba_product: 36,
        karatsuba_square: 70,
        split_reduction: 72,
        fourier_bits: 1500,
        spread_bits: 1850,
    };

    type Left = __m256d;
    type Right = __m256d;

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(intrinsics!(_mm256_sub_epi64(self.0, other.0)))
    }

    /// AVX2 has no signed shift of words, so the column is made positive first.
    #[inline(always)]
    fn carry(self) -> Self {
        let positive = self.plus(Self::splat(1 << 63));
        Self(intrinsics!(_mm256_srli_epi64::<51>(positive.0))).minus(Self::splat(1 << 12))
    }

    #[inline(always)]
    fn left(self) -> __m256d {
        self.to_doubles(UNIT_EXPONENT)
    }

    #[inline(always)]
    fn right(self) -> __m256d {
        self.to_doubles(0)
    }

    #[inline(always)]
    fn add_row(columns: &mut [Self], a: &[__m256d], x: __m256d) {
        let bias = Self::splat(HIGH.to_bits());
        let mut previous_high = bias;
        for (column, a) in columns.iter_mut().zip(a) {
            let (low, high) = Self::split_product(*a, x);
            *column = column.plus(previous_high).plus(low);
            previous_high = high;
        }
        columns[a.len()] = columns[a.len()].plus(previous_high).minus(bias);
    }

    /// The bits of −L are a multiple of the radix, so the mask removes them.
    #[inline(always)]
    fn low_product(self, factor: __m256d) -> Self {
        Self::split_product(factor, self.low().right()).0.low()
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
                        *sum = intrinsics!(_mm256_fmadd_pd(x, x, *sum));
                    }
                }
                black_box(sums);
            },
        );
    }
}
