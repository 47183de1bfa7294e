//! `Montgomery` against long division, and the theorems in a ring of several lanes.

use ecpp_kernel::{Claim, Montgomery, Natural, Rejection, Ring, check, join, powers};

use crate::support::{nat, samples};
use crate::{elliptic, n_minus_one, n_plus_one};

#[test]
fn montgomery_agrees_with_long_division() {
    let numbers = samples(40, 5);
    for (m, operands) in numbers.iter().zip(numbers.windows(3).rev()) {
        let all_ones = (nat(1) << (64 * m.limbs().len().max(1))) - &nat(1);
        for n in [(m.clone() << 1) + &nat(3), all_ones] {
            let ring = Montgomery::new(&[&n]);
            let largest = n.clone() - &nat(1);
            for (a, b) in [
                (&operands[0], &operands[1]),
                (&largest, &largest),
                (&n, &operands[2]),
            ] {
                let (x, y) = (ring.element(&[a]), ring.element(&[b]));
                // Elements are reduced in full, so even their limbs must agree.
                assert_eq!(ring.mul(&x, &y), ring.element(&[&(a * b)]));
                assert_eq!(ring.square(&x), ring.element(&[&(a * a)]));
                let sum = a * &nat(3) + &(b * &(largest.clone() << 1));
                assert_eq!(ring.sum([(3, &x), (-2, &y)]), ring.element(&[&sum]));
                assert_eq!(ring.residues(&x), [a % &n]);
            }
        }
    }
}

/// Three copies of the kernel's ring side by side.
struct ThreeLanes(Vec<Montgomery>);

impl ThreeLanes {
    fn each<T>(&self, lane: impl Fn(usize, &Montgomery) -> T) -> Vec<T> {
        self.0
            .iter()
            .enumerate()
            .map(|(i, ring)| lane(i, ring))
            .collect()
    }
}

impl Ring for ThreeLanes {
    const LANES: usize = 3;
    type Element = Vec<Vec<u64>>;

    fn new(moduli: &[&Natural]) -> Self {
        assert!(moduli.len() <= Self::LANES);
        Self(moduli.chunks(1).map(Montgomery::new).collect())
    }

    fn element(&self, values: &[&Natural]) -> Self::Element {
        self.each(|i, ring| ring.element(&[values[i]]))
    }

    fn residues(&self, a: &Self::Element) -> Vec<Natural> {
        self.each(|i, ring| ring.residues(&a[i]).remove(0))
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.each(|i, ring| ring.mul(&a[i], &b[i]))
    }

    fn square(&self, a: &Self::Element) -> Self::Element {
        self.mul(a, a)
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Self::Element); K]) -> Self::Element {
        self.each(|i, ring| ring.sum(terms.map(|(c, a)| (c, &a[i]))))
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Self::Element) -> Self::Element {
        self.each(|i, _| source(i)[i].clone())
    }
}

#[test]
fn each_lane_follows_its_own_exponent() {
    let (n, base) = (nat(1_000_003), nat(2));
    let ring = ThreeLanes::new(&[&n; 3]);
    let exponents = [nat(1), nat(19), (nat(1_000_002) << 300) + &nat(10)];
    let results = powers(&ring, &[&base; 3], &exponents.each_ref());
    assert_eq!(results, [nat(2), nat(1 << 19), nat(1024)]);
}

#[test]
fn a_bad_claim_is_found_in_any_lane() {
    let good = [
        elliptic::claim(13, [1, 1, 3], 1, 13),
        n_minus_one::claim(31, &[(2, 3), (3, 3), (5, 3)]),
        n_plus_one::claim(13, 7, 1, 2),
    ];
    let bad = [
        (elliptic::claim(13, [1, 1, 3], 1, 11), Rejection::WrongOrder),
        (
            n_minus_one::claim(31, &[(2, 3), (3, 3), (5, 30)]),
            Rejection::NotAWitness,
        ),
        (n_plus_one::claim(13, 7, 0, 2), Rejection::LucasZeroTooSoon),
    ];
    let claims: Vec<&Claim> = good.iter().cycle().take(12).collect();
    let implications = check::<ThreeLanes>(&claims).unwrap();
    assert_eq!(implications.len(), 12);
    assert!(join(&nat(31), &implications).is_ok());
    for (claim, why) in &bad {
        for index in 0..claims.len() {
            let mut claims = claims.clone();
            claims[index] = claim;
            assert_eq!(check::<ThreeLanes>(&claims).unwrap_err(), (index, *why));
        }
    }
}
