//! Montgomery's product ab/R, by limb products or by transforms.

use rug::Integer;

use crate::fourier::Fourier;
use crate::kernel::{Kernel, Modulus, Windows, interleave, scratch_length};
use crate::limbs::{Limbs, limb_mask, negated_inverse};

pub(crate) struct Montgomery {
    kernel: &'static dyn Kernel,
    method: Method,
    scratch: Limbs,
}

enum Method {
    /// R is 2 to this power.
    Limbs(Modulus, u32),
    Fourier(Box<Fourier>),
}

impl Montgomery {
    /// For numbers of `length` limbs that need to reach 2^bits.
    pub fn new(kernel: &'static dyn Kernel, moduli: &[Integer], length: usize, bits: u32) -> Self {
        if let Some(fourier) = Fourier::new(kernel, moduli, length, bits) {
            return Self {
                kernel,
                scratch: fourier.scratch(),
                method: Method::Fourier(Box::new(fourier)),
            };
        }
        let mut inverse = Limbs::zeroed(kernel.lanes());
        for (inverse, n) in inverse.iter_mut().zip(moduli) {
            *inverse = negated_inverse(n.to_u64_wrapping()) & limb_mask(kernel.limb_bits());
        }
        let limbs = interleave(kernel, length, moduli);
        let radix_bits = length as u32 * kernel.limb_bits();
        Self {
            kernel,
            method: Method::Limbs(
                Modulus {
                    limbs,
                    inverse,
                    long_inverse: Default::default(),
                },
                radix_bits,
            ),
            scratch: Limbs::zeroed(scratch_length(length) * kernel.lanes()),
        }
    }

    /// Numbers must stay below 2 to this power, which is at most R.
    pub fn bits(&self) -> u32 {
        match &self.method {
            Method::Limbs(_, bits) => *bits,
            Method::Fourier(fourier) => fourier.bits(),
        }
    }

    pub fn times_radix(&self, x: &Integer) -> Integer {
        match &self.method {
            Method::Limbs(_, bits) => Integer::from(x << *bits),
            Method::Fourier(fourier) => Integer::from(x * &fourier.radix),
        }
    }

    /// Leaves x, taken through the windows, in the high half of `wide`, if there is a quicker way
    /// to that than one product at a time. Then it says whether the result can be trusted.
    pub fn raise(&mut self, wide: &mut [u64], x: &[u64], windows: Windows) -> Option<bool> {
        let scratch = &mut self.scratch;
        match &self.method {
            Method::Limbs(modulus, _) => (self.kernel)
                .raise(wide, x, windows, modulus, scratch)
                .then_some(true),
            Method::Fourier(fourier) => {
                Some(fourier.raise(&mut wide[x.len()..], x, windows, scratch))
            }
        }
    }

    /// Makes the high half of `wide` (Σ ab + mn)/R, for one or two terms. Returns a bound on m/R.
    pub fn reduce(&mut self, wide: &mut [u64], terms: &[[&[u64]; 2]]) -> f64 {
        let (kernel, scratch, [a, b]) = (self.kernel, &mut self.scratch, terms[0]);
        match &self.method {
            Method::Limbs(modulus, _) => {
                match std::ptr::eq(a, b) {
                    true => kernel.square(wide, a, scratch),
                    false => kernel.product(wide, a, b, scratch),
                }
                if let Some([c, d]) = terms.get(1) {
                    kernel.add_product(wide, c, d, scratch);
                }
                kernel.reduce(wide, modulus, scratch);
                1.0
            }
            Method::Fourier(fourier) => {
                fourier.reduce(&mut wide[a.len()..], terms, scratch);
                Fourier::LARGEST_QUOTIENT
            }
        }
    }
}
