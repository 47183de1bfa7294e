//! One lane of 64-bit limbs, on GMP's `mpn` functions: the portable back end, and every back end's
//! kernel for a number that is alone.

use std::hint::black_box;

use gmp_mpfr_sys::gmp;
use rug::Integer;
use rug::integer::Order;

use crate::kernel::{FourierKernel, Kernel, Kind, Modulus};
use crate::limbs::split;

/// From this many limbs, products reduce more quickly than rows do.
const LONG_REDUCTION: usize = 90;

unsafe extern "C" {
    /// The subquadratic reduction of `mpz_powm`, whose wrapped product GMP's documented functions
    /// cannot match. It makes `out` (wide − qn)/R, and adds n if that is negative.
    #[link_name = "__gmpn_redc_n"]
    fn mpn_redc_n(
        out: *mut u64,
        wide: *mut u64,
        n: *const u64,
        size: gmp::size_t,
        inverse: *const u64,
    );

    /// Euclid's steps on numbers of `size` limbs, while both stay above size/2 + 1 limbs. Returns
    /// the size that is left, or 0 if there was no step.
    #[link_name = "__gmpn_hgcd"]
    fn mpn_hgcd(
        a: *mut u64,
        b: *mut u64,
        size: gmp::size_t,
        matrix: *mut HalfGcdMatrix,
        scratch: *mut u64,
    ) -> gmp::size_t;
    #[link_name = "__gmpn_hgcd_itch"]
    safe fn mpn_hgcd_itch(size: gmp::size_t) -> gmp::size_t;
    #[link_name = "__gmpn_hgcd_matrix_init"]
    fn mpn_hgcd_matrix_init(matrix: *mut HalfGcdMatrix, size: gmp::size_t, limbs: *mut u64);
}

/// Two sizes and four pointers, which only GMP reads.
type HalfGcdMatrix = [usize; 6];

/// The pair after Euclid's steps down to about half its length, unless that is below 2^least_bits.
pub(crate) fn halve(pair: [Integer; 2], least_bits: u32) -> [Integer; 2] {
    let length = pair[0].as_limbs().len().max(pair[1].as_limbs().len());
    if 64 * (length / 2 + 1) < least_bits as usize {
        return pair;
    }
    let [mut a, mut b] = pair.map(|x| Vec::from_iter(split(&x, 64).take(length + 1)));
    let length = size(&a[1..]);
    let mut entries = vec![0; 2 * a.len() + 8];
    let (mut matrix, mut scratch) = ([0; 6], vec![0; mpn_hgcd_itch(length) as usize]);
    // SAFETY: the matrix has its 4·(⌈length/2⌉ + 1) limbs, the scratch is as long as GMP asks,
    // and one of the numbers fills its top limb.
    let left = unsafe {
        mpn_hgcd_matrix_init(&mut matrix, length, entries.as_mut_ptr());
        let [a, b, scratch] = [&mut a, &mut b, &mut scratch].map(|limbs| limbs.as_mut_ptr());
        mpn_hgcd(a, b, length, &mut matrix, scratch)
    };
    let left = if left == 0 { length } else { left } as usize;
    [a, b].map(|limbs| Integer::from_digits(&limbs[..left], Order::Lsf))
}

pub(crate) struct Gmp {
    kind: Kind,
    /// With the size in bits from which they beat GMP's own products.
    transforms: Option<(u32, &'static dyn FourierKernel)>,
}

impl Gmp {
    pub const EXACT: &Self = &Self {
        kind: Kind::Gmp,
        transforms: None,
    };

    pub const fn with_transforms(
        kind: Kind,
        from_bits: u32,
        kernel: &'static dyn FourierKernel,
    ) -> Self {
        let transforms = Some((from_bits, kernel));
        Self { kind, transforms }
    }
}

impl Kernel for Gmp {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn lone(&'static self) -> &'static dyn Kernel {
        self
    }

    fn fourier(&'static self, bits: u32) -> Option<&'static dyn FourierKernel> {
        let (from_bits, kernel) = self.transforms?;
        (bits >= from_bits).then_some(kernel)
    }

    fn lanes(&self) -> usize {
        1
    }

    fn limb_bits(&self) -> u32 {
        64
    }

    fn spin_limb_products(&self, count: u64) {
        let (mut sum, row) = ([0; 256], [u64::MAX; 256]);
        for _ in 0..count / 256 {
            black_box(add_multiple(&mut sum, &row, 3));
        }
    }

    fn product(&self, wide: &mut [u64], a: &[u64], b: &[u64], _: &mut [u64]) {
        assert!(wide.len() == 2 * a.len() && b.len() == a.len());
        // SAFETY: the lengths are as GMP needs them, and `wide` overlaps neither factor.
        unsafe { gmp::mpn_mul_n(wide.as_mut_ptr(), a.as_ptr(), b.as_ptr(), size(a)) }
    }

    fn square(&self, wide: &mut [u64], a: &[u64], _: &mut [u64]) {
        assert_eq!(wide.len(), 2 * a.len());
        // SAFETY: the lengths are as GMP needs them, and `wide` does not overlap `a`.
        unsafe { gmp::mpn_sqr(wide.as_mut_ptr(), a.as_ptr(), size(a)) }
    }

    fn add_product(&self, wide: &mut [u64], a: &[u64], b: &[u64], scratch: &mut [u64]) {
        let product = &mut scratch[..wide.len()];
        self.product(product, a, b, &mut []);
        self.add(wide, product);
    }

    fn add_weighted(&self, wide: &mut [u64], x: &[u64], _: usize, weights: &[u64]) {
        add_multiple(&mut wide[..x.len()], x, weights[0]);
    }

    fn reduce(&self, wide: &mut [u64], modulus: &Modulus, scratch: &mut [u64]) {
        let length = modulus.limbs.len();
        if length >= LONG_REDUCTION {
            return reduce_long(wide, modulus, &mut scratch[..length]);
        }
        // Row i's carry belongs in column L + i, and waits in the column that the row cleared.
        for i in 0..length {
            let q = wide[i].wrapping_mul(modulus.inverse[0]);
            wide[i] = add_multiple(&mut wide[i..i + length], &modulus.limbs, q);
        }
        let (carries, high) = wide.split_at_mut(length);
        self.add(high, carries);
    }

    fn narrow(&self, out: &mut [u64], wide: &[u64]) {
        out.copy_from_slice(&wide[..out.len()]);
    }

    fn add(&self, a: &mut [u64], b: &[u64]) {
        assert_eq!(a.len(), b.len());
        let sum = a.as_mut_ptr();
        // SAFETY: the lengths agree, and GMP allows the sum to replace a term.
        unsafe { gmp::mpn_add_n(sum, sum, b.as_ptr(), size(b)) };
    }

    fn subtract(&self, a: &mut [u64], b: &[u64], offset: &[u64]) {
        self.add(a, offset);
        assert_eq!(a.len(), b.len());
        let difference = a.as_mut_ptr();
        // SAFETY: the lengths agree, and GMP allows the difference to replace a term.
        unsafe { gmp::mpn_sub_n(difference, difference, b.as_ptr(), size(b)) };
    }

    fn scale(&self, a: &mut [u64], factors: &[u64]) {
        let (length, product) = (size(a), a.as_mut_ptr());
        // SAFETY: `a` has `length` limbs, and GMP allows the product to replace it.
        unsafe { gmp::mpn_mul_1(product, product, length, factors[0]) };
    }
}

fn reduce_long(wide: &mut [u64], modulus: &Modulus, out: &mut [u64]) {
    let n = &modulus.limbs[..];
    let inverse = modulus.long_inverse.get_or_init(|| {
        let radix = Integer::from(1) << (64 * n.len());
        let inverse = Integer::from_digits(n, Order::Lsf).invert(&radix);
        Vec::from_iter(split(&inverse.expect("n is odd"), 64).take(n.len()))
    });
    assert!(wide.len() == 2 * n.len() && out.len() == n.len() && n.len() > 8);
    // SAFETY: the lengths are as GMP needs them, and no two of the slices overlap.
    unsafe {
        mpn_redc_n(
            out.as_mut_ptr(),
            wide.as_mut_ptr(),
            n.as_ptr(),
            size(n),
            inverse.as_ptr(),
        )
    };
    wide[n.len()..].copy_from_slice(out);
}

/// sum += factor · x, returning the limb carried out.
fn add_multiple(sum: &mut [u64], x: &[u64], factor: u64) -> u64 {
    assert_eq!(sum.len(), x.len());
    // SAFETY: the lengths agree, and the slices do not overlap.
    unsafe { gmp::mpn_addmul_1(sum.as_mut_ptr(), x.as_ptr(), size(x), factor) }
}

/// The length of a number, which GMP requires to be positive.
fn size(x: &[u64]) -> gmp::size_t {
    assert!(!x.is_empty());
    x.len() as gmp::size_t
}
