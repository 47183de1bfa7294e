//! The vector kernel, written once for any instruction set that implements [`Multiplier`].
//!
//! A limb leaves the top 12 or 13 bits of its word free. So a column, a signed word, can sum
//! about two thousand halves of limb products before anything has to be carried.

mod euclid;
mod fourier;
mod karatsuba;
mod linear;
mod plain;
mod reals;
mod schoolbook;
mod sieve;

use std::marker::PhantomData;

use crate::gmp::Gmp;
use crate::kernel::{FourierKernel, Kernel, Kind, Modulus, SieveKernel, Windows};
use fourier::Spread;
pub(crate) use plain::PLAIN;
pub(crate) use reals::Reals;

/// Defines a function whose body is compiled for the instruction set of `V`.
macro_rules! compiled {
    ($(#[$doc:meta])* fn $name:ident<V: $bound:ident>($($argument:ident: $type:ty),*) $(-> $output:ty)? $body:block) => {
        $(#[$doc])*
        pub(super) fn $name<V: $bound>($($argument: $type),*) $(-> $output)? {
            V::compiled(
                #[inline(always)]
                || $body,
            )
        }
    };
}
use compiled;

/// Repeats a block for each index below a constant of at most 8, so that arrays stay in registers.
macro_rules! unrolled {
    ($index:ident < $height:ident, $body:block) => {
        unrolled!(@ $index, $height, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $index:ident, $height:ident, $body:block, $($value:literal)*) => {
        $(if $value < $height {
            let $index: usize = $value;
            $body
        })*
    };
}
use unrolled;

/// A word in each lane. That is all that the transforms need.
///
/// # Safety
///
/// The type is exactly `LANES` words, and any bits are valid. Its methods may use instructions that
/// not every CPU has: it must then be used only through a [`VectorKernel`] made after detection.
pub(crate) unsafe trait Vector: Copy + Sync + 'static {
    const LANES: usize;
    const LIMB_BITS: u32;
    const REGISTERS: u32;
    type Reals: Reals;

    /// Runs `body`, which must be inlined, as a function compiled for this instruction set.
    fn compiled<T>(body: impl FnOnce() -> T) -> T;

    fn splat(word: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shifted_up(self, bits: u32) -> Self;
    /// As an unsigned word.
    fn shifted_down(self, bits: u32) -> Self;
    /// The same bits.
    fn as_reals(self) -> Self::Reals;
    fn from_reals(x: Self::Reals) -> Self;
    /// A column modulo the radix.
    #[inline(always)]
    fn low(self) -> Self {
        self.and(Self::splat((1 << Self::LIMB_BITS) - 1))
    }
}

/// A vector that multiplies limbs.
pub(crate) trait Multiplier: Vector {
    const KIND: Kind;
    /// How many limbs of one factor stay in registers, at most [`schoolbook::MAX_TILE`].
    const TILE: usize;
    const THRESHOLDS: Thresholds;

    /// Limbs, in the form that the multiplier takes on its left and on its right.
    type Left: Copy;
    type Right: Copy;

    fn minus(self, other: Self) -> Self;
    /// The floor of a column over the radix.
    fn carry(self) -> Self;
    fn left(self) -> Self::Left;
    fn right(self) -> Self::Right;

    /// columns += a · x. There is one more column than `a` has limbs.
    fn add_row(columns: &mut [Self], a: &[Self::Left], x: Self::Right);
    /// The same, where that makes the first column a multiple of the radix. Its carry goes to the next.
    #[inline(always)]
    fn add_clearing_row(columns: &mut [Self], a: &[Self::Left], x: Self::Right) {
        Self::add_row(columns, a, x);
        columns[1] = columns[1].plus(columns[0].carry());
    }
    /// This column times `factor`, modulo the radix.
    fn low_product(self, factor: Self::Left) -> Self;
    /// (self + limb)/radix modulo a one-limb modulus, by a step of Montgomery's reduction. If self
    /// is at most the modulus plus 1, so is the result.
    #[inline(always)]
    fn shift_in(self, limb: u64, modulus: Self::Left, inverse: Self::Left) -> Self {
        let mut pair = [self.plus(Self::splat(limb)), Self::splat(0)];
        let multiple = pair[0].low_product(inverse).right();
        Self::add_row(&mut pair, &[modulus], multiple);
        pair[1].plus(pair[0].carry())
    }
    /// See [`Kernel::spin_limb_products`].
    fn spin_limb_products(count: u64);
}

/// The sizes from which the next algorithm wins, found with `cargo bench -p ecpp-lanes`.
///
/// The schoolbook sizes must stay below 128 limbs, which keeps its columns below 2^60.
pub(crate) struct Thresholds {
    pub karatsuba_product: usize,
    pub karatsuba_square: usize,
    pub split_reduction: usize,
    pub fourier_bits: u32,
    pub spread_bits: u32,
}

pub(crate) struct VectorKernel<V>(PhantomData<V>);

impl<V: Multiplier> VectorKernel<V> {
    const LONE: &'static Gmp =
        &Gmp::with_transforms(V::KIND, V::THRESHOLDS.spread_bits, Spread::<V>::KERNEL);

    /// # Safety
    ///
    /// No method may be called unless the CPU has the instructions of `V`.
    pub const unsafe fn new() -> Self {
        Self(PhantomData)
    }
}

impl<V: Multiplier> Kernel for VectorKernel<V> {
    fn kind(&self) -> Kind {
        V::KIND
    }

    fn lanes(&self) -> usize {
        V::LANES
    }

    fn limb_bits(&self) -> u32 {
        V::LIMB_BITS
    }

    fn spin_limb_products(&self, count: u64) {
        V::spin_limb_products(count);
    }

    fn sieve(&'static self) -> Option<&'static dyn SieveKernel> {
        Some(self)
    }

    fn lone(&'static self) -> &'static dyn Kernel {
        Self::LONE
    }

    fn fourier(&'static self, bits: u32) -> Option<&'static dyn FourierKernel> {
        (bits >= V::THRESHOLDS.fourier_bits).then_some(self)
    }

    fn product(&self, wide: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
        karatsuba::product::<V>(write(wide), read(a), read(b), write(scratch));
    }

    fn square(&self, wide: &mut [u64], a: &[u64], scratch: &mut [u64]) {
        karatsuba::square::<V>(write(wide), read(a), write(scratch));
    }

    fn add_product(&self, wide: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
        karatsuba::add_product::<V>(write(wide), read(a), read(b), write(scratch));
    }

    fn add_weighted(&self, wide: &mut [u64], x: &[u64], lane: usize, weights: &[u64]) {
        linear::add_weighted::<V>(write(wide), x, lane, weights);
    }

    fn reduce(&self, wide: &mut [u64], modulus: &Modulus, scratch: &mut [u64]) {
        let (n, inverse) = (read::<V>(&modulus.limbs), &read(&modulus.inverse)[0]);
        let (q, scratch) = write(scratch).split_at_mut(n.len());
        karatsuba::clear_low_columns(write(wide), q, n, inverse, scratch);
    }

    fn raise(
        &self,
        wide: &mut [u64],
        x: &[u64],
        windows: Windows,
        modulus: &Modulus,
        scratch: &mut [u64],
    ) -> bool {
        let (n, inverse) = (read::<V>(&modulus.limbs), &read(&modulus.inverse)[0]);
        let is_short = n.len() < V::THRESHOLDS.karatsuba_square;
        if is_short {
            wide[x.len()..].copy_from_slice(x);
            schoolbook::raise(write(wide), windows, n, inverse, write(scratch));
        }
        is_short
    }

    fn narrow(&self, out: &mut [u64], wide: &[u64]) {
        linear::carry_out::<V>(write(out), read(wide));
    }

    fn add(&self, a: &mut [u64], b: &[u64]) {
        linear::add::<V>(write(a), read(b));
    }

    fn subtract(&self, a: &mut [u64], b: &[u64], offset: &[u64]) {
        linear::subtract::<V>(write(a), read(b), read(offset));
    }

    fn scale(&self, a: &mut [u64], factors: &[u64]) {
        linear::scale::<V>(write(a), factors);
    }

    fn shorten(&self, x: &mut [u64], y: &mut [u64], least_bits: u32) {
        euclid::shorten::<V>(write(x), write(y), least_bits);
    }
}

/// Makes LLVM align the frame of the caller. Otherwise, at some places on the stack, spilled vectors
/// slow a whole power by a tenth.
#[inline(always)]
fn align_spills<V: Vector>() {
    std::hint::black_box(&mut std::mem::MaybeUninit::<V>::uninit());
}

/// A closure can be marked for inlining only where it is an argument.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

#[inline(always)]
fn read<V: Vector>(words: &[u64]) -> &[V] {
    let start = words.as_ptr().cast::<V>();
    assert!(start.is_aligned());
    // SAFETY: the start is aligned, and a vector is `LANES` words of any bits.
    unsafe { std::slice::from_raw_parts(start, words.len() / V::LANES) }
}

#[inline(always)]
fn write<V: Vector>(words: &mut [u64]) -> &mut [V] {
    let start = words.as_mut_ptr().cast::<V>();
    assert!(start.is_aligned());
    // SAFETY: as in `read`, and the borrow is exclusive.
    unsafe { std::slice::from_raw_parts_mut(start, words.len() / V::LANES) }
}

/// The first `LANES` words as a vector.
#[inline(always)]
fn load<V: Vector>(words: &[u64]) -> V {
    // SAFETY: the slice has `LANES` words, which is a vector, and alignment is not assumed.
    unsafe { words[..V::LANES].as_ptr().cast::<V>().read_unaligned() }
}

/// Puts a vector in the first `LANES` words.
#[inline(always)]
fn store<V: Vector>(words: &mut [u64], x: V) {
    // SAFETY: as in `load`, and the borrow is exclusive.
    unsafe {
        words[..V::LANES]
            .as_mut_ptr()
            .cast::<V>()
            .write_unaligned(x)
    }
}
