//! McLaughlin's Montgomery product, by floating-point transforms of half the usual length.
//!
//! With X a power of 2, R = X² + X + 1 takes the place of Montgomery's power of the radix:
//!
//! ```text
//! m = −ab/n modulo R,   r = (ab + mn)/R modulo X² + 1.
//! ```
//!
//! The second is exact, since |r| < X²/4. With ω or i in the place of X, each product is one
//! weighted convolution of complex numbers, with no padding. A modular square takes seven
//! transforms, and a product nine.
//!
//! Digits are as long as random numbers allow. Patterned numbers can have larger coefficients and
//! errors, so every coefficient is watched, and a doubtful product is done again in whole numbers.

#[cfg(test)]
mod tests;

use rug::Integer;

use crate::kernel::{FourierKernel, FourierModulus, Kernel, Windows, deinterleave, interleave};
use crate::limbs::Limbs;
use crate::roundings::ROUNDER;
use crate::shape::Shape;

/// Operands and results stay this many bits below X².
const MARGIN_BITS: u32 = 2;

/// Products modulo one n in each lane.
pub(crate) struct Fourier {
    kernel: &'static dyn Kernel,
    transforms: &'static dyn FourierKernel,
    modulus: FourierModulus,
    /// R.
    pub radix: Integer,
    /// Each n, with −1/n modulo R.
    pairs: Vec<(Integer, Integer)>,
}

impl Fourier {
    /// A bound on m/R.
    pub const LARGEST_QUOTIENT: f64 = 2.0;

    /// For numbers of `length` limbs that stay below 2^bits. `None` if limb products are quicker,
    /// or if a modulus shares a factor with R.
    pub fn new(
        kernel: &'static dyn Kernel,
        moduli: &[Integer],
        length: usize,
        bits: u32,
    ) -> Option<Self> {
        let transforms = kernel.fourier(bits)?;
        let shape = Shape::holding(bits + MARGIN_BITS, transforms.layout());
        let x = Integer::from(1) << (shape.bits() / 2);
        let radix = x.clone().square() + x + 1u32;
        // A 1 in every digit.
        let ones = ((Integer::from(1) << shape.bits()) - 1u32) / ((1u32 << shape.digit_bits) - 1);
        let half = Integer::from(&radix >> 1);
        let mut pairs: Vec<(Integer, Integer)> = Vec::new();
        for n in moduli {
            let inverse = match pairs.last() {
                Some((last, inverse)) if last == n => inverse.clone(),
                _ => (&half - n.clone().invert(&radix).ok()?).modulo(&radix) - &half,
            };
            pairs.push((n.clone(), inverse));
        }
        let padded = shape.bits().div_ceil(kernel.limb_bits()) as usize;
        let spectra = |numbers: Vec<&Integer>| {
            let fits = numbers.iter().all(|x| x.signed_bits() <= shape.bits());
            let complements = numbers.iter().map(|&x| x.clone().keep_bits(shape.bits()));
            fits.then(|| transforms.spectra(shape, &interleave(kernel, padded, complements)))
        };
        // An idle lane must stay zero, or its roundings would be doubted.
        let zero = Integer::new();
        let every_lane = moduli.iter().chain(std::iter::repeat(&zero));
        let rounders = ones * ROUNDER.to_bits() * u32::from(shape.layout.spread == 1);
        let offset = |n| Integer::from(n - &rounders).keep_bits(length as u32 * kernel.limb_bits());
        let [spectrum, _] = spectra(moduli.iter().collect())?;
        let [_, inverse] = spectra(pairs.iter().map(|(_, inverse)| inverse).collect())?;
        let modulus = FourierModulus {
            shape,
            spectrum,
            inverse,
            offset: interleave(kernel, length, every_lane.take(kernel.lanes()).map(offset)),
        };
        Some(Self {
            kernel,
            transforms,
            modulus,
            radix,
            pairs,
        })
    }

    /// Operands and results must be below 2 to this power.
    pub fn bits(&self) -> u32 {
        self.modulus.shape.bits() - MARGIN_BITS
    }

    /// Two spectra of each of four numbers.
    pub fn scratch(&self) -> Limbs {
        Limbs::zeroed(8 * self.modulus.spectrum.len())
    }

    /// columns = (Σ ab + mn)/R for some m in [0, 2R), with one or two terms.
    pub fn reduce(&self, columns: &mut [u64], terms: &[[&[u64]; 2]], scratch: &mut [u64]) {
        let roundings = (self.transforms).reduce(columns, terms, &self.modulus, scratch);
        if !roundings.are_trusted() {
            self.reduce_exactly(columns, terms);
        }
    }

    /// Takes x through the windows, with each square as in [`Self::reduce`], but in digits from
    /// first to last. Returns whether that could be trusted: if not, the columns mean nothing.
    pub fn raise(
        &self,
        columns: &mut [u64],
        x: &[u64],
        windows: Windows,
        scratch: &mut [u64],
    ) -> bool {
        (self
            .transforms
            .raise(columns, x, windows, &self.modulus, scratch))
        .are_trusted()
    }

    #[cold]
    fn reduce_exactly(&self, columns: &mut [u64], terms: &[[&[u64]; 2]]) {
        let lane = |(lane, (n, inverse)): (usize, &(Integer, Integer))| {
            let number = |words| deinterleave(self.kernel, words, lane);
            let sum: Integer = terms.iter().map(|[a, b]| number(a) * number(b)).sum();
            let m = Integer::from(&sum * inverse).modulo(&self.radix);
            (sum + m * n).div_exact(&self.radix)
        };
        let length = self.modulus.offset.len() / self.kernel.lanes();
        let limbs = interleave(self.kernel, length, self.pairs.iter().enumerate().map(lane));
        columns[..limbs.len()].copy_from_slice(&limbs);
    }
}
