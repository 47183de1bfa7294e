//! Probable-prime tests of the cofactors.

use ecpp_gpu::SmallPower;
use ecpp_lanes::{Backend, Pause, Power, Stopped, powers};
use rug::Integer;
use rug::integer::IsPrime;
use serde::{Deserialize, Serialize};

use crate::binary::Binary;
use crate::job::{Job, PowerJob};
use crate::proof::is_small;

/// Fermat's test to base 2 of each odd q > 1. A pseudoprime shows itself on the next level, but
/// below 2^64 there is none, so there Baillie and Wagstaff's test decides.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PrimeTest;

impl Job for PrimeTest {
    const NAME: &'static str = "prime-test";
    type Item = Binary;
    type Output = bool;

    fn run(
        &self,
        numbers: &[Binary],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<bool>, Stopped> {
        let backend = backend.at_size(numbers.first().map_or(0, |q| q.significant_bits()));
        let fermat = numbers.iter().map(|Binary(q)| Power {
            base: Integer::from(2),
            exponent: Integer::from(q - 1u32),
            modulus: q,
        });
        let values = numbers
            .iter()
            .zip(powers(backend, &Vec::from_iter(fermat), pause)?);
        Ok(values.map(|(q, value)| self.output(q, value)).collect())
    }
}

impl PowerJob for PrimeTest {
    fn power(&self, Binary(q): &Binary) -> Option<SmallPower> {
        Some(SmallPower {
            base: 2,
            exponent: Integer::from(q - 1u32),
            modulus: q.clone(),
        })
    }

    fn output(&self, q: &Binary, value: Integer) -> bool {
        value == 1 && (!is_small(q) || q.is_probably_prime(24) != IsPrime::No)
    }
}
