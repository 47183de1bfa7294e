//! What a back end must provide.
//!
//! Limb i of lane k is word `i * lanes + k` of a slice. A *number* has L limbs, each below
//! 2^`limb_bits`, and R = 2^(L · `limb_bits`). A *wide* number has 2L columns, which a back end
//! may leave uncarried. Callers see to it that every resulting number lies in [0, R).

use std::borrow::Borrow;
use std::cell::OnceCell;

use rug::Integer;

use crate::limbs::{Limbs, MAX_LANES, join, split};
use crate::roundings::Roundings;
use crate::shape::{Layout, Shape};

/// What a back end multiplies with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Ifma,
    Avx2,
    Gmp,
}

impl Kind {
    pub const COUNT: usize = Self::Gmp as usize + 1;
}

pub(crate) trait Kernel: Sync {
    fn kind(&self) -> Kind;
    fn lanes(&self) -> usize;
    fn limb_bits(&self) -> u32;
    /// Multiply-adds of two limbs in each lane, done from registers, to measure their peak rate.
    fn spin_limb_products(&self, count: u64);

    fn sieve(&'static self) -> Option<&'static dyn SieveKernel> {
        None
    }

    /// The quickest kernel for a single number.
    fn lone(&'static self) -> &'static dyn Kernel;

    /// The transforms, if they are quicker than limb products for numbers of this size.
    fn fourier(&'static self, bits: u32) -> Option<&'static dyn FourierKernel>;

    /// wide = ab.
    fn product(&self, wide: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]);
    /// wide = a².
    fn square(&self, wide: &mut [u64], a: &[u64], scratch: &mut [u64]);
    /// wide += ab, at most once between a product and its reduction.
    fn add_product(&self, wide: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]);
    /// wide += weights · (one lane of x). The sum stays below R.
    fn add_weighted(&self, wide: &mut [u64], x: &[u64], lane: usize, weights: &[u64]);
    /// Makes the high half of `wide` (wide + qn)/R, exact and not negative, for some q < R.
    fn reduce(&self, wide: &mut [u64], modulus: &Modulus, scratch: &mut [u64]);
    /// Leaves x, taken through the windows, in the high half of `wide`, if there is a quicker way to
    /// that than one product at a time. Says whether there is.
    fn raise(
        &self,
        _wide: &mut [u64],
        _x: &[u64],
        _: Windows,
        _: &Modulus,
        _scratch: &mut [u64],
    ) -> bool {
        false
    }
    /// out = wide.
    fn narrow(&self, out: &mut [u64], wide: &[u64]);

    /// a += b.
    fn add(&self, a: &mut [u64], b: &[u64]);
    /// a += offset − b.
    fn subtract(&self, a: &mut [u64], b: &[u64], offset: &[u64]);
    /// a *= factors, which has one limb.
    fn scale(&self, a: &mut [u64], factors: &[u64]);

    /// Some steps of Euclid's algorithm, none of which leaves a number below 2^`least_bits`.
    fn shorten(&self, _x: &mut [u64], _y: &mut [u64], _least_bits: u32) {}
}

/// The limbs of scratch space that suffice for numbers of `length` limbs.
pub(crate) fn scratch_length(length: usize) -> usize {
    8 * length + 128
}

/// The low `length` limbs of some numbers, one to a lane. Other lanes hold 0.
pub(crate) fn interleave(
    kernel: &dyn Kernel,
    length: usize,
    numbers: impl IntoIterator<Item = impl Borrow<Integer>>,
) -> Limbs {
    let lanes = kernel.lanes();
    let mut words = Limbs::zeroed(length * lanes);
    for (lane, x) in numbers.into_iter().enumerate() {
        let places = words[lane..].iter_mut().step_by(lanes);
        for (word, limb) in places.zip(split(x.borrow(), kernel.limb_bits())) {
            *word = limb;
        }
    }
    words
}

/// The number in one lane.
pub(crate) fn deinterleave(kernel: &dyn Kernel, words: &[u64], lane: usize) -> Integer {
    let limbs = words[lane..].iter().step_by(kernel.lanes());
    join(limbs.copied(), kernel.limb_bits())
}

/// Odd moduli n, one to a lane.
pub(crate) struct Modulus {
    pub limbs: Limbs,
    /// −1/n modulo the radix: one limb.
    pub inverse: Limbs,
    /// 1/n modulo R, which GMP works out on first use if n is long.
    pub long_inverse: OnceCell<Vec<u64>>,
}

pub(crate) struct FourierModulus {
    pub shape: &'static Shape,
    /// The Gaussian spectrum of n, and the Eisenstein one of −1/n.
    pub spectrum: Limbs,
    pub inverse: Limbs,
    /// n, which makes a result positive. In lanes it lacks the bits of `ROUNDER` in each digit.
    pub offset: Limbs,
}

/// The vector part of [`crate::fourier`].
pub(crate) trait FourierKernel: Sync {
    fn layout(&self) -> Layout;
    /// The Gaussian and the Eisenstein spectrum of a number in two's complement.
    fn spectra(&self, shape: &Shape, limbs: &[u64]) -> [Limbs; 2];
    /// The Gaussian spectrum alone, of a number that is spread out.
    fn spectrum(&self, shape: &Shape, words: &[u64]) -> Limbs;
    /// words = the least residue of Σ ab modulo X² + 1, for numbers a and such spectra b.
    fn dot(
        &self,
        words: &mut [u64],
        terms: &[[&[u64]; 2]],
        shape: &Shape,
        scratch: &mut [u64],
    ) -> Roundings;
    /// See [`crate::fourier::Fourier::reduce`].
    fn reduce(
        &self,
        columns: &mut [u64],
        terms: &[[&[u64]; 2]],
        modulus: &FourierModulus,
        scratch: &mut [u64],
    ) -> Roundings;
    /// See [`crate::fourier::Fourier::raise`].
    fn raise(
        &self,
        columns: &mut [u64],
        x: &[u64],
        windows: Windows,
        modulus: &FourierModulus,
        scratch: &mut [u64],
    ) -> Roundings;
}

/// A stretch of an exponentiation. Each window multiplies every lane by a small factor of its own,
/// and then squares `width` times.
#[derive(Clone, Copy)]
pub(crate) struct Windows<'a> {
    pub factors: &'a [[u64; MAX_LANES]],
    pub width: u32,
}

/// The primes of a sieve have at most this many bits, so that two fit in a limb.
pub const SIEVE_PRIME_BITS: u32 = 25;

/// Arithmetic modulo many one-limb moduli. Slices have one word for each modulus.
pub(crate) trait SieveKernel: Sync {
    /// Reduces x, a list of limbs, and divides it by the radix once for each limb.
    fn reduce(&self, residues: &mut [u64], pairs: &PrimePairs, x: &[u64]);
    /// With t = residue·scale/radix, leaves a residue non-zero if one of its primes may divide
    /// c − t or c + t. Returns whether any is.
    fn mark_divisors(
        &self,
        residues: &mut [u64],
        pairs: &PrimePairs,
        c: &[u64],
        scale: &[u64],
    ) -> bool;
}

/// Moduli that are products of two primes. Their number is a multiple of 64.
pub(crate) struct PrimePairs {
    pub primes: [Limbs; 2],
    pub moduli: Limbs,
    /// −1/modulus modulo the radix.
    pub inverses: Limbs,
}
