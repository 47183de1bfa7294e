//! The real instructions.

use std::arch::x86_64::*;

use super::words::{LANES, Words};

pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512ifma")
}

macro_rules! instructions {
    ($($name:ident($($operand:ident: $Type:ty),*) => $instruction:expr;)*) => {$(
        #[inline(always)]
        fn $name($($operand: $Type),*) -> Self {
            // SAFETY: these are called only within `enabled`.
            unsafe { $instruction }
        }
    )*};
}

#[allow(unsafe_code)]
impl Words for __m512i {
    #[inline(always)]
    fn enabled<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
        fn call<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        assert!(is_supported());
        // SAFETY: the CPU has just been asked.
        unsafe { call(work) }
    }

    #[inline(always)]
    fn from_lanes(lanes: [i64; LANES]) -> Self {
        // SAFETY: the types have the same size, and every bit pattern is valid in both.
        unsafe { std::mem::transmute(lanes) }
    }

    fn as_lanes(vectors: &[Self]) -> &[[i64; LANES]] {
        // SAFETY: as above, and a vector is aligned at least as strictly as an array.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len()) }
    }

    instructions! {
        add(a: Self, b: Self) => _mm512_add_epi64(a, b);
        subtract(a: Self, b: Self) => _mm512_sub_epi64(a, b);
        and(a: Self, b: Self) => _mm512_and_si512(a, b);
        or(a: Self, b: Self) => _mm512_or_si512(a, b);
        multiply(a: Self, b: Self) => _mm512_mullo_epi64(a, b);
        add_low(sum: Self, a: Self, b: Self) => _mm512_madd52lo_epu64(sum, a, b);
        add_high(sum: Self, a: Self, b: Self) => _mm512_madd52hi_epu64(sum, a, b);
        shift_down(a: Self) => _mm512_srai_epi64::<52>(a);
        with_lane(a: Self, lane: usize, b: Self) => _mm512_mask_mov_epi64(a, 1 << lane, b);
    }
}
