//! `Montgomery` against long division, and the theorems in a ring of several lanes.

use std::cell::Cell;
use std::rc::Rc;

use ecpp_kernel::{AnyClaim, Claim, Failure, Halt, Montgomery, Natural, Rejection, Ring};
use ecpp_kernel::{check, check_with, join, powers};

use crate::support::{is_prime, nat, samples};
use crate::{combined, elliptic, n_minus_one, n_plus_one};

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

/// Three copies of the kernel's ring side by side. It counts its products, and halts at a limit.
struct ThreeLanes {
    rings: Vec<Montgomery>,
    products: Rc<Cell<usize>>,
    limit: usize,
}

/// The outcome of a check in rings that halt at the limit, and its count of products.
fn counted(claims: &[AnyClaim], limit: usize) -> (Result<(), Failure>, usize) {
    let products = Rc::new(Cell::new(0));
    let make_ring = |moduli: &[&Natural]| ThreeLanes {
        products: products.clone(),
        limit,
        ..ThreeLanes::new(moduli)
    };
    (check_with(claims, make_ring).map(drop), products.get())
}

impl ThreeLanes {
    fn each<T>(&self, lane: impl Fn(usize, &Montgomery) -> T) -> Vec<T> {
        self.rings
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
        Self {
            rings: moduli.chunks(1).map(Montgomery::new).collect(),
            products: Rc::default(),
            limit: usize::MAX,
        }
    }

    fn element(&self, values: &[&Natural]) -> Self::Element {
        self.each(|i, ring| ring.element(&[values[i]]))
    }

    fn residues(&self, a: &Self::Element) -> Vec<Natural> {
        self.each(|i, ring| ring.residues(&a[i]).remove(0))
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.products.update(|count| count + 1);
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

    fn status(&self) -> Result<(), Halt> {
        match self.products.get() < self.limit {
            true => Ok(()),
            false => Err(Halt::Stopped),
        }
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

/// The primes up to 89, whose product less 1 is a prime of 115 bits.
fn primorial() -> (u128, Vec<u128>) {
    let primes = Vec::from_iter((2..=89).filter(|&q| is_prime(q)).map(u128::from));
    (primes.iter().product::<u128>() - 1, primes)
}

/// A P that is a witness for all of them.
fn primorial_witness() -> u128 {
    let (n, primes) = primorial();
    let holds = |&p: &u128| {
        counted(&[combined::claim(n, &[], &primes, p)], usize::MAX)
            .0
            .is_ok()
    };
    (3..500).find(holds).unwrap()
}

#[test]
fn the_tree_reaches_every_prime_in_every_lane() {
    let ((n, primes), lucas_p) = (primorial(), nat(primorial_witness()));
    let (modulus, other) = (nat(n), combined::claim(31, &[], &[2], 4));
    // V(q) is a witness for every prime but q.
    let next = |(v, w): (Natural, Natural), _| {
        let next = &(&lucas_p * &w + &modulus - &v) % &modulus;
        (w, next)
    };
    for &q in &primes {
        let v = (0..q).fold((nat(2), lucas_p.clone()), next).0;
        let v = u128::from(v.word_at(64)) << 64 | u128::from(v.word_at(0));
        let others = Vec::from_iter(primes.iter().copied().filter(|&other| other != q));
        let too_soon = Err(Failure::Rejected(0, Rejection::LucasZeroTooSoon));
        for (listed, expected) in [(&primes, too_soon), (&others, Ok(()))] {
            let claims = [combined::claim(n, &[], listed, v), other.clone()];
            // Alone it spreads over the lanes, and beside another it keeps to one.
            assert_eq!(counted(&claims[..1], usize::MAX).0, expected, "{q}");
            assert_eq!(counted(&claims, usize::MAX).0, expected, "{q}");
        }
    }
}

#[test]
fn primes_that_share_a_witness_share_the_work() {
    let (n, primes) = primorial();
    let one_power = counted(&[combined::claim((1 << 107) - 1, &[], &[2], 4)], usize::MAX).1;
    let claim = combined::claim(n, &[], &primes, primorial_witness());
    // Apart, the 24 primes would take eight powers in each lane.
    assert!(counted(&[claim], usize::MAX).1 < 3 * one_power);
}

#[test]
fn a_ring_that_halts_gives_no_verdict_and_is_soon_left() {
    let claims = [
        elliptic::claim(13, [1, 1, 3], 1, 13).into(),
        n_plus_one::claim(13, 7, 1, 2).into(),
        n_minus_one::claim(3 << 66 | 1, &[(2, 5)]).into(),
        combined::claim((1 << 127) - 1, &[], &[2], 4),
        combined::claim((1 << 67) - 1, &[], &[2], 4),
    ];
    for claim in claims.chunks(1) {
        for limit in 0..=counted(claim, usize::MAX).1 {
            let (outcome, products) = counted(claim, limit);
            assert_eq!(outcome, Err(Failure::Halted(Halt::Stopped)));
            assert!(products < limit + 40, "{claim:?}: {products} for {limit}");
        }
    }
}
