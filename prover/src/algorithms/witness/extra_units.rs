//! The six twists for the discriminant −3 and the four for −4, told apart by a character.
//!
//! The trace of y² = x³ + c is congruent modulo n to that of y² = x³ + 1 times c^((n−1)/6); the
//! trace of y² = x³ − cx to that of y² = x³ − x times c^((n−1)/4). Those two curves are known by
//! their torsion: each is the only twist whose order is a multiple of 12, or of 8.

use ecpp_lanes::{Backend, Pause, Power, Stopped, powers};
use rug::Integer;

use crate::algorithms::cornacchia::all_traces;
use crate::algorithms::modular::{product, search_limit};
use crate::algorithms::small_primes::is_small_prime;
use crate::proof::Curve;

/// The curve with this trace, for d = 3 or 4.
pub(super) fn curve(
    backend: Backend,
    d: u32,
    trace: &Integer,
    n: &Integer,
    pause: &Pause,
) -> Result<Option<Curve>, Stopped> {
    let (units, torsion) = if d == 3 { (6, 12) } else { (4, 8) };
    let has_torsion = |t: &Integer| (Integer::from(n - t) + 1u32).is_divisible_u(torsion);
    let Some(reference) = all_traces(n, d, trace.clone())
        .into_iter()
        .find(has_torsion)
    else {
        return Ok(None);
    };
    // Each c met so far, with its trace modulo n. They form a group, as the character does.
    let mut twists = vec![(Integer::from(1), reference.modulo(n))];
    let mut primes = (2..search_limit(n)).filter(|&p| is_small_prime(p));
    loop {
        if let Some((c, _)) = twists.iter().find(|(_, t)| t.is_congruent(trace, n)) {
            let (a, b) = match d {
                3 => (Integer::new(), c.clone() % n),
                _ => ((-c.clone()).modulo(n), Integer::new()),
            };
            return Ok(Some(Curve::Coefficients { a, b }));
        }
        let character = |p: u32| Power {
            base: p.into(),
            exponent: Integer::from(n / units),
            modulus: n,
        };
        let batch: Vec<Power> = primes
            .by_ref()
            .take(backend.lanes())
            .map(character)
            .collect();
        for (power, value) in batch.iter().zip(powers(backend, &batch, pause)?) {
            let mut index = 0;
            while index < twists.len() && twists.len() <= units as usize {
                let (c, t) = &twists[index];
                let next = (Integer::from(c * &power.base), product(t, &value, n));
                if twists.iter().all(|(_, t)| *t != next.1) {
                    twists.push(next);
                }
                index += 1;
            }
        }
        if batch.is_empty() || twists.len() > units as usize {
            return Ok(None);
        }
    }
}
