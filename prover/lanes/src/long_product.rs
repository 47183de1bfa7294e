//! A very long product modulo one number, with a share of its factors in each lane.
//!
//! With transforms a modular product costs about the same for each bit at any size. So the longer
//! the modulus, the less each of its own factors pays.

use rug::Integer;

use crate::backend::Backend;
use crate::limbs::{Limbs, interleave};
use crate::ring::Ring;

/// Factors of about one size, laid out for the lanes.
pub struct Factors {
    vectors: Vec<Limbs>,
}

impl Factors {
    /// For positive factors below 2^bits.
    pub fn new(backend: Backend, factors: &[Integer], bits: u32) -> Self {
        assert!(factors.iter().all(|x| x.significant_bits() <= bits));
        let length = bits.div_ceil(backend.limb_bits()) as usize;
        let vector = |some: &[Integer]| {
            let padded = some.iter().chain(std::iter::repeat(Integer::ONE));
            interleave(backend.kernel, length, padded.take(backend.lanes()))
        };
        let vectors = factors.chunks(backend.lanes()).map(vector).collect();
        Self { vectors }
    }
}

/// A number whose gcd with the odd m is that of the product of all factors, which are below
/// 2^bits. It is quick if m has about that size and no small prime.
pub fn product_up_to_unit<'a>(
    backend: Backend,
    factors: impl IntoIterator<Item = &'a Factors>,
    bits: u32,
    m: &Integer,
) -> Integer {
    // The modulus must exceed the factors. Five never divides a Montgomery radix.
    let fives = f64::from((bits + 2).saturating_sub(m.significant_bits())) / 5f64.log2();
    let modulus = Integer::from(Integer::u_pow_u(5, fives.ceil() as u32)) * m;
    let ring = Ring::new(backend, vec![&modulus; backend.lanes()]);
    let mut product = ring.unscaled(vec![Integer::ONE; backend.lanes()]);
    let mut factor = product.clone();
    for limbs in factors.into_iter().flat_map(|factors| &factors.vectors) {
        factor.set_low_limbs(limbs);
        ring.multiply(&mut product, &factor);
    }
    let mut parts = ring.numbers(&product);
    while parts.len() > 1 {
        let upper = parts.split_off(parts.len() / 2);
        ring.multiply(&mut product, &ring.unscaled(&upper));
        parts = ring.numbers(&product);
        parts.truncate(upper.len());
    }
    parts.swap_remove(0)
}
