//! Every claim about a small n: none with prime premises holds for a composite, and for a prime
//! exactly the true ones do.

use std::collections::HashSet;

use ecpp_kernel::{AnyClaim, Combined, Elliptic, Factor, Failure, Montgomery, NPlusOne};
use ecpp_kernel::{Rejection, Ring, check_with};
use rayon::prelude::*;

fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn power(a: u64, k: u64, n: u64) -> u64 {
    let square = |half: u64| half * half % n;
    match k {
        0 => 1,
        _ => square(power(a, k / 2, n)) * if k % 2 == 1 { a } else { 1 } % n,
    }
}

fn verdict(claim: AnyClaim) -> Result<(), Rejection> {
    match check_with(&[claim], Montgomery::new) {
        Ok(_) => Ok(()),
        Err(Failure::Rejected(_, why)) => Err(why),
        Err(Failure::Halted(why)) => panic!("{why:?}"),
    }
}

/// One (a, x, y) from each class under (a, x, y) → (u⁴a, u²x, u³y). That map multiplies every
/// coordinate in the formulas by a unit, so it changes no verdict.
fn curves_with_points(n: u64) -> Vec<[u64; 3]> {
    let units: Vec<_> = (1..n).filter(|&u| gcd(u, n) == 1).collect();
    let mut seen = HashSet::new();
    let mut is_new = |&[a, x, y]: &[u64; 3]| {
        let image = |u: &u64| [u.pow(4) * a % n, u * u * x % n, u.pow(3) * y % n];
        let is_new = !seen.contains(&[a, x, y]);
        if is_new {
            seen.extend(units.iter().map(image));
        }
        is_new
    };
    let all = (0..n.pow(3)).map(|i| [i / n / n, i / n % n, i % n]);
    all.filter(|triple| is_new(triple)).collect()
}

/// Each (s, q) with q a prime above the theorem's bound, and s·q up to the top of Hasse's interval.
fn orders(n: u64) -> Vec<(u64, u64)> {
    let (bound, top) = (
        ((n as f64).powf(0.25) + 1.0).powi(2),
        n + 1 + (4 * n).isqrt(),
    );
    let primes = (2..=top).filter(|&q| is_prime(q) && q as f64 > bound);
    primes
        .flat_map(|q| (1..=top / q).map(move |s| (s, q)))
        .collect()
}

fn elliptic(n: u64, [a, x, y]: [u64; 3], (s, q): (u64, u64)) -> AnyClaim {
    let [n, a, x, y, s, q] = [n, a, x, y, s, q].map(Into::into);
    AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q })
}

/// The order of a point modulo a prime, by adding it to itself in affine coordinates.
fn point_order(p: u64, [a, x0, y0]: [u64; 3]) -> u64 {
    let (mut x, mut y, mut order) = (x0, y0, 2);
    while x != x0 || (y + y0) % p != 0 {
        let (rise, run) = if x == x0 {
            (3 * x * x + a, 2 * y)
        } else {
            (y + p - y0, x + p - x0)
        };
        let slope = rise * power(run, p - 2, p) % p;
        x = (slope * slope + 2 * p - x - x0) % p;
        y = (slope * (x0 + p - x) + p - y0) % p;
        order += 1;
    }
    order
}

#[test]
fn no_curve_proves_a_composite_below_60() {
    search_composites(5..60);
}

#[test]
#[ignore = "takes about a minute of CPU"]
fn no_curve_proves_a_composite_from_60_to_100() {
    search_composites(60..100);
}

fn search_composites(range: std::ops::Range<u64>) {
    let mut claims = 0;
    for n in range.filter(|&n| gcd(n, 6) == 1 && !is_prime(n)) {
        let (curves, orders) = (curves_with_points(n), orders(n));
        claims += curves.len() * orders.len();
        curves.par_iter().for_each(|&curve| {
            for &order in &orders {
                let verdict = verdict(elliptic(n, curve, order));
                let reached_the_curve =
                    matches!(verdict, Err(Rejection::Degenerate | Rejection::WrongOrder));
                assert!(reached_the_curve, "{n} {curve:?} {order:?}: {verdict:?}");
            }
        });
    }
    println!("{claims} claims");
    assert!(claims > 100_000);
}

#[test]
fn for_a_prime_below_45_exactly_the_true_elliptic_claims_hold() {
    let mut accepted = Vec::new();
    for p in (5..45).filter(|&p| is_prime(p)) {
        let orders = orders(p);
        let true_claims = curves_with_points(p)
            .into_par_iter()
            .flat_map_iter(|curve| {
                let order = point_order(p, curve);
                orders.iter().filter_map(move |&(s, q)| {
                    let (claim, is_true) = (elliptic(p, curve, (s, q)), order / gcd(order, s) == q);
                    assert_eq!(verdict(claim.clone()).is_ok(), is_true, "{claim:?}");
                    is_true.then_some(claim)
                })
            });
        accepted.par_extend(true_claims);
    }
    println!("{} true claims", accepted.len());
    assert!(accepted.len() > 2000);
    for backend in ecpp_verifier::Backend::under_test() {
        let watch = std::sync::Arc::new(|_| std::ops::ControlFlow::Continue(()));
        let checked = backend.check(accepted.clone(), watch).unwrap();
        assert_eq!(checked.unwrap().len(), accepted.len(), "{backend}");
    }
}

fn combined(n: u64, minus: &[(u64, u64)], plus: &[u64], lucas_p: u64) -> AnyClaim {
    let factor = |&(q, a): &(u64, u64)| Factor {
        q: q.into(),
        witness: a.into(),
    };
    AnyClaim::Combined(Combined {
        n: n.into(),
        minus: minus.iter().map(factor).collect(),
        plus: plus.iter().map(|&q| q.into()).collect(),
        lucas_p: lucas_p.into(),
    })
}

fn n_minus_one(n: u64, factors: impl Iterator<Item = (u64, u64)>) -> AnyClaim {
    combined(n, &Vec::from_iter(factors), &[], 0)
}

/// Each non-empty set of prime factors of m.
fn sets_of_factors(m: u64) -> Vec<Vec<u64>> {
    let mut sets = vec![vec![]];
    for q in (2..=m).filter(|&q| m.is_multiple_of(q) && is_prime(q)) {
        sets.extend(sets.clone().into_iter().map(|set| [set, vec![q]].concat()));
    }
    sets.split_off(1)
}

#[test]
fn no_base_proves_a_composite_below_600_and_some_base_proves_each_prime() {
    (3..600_u64).into_par_iter().for_each(|n| {
        let holds =
            |set: &Vec<u64>, a| verdict(n_minus_one(n, set.iter().map(|&q| (q, a)))).is_ok();
        let is_proved = sets_of_factors(n - 1)
            .iter()
            .any(|set| (0..n).any(|a| holds(set, a)));
        assert_eq!(is_proved, is_prime(n), "{n}");
    });
}

#[test]
fn no_choice_of_true_witnesses_proves_a_composite_below_5000() {
    let only_split = (4..5000_u64)
        .into_par_iter()
        .filter(|&n| !is_prime(n))
        .map(|n| {
            let liars: Vec<_> = (2..n).filter(|&a| power(a, n - 1, n) == 1).collect();
            let witness = |&q: &u64| {
                let a = liars
                    .iter()
                    .find(|&&a| gcd(power(a, (n - 1) / q, n) - 1, n) == 1)?;
                Some((q, *a))
            };
            let sets = sets_of_factors(n - 1);
            let witnessed = sets
                .iter()
                .filter_map(|set| set.iter().map(witness).collect::<Option<Vec<_>>>());
            let rejections =
                witnessed.map(|factors| verdict(n_minus_one(n, factors.into_iter())).unwrap_err());
            rejections.filter(|&why| why == Rejection::Splits).count()
        });
    // These are the forgeries that nothing but the cube-root test stops.
    assert!(only_split.sum::<usize>() > 20);
}

#[test]
fn no_lucas_sequence_proves_a_composite_below_150_and_some_sequence_proves_each_prime() {
    (3..150_u64).into_par_iter().for_each(|n| {
        for q in (2..=n + 1).filter(|&q| (n + 1).is_multiple_of(q) && is_prime(q)) {
            let claim = |i: u64| {
                let [n, q, lucas_p, lucas_q] = [n, q, i / n, i % n].map(Into::into);
                AnyClaim::NPlusOne(NPlusOne {
                    n,
                    q,
                    lucas_p,
                    lucas_q,
                })
            };
            let is_proved =
                claim(0).check_sizes().is_ok() && (0..n * n).any(|i| verdict(claim(i)).is_ok());
            assert_eq!(
                is_proved,
                is_prime(n) && q > 2 && (2 * q - 1).pow(2) > n,
                "{n} {q}"
            );
        }
    });
}

/// V(k) − 2 modulo n, for Q = 1.
fn lucas_excess(lucas_p: u64, k: u64, n: u64) -> u64 {
    let take_bit = |(v, w): (u64, u64), position: u32| {
        let odd = (v * w + n - lucas_p) % n;
        match k >> position & 1 {
            0 => ((v * v + n - 2) % n, odd),
            _ => (odd, (w * w + n - 2) % n),
        }
    };
    ((0..=k.ilog2()).rev().fold((2, lucas_p), take_bit).0 + n - 2) % n
}

fn is_lucas_witness(lucas_p: u64, q: u64, n: u64) -> bool {
    lucas_excess(lucas_p, n + 1, n) == 0 && gcd(lucas_excess(lucas_p, (n + 1) / q, n), n) == 1
}

#[test]
fn no_p_proves_a_composite_below_600_and_some_p_proves_each_odd_prime() {
    (3..600_u64).step_by(2).par_bridge().for_each(|n| {
        let holds = |set: &Vec<u64>| (0..n).any(|p| verdict(combined(n, &[], set, p)).is_ok());
        assert_eq!(sets_of_factors(n + 1).iter().any(holds), is_prime(n), "{n}");
    });
}

#[test]
fn no_choice_of_true_witnesses_on_both_sides_proves_a_composite_below_5000() {
    let rejections = |n: u64| {
        let base = |&q: &u64| {
            let is_witness =
                |&a: &u64| power(a, n - 1, n) == 1 && gcd(power(a, (n - 1) / q, n) - 1, n) == 1;
            Some((q, (2..n).find(is_witness)?))
        };
        let mut minus = vec![vec![]];
        let sets = sets_of_factors(n - 1);
        minus.extend(
            sets.iter()
                .filter_map(|set| set.iter().map(base).collect::<Option<Vec<_>>>()),
        );
        let liars = Vec::from_iter((0..n).filter(|&p| lucas_excess(p, n + 1, n) == 0));
        let mut rejections = Vec::new();
        for plus in sets_of_factors(n + 1) {
            let serves_all = |&&p: &&u64| plus.iter().all(|&q| is_lucas_witness(p, q, n));
            if let Some(&p) = liars.iter().find(serves_all) {
                let reject = |minus: &Vec<_>| verdict(combined(n, minus, &plus, p)).unwrap_err();
                rejections.extend(minus.iter().map(reject));
            }
        }
        rejections
    };
    let composites = (9..5000_u64)
        .step_by(2)
        .par_bridge()
        .filter(|&n| !is_prime(n));
    let rejections: Vec<_> = composites.flat_map_iter(rejections).collect();
    let count = |reason| rejections.iter().filter(|&&why| why == reason).count();
    // Every congruence holds, so only the sizes stop these.
    let (split, too_little) = (
        count(Rejection::Splits),
        count(Rejection::FactoredPartTooSmall),
    );
    println!("{split} split, and {too_little} have too little factored");
    assert!(split > 100 && split + too_little == rejections.len());
}

#[test]
fn a_sequence_for_each_prime_would_prove_209_and_1189_but_no_one_sequence_does() {
    for n in [209, 1189] {
        let has_witnesses = |set: &&Vec<u64>| {
            set.iter()
                .all(|&q| (0..n).any(|p| is_lucas_witness(p, q, n)))
        };
        let is_enough = |set: &&Vec<u64>| combined(n, &[], set, 0).check_sizes().is_ok();
        let sets = sets_of_factors(n + 1);
        let traps = Vec::from_iter(sets.iter().filter(has_witnesses).filter(is_enough));
        assert!(!traps.is_empty(), "{n}");
        for set in traps {
            assert!(
                (0..n).all(|p| verdict(combined(n, &[], set, p)).is_err()),
                "{n} {set:?}"
            );
        }
    }
}
