//! The tests that a number passes before a proof is tried: trial division, Miller–Rabin to base
//! 2 and a strong Lucas test. No composite is known to pass them, and none below 2^64 does.

use ecpp_lanes::{Backend, Pause, Power, Ring, Stopped, powers, to_the_end};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algorithms::modular::{jacobi, lucas_v, product, search_limit};
use crate::algorithms::small_primes::primes_up_to;
use crate::binary::Binary;
use crate::job::Job;
use crate::not_prime::{NotPrime, Reason};

/// So many squarings pass between two looks at their result.
const STRETCH: u32 = 128;

pub(crate) fn screen(
    n: &Integer,
    backend: Backend,
    pause: &Pause,
) -> Result<Result<(), NotPrime>, Stopped> {
    let job = Screening { n: n.clone() };
    // The Lucas test is the dearer, and few composites get that far.
    job.judge(|tests| match job.run(&tests[..1], backend, pause)?[..] {
        [true] => Ok([vec![true], job.run(&tests[1..], backend, pause)?].concat()),
        _ => Ok(vec![false]),
    })
}

/// Whether each number passes all the tests. Fermat's alone would pass every Φₖ(2).
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Primality;

impl Job for Primality {
    const NAME: &'static str = "primality";
    type Item = Binary;
    type Output = bool;

    fn run(
        &self,
        numbers: &[Binary],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<bool>, Stopped> {
        let passes = |n: &Binary| Ok(screen(&n.0, backend, pause)?.is_ok());
        numbers.iter().map(passes).collect()
    }
}

/// Whether n passes each test.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Screening {
    #[serde(with = "crate::binary")]
    pub n: Integer,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Test {
    MillerRabin,
    /// With P² − 4 a non-residue.
    Lucas {
        p: u32,
    },
}

impl Job for Screening {
    const NAME: &'static str = "screening";
    type Item = Test;
    type Output = bool;

    fn run(&self, tests: &[Test], backend: Backend, pause: &Pause) -> Result<Vec<bool>, Stopped> {
        let n = &self.n;
        let passes = |test: &Test| match *test {
            Test::MillerRabin => miller_rabin(n, backend, pause),
            Test::Lucas { p } => strong_lucas(n, p, backend, pause),
        };
        tests.iter().map(passes).collect()
    }
}

impl Screening {
    /// The verdict, with the long tests left to `run`.
    pub fn judge<E>(
        &self,
        run: impl FnOnce(&[Test]) -> Result<Vec<bool>, E>,
    ) -> Result<Result<(), NotPrime>, E> {
        let (n, refuse) = (&self.n, |reason| Ok(Err(NotPrime(reason))));
        if *n < 2 {
            return refuse(Reason::BelowTwo);
        }
        // A few percent of the cost of the two tests.
        let limit = (n.significant_bits().saturating_pow(2) / 128).clamp(1 << 10, 1 << 22);
        match (primes_up_to(limit).into_iter()).find(|&p| n.is_divisible_u(p)) {
            Some(p) if *n == p => return Ok(Ok(())),
            Some(p) => return refuse(Reason::Factor(p.into())),
            None if n.is_perfect_square() => return refuse(Reason::SquareOf(n.clone().sqrt())),
            None => {}
        }
        let is_inert = |p: &u32| jacobi(i64::from(*p).pow(2) - 4, n) == -1;
        let lucas = (3..search_limit(n))
            .find(is_inert)
            .map(|p| Test::Lucas { p });
        let tests = Vec::from_iter([Test::MillerRabin].into_iter().chain(lucas));
        let passes_in_gmp = |p| to_the_end(|pause| strong_lucas(n, p, Backend::exact(), pause));
        match tests.iter().zip(run(&tests)?).find(|(_, passed)| !passed) {
            Some((Test::MillerRabin, _)) => refuse(Reason::MillerRabin),
            // The verifier cannot confirm this one, so GMP does.
            Some((&Test::Lucas { p }, _)) if !passes_in_gmp(p) => refuse(Reason::Lucas { p }),
            _ => Ok(Ok(())),
        }
    }
}

fn miller_rabin(n: &Integer, backend: Backend, pause: &Pause) -> Result<bool, Stopped> {
    let minus_one = Integer::from(n - 1);
    let (exponent, twos) = minus_one.clone().remove_factor(&Integer::from(2));
    let (base, modulus) = (2.into(), n);
    let power = Power {
        base,
        exponent,
        modulus,
    };
    let value = powers(backend, &[power], pause)?.swap_remove(0);
    Ok(value == 1 || orbit_meets(&minus_one, value, 0, twos, n, backend, pause)?)
}

/// With n + 1 = 2^e·k, a prime has V_k = ±2, or a zero among
/// V_k, V_2k, …, V_((n+1)/4).
fn strong_lucas(n: &Integer, p: u32, backend: Backend, pause: &Pause) -> Result<bool, Stopped> {
    let (odd, twos) = Integer::from(n + 1).remove_factor(&Integer::from(2));
    let value = lucas_v(backend, &p.into(), &odd, n, pause)?;
    Ok(value == 2
        || value == Integer::from(n - 2)
        || orbit_meets(&Integer::ZERO, value, 2, twos - 1, n, backend, pause)?)
}

/// Whether the target is among the first `count` values of x ↦ x² − c modulo n. It is −1 for c = 0
/// and 0 for c = 2, so every value after it has x² − c = 1 + c/2, and a long orbit can go in stretches.
fn orbit_meets(
    target: &Integer,
    mut x: Integer,
    c: i32,
    mut count: u32,
    n: &Integer,
    backend: Backend,
    pause: &Pause,
) -> Result<bool, Stopped> {
    let next = |x: &Integer| (product(x, x, n) - c).modulo(n);
    if count > STRETCH {
        let ring = Ring::new(backend, [n]);
        let (mut ahead, constant) = (ring.residue([&x]), ring.constant(c));
        while count > STRETCH {
            pause.ask()?;
            for _ in 0..STRETCH {
                ring.square(&mut ahead);
                ring.subtract(&mut ahead, &constant);
            }
            let value = ring.integers(&ahead).swap_remove(0);
            if next(&value) == 1 + c / 2 {
                count = STRETCH + 1;
                break;
            }
            (x, count) = (value, count - STRETCH);
        }
    }
    let orbit = std::iter::successors(Some(x), |x| Some(next(x)));
    Ok(orbit.take(count as usize).any(|x| x == *target))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::small_primes::is_small_prime;

    fn reason(n: impl Into<Integer>) -> Option<Reason> {
        to_the_end(|pause| screen(&n.into(), Backend::fastest(), pause))
            .err()
            .map(|e| e.0)
    }

    #[test]
    fn agrees_with_trial_division() {
        for n in (0..3000).chain(4_000_000_000..4_000_003_000) {
            assert_eq!(reason(n).is_none(), is_small_prime(n), "{n}");
        }
    }

    #[test]
    fn a_long_orbit_meets_its_target_at_any_place_and_no_sooner() {
        // The powers of a non-residue modulo 3·2^408 + 1, and the Lucas–Lehmer test of 2^521 − 1.
        let proth = (Integer::from(3) << 408u32) + 1u32;
        let base = crate::algorithms::modular::non_residue(&proth)
            .unwrap()
            .pow(3);
        for (n, mut x, c, length) in [
            (proth, Integer::from(base), 0, 408),
            ((Integer::from(1) << 521u32) - 1u32, 4.into(), 2, 520),
        ] {
            let target = Integer::from(c / 2 - 1).modulo(&n);
            for left in (1..=length).rev() {
                let meets = |count| {
                    to_the_end(|pause| {
                        orbit_meets(&target, x.clone(), c, count, &n, Backend::fastest(), pause)
                    })
                };
                assert!(
                    meets(left) && meets(left + 300) && !meets(left - 1),
                    "{left}"
                );
                x = (x.square() - c).modulo(&n);
            }
        }
    }

    #[test]
    fn each_test_catches_what_the_earlier_ones_miss() {
        assert_eq!(reason(-7), Some(Reason::BelowTwo));
        assert_eq!(reason(91), Some(Reason::Factor(7.into())));
        assert_eq!(reason(1093 * 1093), Some(Reason::SquareOf(1093.into())));
        assert_eq!(reason(1031 * 1033), Some(Reason::MillerRabin));
        let pseudoprime = reason(3_825_123_056_546_413_051u64);
        assert!(matches!(pseudoprime, Some(Reason::Lucas { .. })));
    }
}
