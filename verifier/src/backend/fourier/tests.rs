//! The transforms on the digits that strain them most, against integers.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::iter::zip;

use ecpp_kernel::Natural;

use super::convolution::Convolution;
use super::digits::to_natural;
use super::roots::{COS_72, COS_144, SIN_60, SIN_72, SIN_144, root_of_unity};
use super::shape::{HEADROOM_BITS, SLACK, Shape};
use super::vector::{Complex, Plain, Vector};
use super::{inverse::negated_inverse, radix};
use crate::backend::tests::Random;

const LIMIT_BITS: usize = 1_000_000;

type Pair = [Vec<i32>; 2];

/// Digits of the largest size. Their signs are constant, alternate, follow one frequency of
/// either transform so that a single value holds most of the norm, or are random.
fn extreme_digits(shape: Shape, pattern: usize, random: &mut Random) -> Vec<i32> {
    let (points, largest) = (shape.points as f64, (1 << (shape.digit_bits - 1)) + SLACK);
    let wave = |j: usize, turns: f64| (TAU * turns * j as f64 / points).cos() >= 0.0;
    let sign = |j: usize| match pattern % 8 {
        0 => true,
        1 => false,
        2 => j.is_multiple_of(2),
        3 => j < shape.points,
        4 => wave(j, 1.0 / 4.0),
        5 => wave(j, 1.0 / 6.0),
        6 => wave(j, (shape.points / 3) as f64 + 1.0 / 4.0),
        _ => random.word().is_multiple_of(2),
    };
    let signs = (0..2 * shape.points).map(sign);
    signs
        .map(|up| if up { largest } else { -largest })
        .collect()
}

/// Says once of each unit that it goes untested, past the harness's capture of output.
#[cfg(all(feature = "x86", target_arch = "x86_64"))]
fn can_test(unit: &'static str, is_supported: bool) -> bool {
    use std::{collections::BTreeSet, io::Write, sync::Mutex};
    static NAMED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    if !is_supported && NAMED.lock().unwrap().insert(unit) {
        let line = format!("SKIPPED: the transforms in {unit}, which this CPU lacks\n");
        std::io::stderr().write_all(line.as_bytes()).ok();
    }
    is_supported
}

/// For each pair (a, b), the digits of ab modulo R and of (ab + ba)/R modulo Q.
fn products<V: Vector<L>, const L: usize>(shape: Shape, pairs: &[Pair]) -> Vec<Pair> {
    let (modulo_r, modulo_q) = (
        Convolution::<true>::new(shape, L),
        Convolution::<false>::new(shape, L),
    );
    let blank = V::enabled(|| vec![Complex::<V, L>::splat([0.0; 2]); shape.points]);
    let [mut x, mut y, mut z] = [(); 3].map(|()| blank.clone());
    let mut in_lanes = |pairs: &[Pair]| {
        let [mut a, b] = [0, 1].map(|side| {
            let place = |j: usize| from_fn(|lane| pairs[lane][side][j]);
            Vec::<[i32; L]>::from_iter((0..2 * shape.points).map(place))
        });
        let mut product = a.clone();
        modulo_r.spectrum(&mut x, &a);
        modulo_r.spectrum(&mut y, &b);
        modulo_r.multiply(&mut product, &mut z, [&x, &y]);
        modulo_q.spectrum(&mut x, &a);
        modulo_q.spectrum(&mut y, &b);
        modulo_q.divide(&mut a, &mut z, [&y, &y, &x]);
        (0..L)
            .map(move |lane| [&product, &a].map(|digits| digits.iter().map(|d| d[lane]).collect()))
    };
    pairs.chunks(L).flat_map(&mut in_lanes).collect()
}

/// Σ dⱼBʲ, plus the modulus to make it positive.
fn value(shape: Shape, digits: &[i32], modulus: &Natural) -> Natural {
    let digits = Vec::from_iter(digits.iter().chain(&[0, 0]).map(|&digit| [digit]));
    let points = shape.points + 1;
    to_natural(Shape { points, ..shape }, &digits, 0, modulus)
}

fn halves(x: &Natural, bits: usize) -> (Natural, Natural) {
    let high = x.clone() >> bits;
    (x.clone() - &(high.clone() << bits), high)
}

fn karatsuba(a: &Natural, b: &Natural) -> Natural {
    let half = a.bits().max(b.bits()) / 128 * 64;
    if half < 2000 {
        return a * b;
    }
    let ((a0, a1), (b0, b1)) = (halves(a, half), halves(b, half));
    let (low, high) = (karatsuba(&a0, &b0), karatsuba(&a1, &b1));
    let middle = karatsuba(&(a0 + &a1), &(b0 + &b1)) - &low - &high;
    (high << (2 * half)) + &(middle << half) + &low
}

/// x modulo R or Q, in linear time.
fn reduce(shape: Shape, x: Natural, modulus: &Natural) -> Natural {
    if x.bits() < shape.bits() + 64 {
        return &x % modulus;
    }
    let (low, high) = halves(&x, shape.bits());
    let high = reduce(shape, high, modulus);
    let addend = match modulus.bits() > shape.bits() {
        true => modulus.clone(),
        false => high.clone() << (shape.bits() / 2),
    };
    reduce(shape, low + &addend - &high, modulus)
}

/// Squares each pattern and, if `rounds` exceeds 1, multiplies it by others.
fn strain(shape: Shape, rounds: usize) {
    let random = &mut Random::new(shape.points);
    let pair = |i: usize| [i, i + i / 8].map(|pattern| extreme_digits(shape, pattern, random));
    let pairs = Vec::from_iter((0..8 * rounds).map(pair));
    let found = products::<Plain<2, false>, 2>(shape, &pairs);
    let q = (Natural::from(1) << shape.bits()) + &1.into();
    for ([a, b], results) in zip(&pairs, &found) {
        let moduli = [(radix(shape), 0), (q.clone(), shape.bits() / 2 + 1)];
        for (digits, (modulus, shift)) in zip(results, moduli) {
            let [a, b, result] = [a, b, digits].map(|digits| value(shape, digits, &modulus));
            let expected = reduce(shape, karatsuba(&a, &b) << shift, &modulus);
            assert!(&result % &modulus == expected, "{shape:?}");
            let largest = digits.iter().map(|digit| digit.abs()).max().unwrap();
            assert!(largest <= (1 << (shape.digit_bits - 1)) + 1);
        }
    }
    assert!(products::<Plain<8, true>, 8>(shape, &pairs) == found);
    #[cfg(all(feature = "x86", target_arch = "x86_64"))]
    {
        use super::x86::{Avx2, Avx512};
        if can_test("AVX2", Avx2::is_supported()) {
            assert!(products::<Avx2, 4>(shape, &pairs) == found);
        }
        if can_test("AVX-512", Avx512::is_supported()) {
            assert!(products::<Avx512, 8>(shape, &pairs) == found);
        }
    }
}

/// Every shape that may be tried for a modulus within the limit, the smallest first.
fn shapes() -> Vec<Shape> {
    let last = Shape::for_bits(LIMIT_BITS).take(super::SHAPES_TO_TRY);
    let most = last.map(|shape| shape.points).max().unwrap();
    Shape::for_bits(2)
        .filter(|shape| shape.points <= most)
        .collect()
}

#[test]
fn extreme_digits_multiply_exactly_at_every_length_up_to_the_limit() {
    for shape in shapes() {
        strain(shape, if shape.points < 1000 { 8 } else { 1 });
    }
}

#[test]
fn the_digits_are_as_wide_as_the_bound_allows() {
    let widths = [(8, 20), (96, 19), (512, 18), (12_288, 15), (36_864, 14)];
    for (points, digit_bits) in widths {
        assert_eq!(Shape::widest(points), Shape { points, digit_bits });
    }
    for shape in shapes() {
        let (points, base) = (shape.points as f64, f64::from(1 << shape.digit_bits));
        assert_eq!(shape.radices().product::<usize>(), shape.points);
        // `ROUNDER` can round a coefficient, and three digits settle a carry.
        assert!(1.1 * points * base * base < 2_f64.powi(50));
        assert!(1.1 * points < base * base / 8.0);
        // Three digits fit in a limb.
        assert!(base.powi(3) < 2_f64.powi(63));
    }
    for bits in (2..LIMIT_BITS).step_by(9973) {
        let shape = Shape::for_bits(bits).next().unwrap();
        assert!((bits + HEADROOM_BITS..(3 * bits / 2).max(321)).contains(&shape.bits()));
    }
}

/// The parts of each root times 2^62, rounded, are from PARI/GP.
#[test]
fn roots_of_unity_are_within_their_bound() {
    let known: [(u64, u64, [i64; 2]); 6] = [
        (1, 6, [2305843009213693952, 3993837246235628775]),
        (1, 8, [3260954456333195553, 3260954456333195553]),
        (24575, 98304, [294759906133824, 4611686009007470546]),
        (100001, 221184, [-4404539504924640100, 1366630777539003126]),
        (5, 7, [-1026196679933739317, -4496061421583520199]),
        (442367, 442368, [4611686017962206800, -65502201405468]),
    ];
    for (k, order, parts) in known {
        for (found, exact) in root_of_unity(k, order).into_iter().zip(parts) {
            let error = (found * 2_f64.powi(62)) as i64 - exact;
            assert!(error.abs() <= (1 << 8) + (1 << 6), "{k}/{order}: {error}");
        }
    }
    assert_eq!(root_of_unity(1, 6), [0.5, SIN_60]);
    assert_eq!(root_of_unity(1, 5), [COS_72, SIN_72]);
    assert_eq!(root_of_unity(2, 5), [COS_144, SIN_144]);
    for k in 0..6000 {
        let ([re, im], angle) = (root_of_unity(k, 6000), TAU * k as f64 / 6000.0);
        assert!((re - angle.cos()).hypot(im - angle.sin()) < 2e-15);
    }
}

#[test]
fn inverses_are_found_exactly_where_they_exist() {
    let random = &mut Random::new(1);
    for bits in (3..200).chain([1000, 5000]) {
        for small_bits in [2, bits / 2 + 2, bits - 1] {
            let (r, n) = (random.odd(bits), random.odd(small_bits.min(bits - 1)));
            match negated_inverse(&n, &r) {
                Some(x) => assert!(x < r && (&(&n * &x + &1.into()) % &r).is_zero()),
                None => assert!(!n.is_coprime_to_odd(&r)),
            }
        }
    }
}
