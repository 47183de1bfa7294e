//! Sums of products by one Gaussian transform, which multiplies modulo X² + 1.
//!
//! A sum of k products by known factors takes k + 1 transforms.

use rug::Integer;
use rug::integer::Order;

use crate::backend::Backend;
use crate::kernel::FourierKernel;
use crate::limbs::Limbs;
use crate::shape::Shape;

/// A lone product has no reduction to pay for its conversions. So transforms beat GMP only on a
/// result that is so many times as long as a modulus must be.
const OVER_MODULAR_THRESHOLD: u32 = 8;
/// Longer results are left to GMP: their tables would stay in memory.
const LONGEST_BITS: u32 = 1 << 25;

/// ab, for any integers.
pub fn long_product(backend: Backend, a: &Integer, b: &Integer) -> Integer {
    let bits = a.significant_bits() + b.significant_bits();
    if transforms_for(backend, bits).is_none() {
        return Integer::from(a * b);
    }
    let product = Factors::new(backend, vec![b.clone().abs()], bits).dot([a.as_limbs()]);
    if (*a < 0) == (*b < 0) {
        product
    } else {
        -product
    }
}

fn transforms_for(backend: Backend, bits: u32) -> Option<&'static dyn FourierKernel> {
    let kernel = backend.kernel.lone().fourier(bits / OVER_MODULAR_THRESHOLD);
    kernel.filter(|_| bits <= LONGEST_BITS)
}

/// At most eight numbers, none negative, that are ready to multiply many others.
pub struct Factors {
    numbers: Vec<Integer>,
    bits: u32,
    spectra: Option<Spectra>,
}

struct Spectra {
    kernel: &'static dyn FourierKernel,
    shape: &'static Shape,
    of_numbers: Vec<Limbs>,
    scratch: Limbs,
}

impl Factors {
    /// For operands below 2^bits.
    pub fn new(backend: Backend, numbers: Vec<Integer>, bits: u32) -> Self {
        let spectra = transforms_for(backend, bits).map(|kernel| {
            // A least residue has a sign, and must stay well within X²/2.
            let shape = Shape::roughly_holding(bits + 2, kernel.layout());
            let spectrum = |x: &Integer| kernel.spectrum(shape, x.as_limbs());
            Spectra {
                kernel,
                shape,
                of_numbers: numbers.iter().map(spectrum).collect(),
                scratch: Limbs::zeroed(2 * shape.length() * numbers.len().min(2)),
            }
        });
        Self {
            numbers,
            bits,
            spectra,
        }
    }

    /// The sum S of each of the first factors times a number in words, if S < 2^bits. A longer sum
    /// wraps round: the result is then S − e modulo 2^bits, with |e| ≤ S/2^bits + 1.
    pub fn dot<'a>(&mut self, others: impl IntoIterator<Item = &'a [u64]>) -> Integer {
        let others = Vec::from_iter(others);
        if let Some(spectra) = self.spectra.as_mut().filter(|_| !others.is_empty()) {
            let terms = others.iter().zip(&spectra.of_numbers);
            let terms = Vec::from_iter(terms.map(|(&a, b)| [a, b]));
            let mut words = vec![0; self.bits.div_ceil(64) as usize];
            let roundings =
                (spectra.kernel).dot(&mut words, &terms, spectra.shape, &mut spectra.scratch);
            if roundings.are_trusted() {
                return from_words(&words).keep_bits(self.bits);
            }
        }
        let product = |(a, b): (&[u64], &Integer)| from_words(a) * b;
        let products = others.into_iter().zip(&self.numbers).map(product);
        (products.reduce(|a, b| a + b).unwrap_or_default()).keep_bits(self.bits)
    }
}

pub(super) fn from_words(words: &[u64]) -> Integer {
    Integer::from_digits(words, Order::Lsf)
}
