//! Each fast ring gives the residues that the kernel's integers give.

use std::io::Write;

use ecpp_kernel::{Claim, Factor, Halt, NMinusOne, Natural, Rejection, Ring};

use super::{Random, check};
use crate::Backend;
use crate::backend::fourier::{Fourier, Plain, radices_to_try};
use crate::backend::guard::Guarded;
use crate::backend::ifma::Ifma;

/// Every operation, on operands of the largest bound that the rings allow.
fn compare<R: Ring>(moduli: &[Natural], x: &[Natural], y: &[Natural]) {
    let ring = R::new(&Vec::from_iter(moduli));
    let [a, b] = [x, y].map(|values| ring.element(&Vec::from_iter(values)));
    let expect = |element: &R::Element, value: &dyn Fn(usize, &Natural, &Natural) -> Natural| {
        let lane = |i: usize| &value(i, &x[i], &y[i]) % &moduli[i];
        let expected = Vec::from_iter((0..moduli.len()).map(lane));
        assert!(
            ring.residues(element) == expected,
            "{} bits",
            moduli[0].bits()
        );
    };
    let minus = |lane: usize, z: Natural| &(moduli[lane].clone() - &1.into()) * &z;
    expect(&ring.mul(&a, &b), &|_, x, y| x * y);
    let (large, mixed) = (ring.sum([(16, &a)]), ring.sum([(3, &a), (-13, &b)]));
    expect(&ring.mul(&large, &mixed), &|lane, x, y| {
        &(x.clone() << 4) * &(x * &3.into() + &minus(lane, y * &13.into()))
    });
    expect(&ring.sum([(-8, &ring.square(&large))]), &|lane, x, _| {
        minus(lane, (x * x) << 11)
    });
    let chosen = ring.select(|lane| [&a, &b, &large][lane % 3]);
    expect(&chosen, &|lane, x, y| {
        [x.clone(), y.clone(), x.clone() << 4][lane % 3].clone()
    });
    assert_eq!(ring.status(), Ok(()));
}

fn compare_at_sizes<R: Ring>(sizes: impl Iterator<Item = usize>) {
    let one = Natural::from(1);
    for bits in sizes {
        let random = &mut Random::new(bits);
        let lanes = 0..R::LANES - bits % R::LANES;
        let moduli = lanes.map(|lane| random.odd((bits - lane * bits / 9).max(2)));
        let moduli = Vec::from_iter(moduli);
        let [x, y] =
            [bits, 2 * bits].map(|bits| Vec::from_iter(moduli.iter().map(|_| random.odd(bits))));
        compare::<R>(&moduli, &x, &y);

        let all_ones = (one.clone() << bits) - &one;
        let [n, x, y] = [all_ones.clone(), all_ones - &one, 0.into()].map(|z| vec![z; R::LANES]);
        compare::<R>(&n, &x, &x);
        compare::<R>(&n, &x, &y);
    }
}

/// The last size that each short transform holds and the first that it does not, and longer ones.
fn around_shapes() -> impl Iterator<Item = usize> {
    let next = |&bits: &usize| Some(radices_to_try(bits + 1)[0].bits() - 10);
    let largest = std::iter::successors(Some(2), next).take_while(|&bits| bits < 12_000);
    largest
        .flat_map(|bits| [bits, bits + 1])
        .chain([27_100, 60_000])
}

fn around_limbs() -> impl Iterator<Item = usize> {
    let limbs = (1..=45).chain([64, 100, 500]);
    limbs
        .flat_map(|limbs| [(52 * limbs - 59).max(9), 52 * limbs - 8].map(|bits: i32| bits as usize))
}

fn skipped(what: &str) {
    // The test harness hides only what goes through `eprintln!`.
    writeln!(std::io::stderr(), "SKIPPED: {what}").unwrap();
}

#[test]
fn the_plain_ring_agrees() {
    compare_at_sizes::<Guarded<Fourier<Plain<4, false>, 4>, 4>>(around_shapes());
}

#[test]
fn the_models_of_avx512_agree() {
    compare_at_sizes::<Guarded<Fourier<Plain<8, true>, 8>, 8>>(around_shapes());
    compare_at_sizes::<Guarded<Ifma<[i64; 8]>, 8>>(around_limbs());
}

#[test]
fn the_x86_rings_agree() {
    #[cfg(all(feature = "x86", target_arch = "x86_64"))]
    {
        use crate::backend::fourier::x86::{Avx2, Avx512};
        match Avx2::is_supported() {
            true => compare_at_sizes::<Guarded<Fourier<Avx2, 4>, 4>>(around_shapes()),
            false => skipped("the verifier's AVX2 ring needs a CPU with AVX2"),
        }
        match Avx512::is_supported() {
            true => compare_at_sizes::<Guarded<Fourier<Avx512, 8>, 8>>(around_shapes()),
            false => skipped("the verifier's AVX-512 ring needs that CPU; its model is tested"),
        }
        type Vector = std::arch::x86_64::__m512i;
        match crate::backend::ifma::x86::is_supported() {
            true => compare_at_sizes::<Guarded<Ifma<Vector>, 8>>(around_limbs()),
            false => skipped("the verifier's IFMA ring needs that CPU; its model is tested"),
        }
    }
    #[cfg(not(all(feature = "x86", target_arch = "x86_64")))]
    skipped("the verifier's x86 rings are not in this build");
}

#[test]
fn powers_agree_on_every_back_end() {
    let random = &mut Random::new(0);
    for bits in [2, 64, 700, 5000] {
        let [a, k, n] = [2 * bits, 300, bits].map(|bits| random.odd(bits));
        let expected = Backend::portable().power(&a, &k, &n);
        for backend in Backend::under_test() {
            assert_eq!(backend.power(&a, &k, &n), expected, "{backend}");
        }
    }
}

#[test]
fn a_modulus_that_shares_a_factor_with_r_gets_another_shape_or_the_kernel() {
    type Plainest = Guarded<Fourier<Plain<2, false>, 2>, 2>;
    // These transforms have digits of 19 bits, and x² − x + 1 divides x³⁸ − x¹⁹ + 1.
    let factor_of = |r: &Natural| {
        let (one, k) = (Natural::from(1), r.bits() / 38);
        let factor = (one.clone() << (2 * k)) + &one - &(one << k);
        assert!(r.exact_div(&factor).is_some());
        factor
    };
    let factors = Vec::from_iter(radices_to_try(2600).iter().map(factor_of));
    let padded = |n: Natural| &n * &Random::new(0).odd(2601 - n.bits());
    let n = [padded(factors[0].clone())];
    compare::<Plainest>(&n, &[2.into()], &[3.into()]);

    let n = padded(factors.iter().fold(1.into(), |n, factor| &n * factor));
    let small = Random::new(0).odd(300);
    assert_eq!(Plainest::new(&[&small, &n]).status(), Err(Halt::Unfit));
    let claim = |n: &Natural| {
        let (q, witness) = (n.clone() - &1.into(), 2.into());
        let (n, factors) = (n.clone(), vec![Factor { q, witness }]);
        Claim::NMinusOne(NMinusOne { n, factors })
    };
    let checked = check(Backend::under_test()[0], vec![claim(&small), claim(&n)]);
    assert_eq!(checked.unwrap_err(), (0, Rejection::Fermat));
}
