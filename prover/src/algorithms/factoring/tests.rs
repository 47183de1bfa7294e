//! Planted factors. `gp` finds primes where the starting element's order is a product of small
//! primes and a chosen one, just inside or just outside a bound.

use super::*;
use crate::testing::gp;

const SEED: u64 = 0;
const GROUP_METHODS: [Method; 3] = [Method::PMinusOne, Method::PPlusOne, Method::Ecm];

/// A prime above `start` where the order is `largest` times prime powers up to 50.
fn planted(method: Method, largest: u32, start: u32) -> Integer {
    let (numerator, denominator) = p_plus_one::STARTS[0];
    let order = match method {
        Method::PMinusOne => format!("znorder(Mod({}, p))", p_minus_one::BASE),
        Method::PPlusOne => format!(
            "f = Mod(1, p) * (x^2 - {numerator}/{denominator} * x + 1);
             if(polisirreducible(f), fforder(ffgen(f)), 1)"
        ),
        _ => format!(
            "u = Mod({0}^2 - 5, p); v = 4 * {0}; X = u^3 / v^3;
             A = (v - u)^3 * (3 * u + v) / (4 * u^3 * v) - 2; B = X^3 + A * X^2 + X;
             ellorder(ellinit([0, A * B, 0, B^2, 0]), [X * B, B^2])",
            ecm::sigma(SEED)
        ),
    };
    let script = format!(
        "{{order(p) = {order}}};
         {{forprime(p = {start}, , o = order(p);
            if(o % {largest} == 0 && lcm([1..50]) % (o / {largest}) == 0, print(p); break))}}"
    );
    gp(&script).swap_remove(0).swap_remove(0)
}

fn large_prime() -> Integer {
    (Integer::from(1) << 300u32).next_prime()
}

/// The result, which is the same on every back end and in every lane.
fn strip(method: Method, b1: u32, b2: u32, q: &Integer) -> Option<Integer> {
    let job = Stripping {
        method,
        bounds: Bounds { b1, b2 },
        seed: SEED,
    };
    let batch = vec![q.clone(); 9];
    let batch = Vec::from_iter(batch.into_iter().map(Binary));
    let run = |backend| {
        let shorter = ecpp_lanes::to_the_end(|pause| job.run(&batch, backend, pause));
        shorter.into_iter().map(|q| Some(q?.0))
    };
    let mut results: Vec<_> = Backend::available().into_iter().flat_map(run).collect();
    results.dedup();
    assert_eq!(results.len(), 1);
    results.swap_remove(0)
}

#[test]
fn stage_one_reaches_b1_and_no_further() {
    for method in GROUP_METHODS {
        let q = large_prime() * planted(method, 211, 100_000);
        assert_eq!(strip(method, 211, 0, &q), Some(large_prime()), "{method:?}");
        assert_eq!(strip(method, 210, 0, &q), None, "{method:?}");
    }
}

#[test]
fn stage_two_runs_from_b1_to_b2_and_no_further() {
    for method in GROUP_METHODS {
        // Each of these primes is below its giant step, so no smaller one shares its term.
        for prime in [173, 2029] {
            let q = large_prime() * planted(method, prime, 100_000);
            assert_eq!(
                strip(method, 172, prime, &q),
                Some(large_prime()),
                "{method:?}"
            );
            assert_eq!(strip(method, 172, prime - 1, &q), None, "{method:?}");
        }
    }
}

#[test]
fn a_prime_power_goes_in_full() {
    for method in GROUP_METHODS {
        let p = planted(method, 211, 100_000);
        let q = large_prime() * &p * &p * &p;
        assert_eq!(strip(method, 100, 1000, &q), Some(large_prime()));
    }
}

#[test]
fn factors_found_together_are_separated() {
    for method in GROUP_METHODS {
        for (first, second) in [(53, 97), (97, 601), (211, 601)] {
            let (small, large) = (
                planted(method, first, 100_000),
                planted(method, second, 900_000),
            );
            assert_eq!(
                strip(method, 100, 1000, &(small * &large)),
                Some(large.clone())
            );
            assert_eq!(strip(method, 100, 1000, &large), None);
        }
    }
    let q = Integer::from(10_007 * 100_003);
    assert_eq!(strip(Method::Rho, 1 << 13, 0, &q), Some(100_003.into()));
}

#[test]
fn rho_finds_a_factor_in_the_round_that_closes_its_cycle() {
    for p in [1_000_003u64, 16_777_259, 134_217_757] {
        let walk: Vec<u64> = std::iter::successors(Some(2), |x| Some((x * x + 1) % p))
            .take(1 << 18)
            .collect();
        let closes = |r: &usize| walk[3 * r - 1..4 * r - 1].contains(&walk[2 * r - 2]);
        let steps = 4 * (0..).map(|k| 1 << k).find(closes).unwrap() as u32;
        let q = large_prime() * p;
        assert_eq!(strip(Method::Rho, steps, 0, &q), Some(large_prime()));
        assert_eq!(strip(Method::Rho, steps - 1, 0, &q), None);
    }
}
