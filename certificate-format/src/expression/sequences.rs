//! The values of functions: repunits, cyclotomic numbers, Lucas sequences and their parts.

use super::Arithmetic;
use super::evaluate::{Machine, Outcome, log2, primes_up_to, times};
use super::functions::Function;
use crate::{Number, limits};

/// Every sequence here that grows at all gains half a bit a term.
const LARGEST_INDEX: u64 = 2 * limits::BITS;

/// The nth prime is below this many times n, as far as primes are sieved.
const PRIME_SPACING: u64 = 14;

impl<A: Arithmetic> Machine<'_, A> {
    pub(super) fn call(&mut self, function: Function, arguments: &[Number]) -> Outcome {
        let fibonacci = [1.into(), Number::from(1).negated_if(true)];
        let (last, others) = arguments.split_last().expect("a call has an argument");
        let [p, q] = others.first_chunk().unwrap_or(&fibonacci);
        match function {
            Function::Mersenne => self.power_less_one(&2.into(), index(last, 0)?),
            Function::Repunit => {
                let nines = self.power_less_one(&10.into(), index(last, 0)?)?;
                self.quotient(&nines, &9.into())
            }
            Function::Cyclotomic if last.bits() <= 1 => {
                Err("x in `Phi(n,x)` must not be 0, 1 or -1".into())
            }
            Function::Cyclotomic => {
                let n = index(&arguments[0], 1)?;
                self.primitive_part(n, &prime_factors(n), &|machine, d| {
                    machine.power_less_one(last, d)
                })
            }
            Function::U => Ok(self.lucas(p, q, index(last, 0)?)?.0),
            Function::V => Ok(self.lucas(p, q, index(last, 0)?)?.1),
            Function::PrimitiveU => {
                let n = index(last, 1)?;
                self.primitive_part(n, &prime_factors(n), &|machine, d| {
                    Ok(machine.lucas(p, q, d)?.0)
                })
            }
            // V(d) divides V(n) when n/d is odd.
            Function::PrimitiveV => {
                let n = index(last, 1)?;
                let odd_primes = prime_factors(n >> n.trailing_zeros());
                self.primitive_part(n, &odd_primes, &|machine, d| Ok(machine.lucas(p, q, d)?.1))
            }
            Function::Binomial | Function::Floor(_)
                if arguments.iter().any(Number::is_negative) =>
            {
                Err("the numbers in a binomial or under a floor must not be negative".into())
            }
            Function::Binomial => self.binomial(&arguments[0], last),
            Function::Floor(constant) => {
                let whole = match constant {
                    Some(constant) => self.floor_of_multiple(&arguments[0], constant)?,
                    None => arguments[0].clone(),
                };
                self.admit(log2(&whole))?;
                Self::divided(&whole, last)
            }
            Function::NthPrime => self.nth_prime(last),
            Function::NextPrime => self.next_prime(last),
        }
    }

    fn power_less_one(&mut self, base: &Number, exponent: u64) -> Outcome {
        Ok(self.power(base, &exponent.into())?.minus(1.into()))
    }

    /// ∏ term(n/d)^μ(d) over the products d of distinct `primes`. Taking out one prime at a time
    /// keeps every quotient whole, and no larger than term(n).
    fn primitive_part(
        &mut self,
        n: u64,
        primes: &[u64],
        term: &dyn Fn(&mut Self, u64) -> Outcome,
    ) -> Outcome {
        let Some((prime, others)) = primes.split_first() else {
            return term(self, n);
        };
        let whole = self.primitive_part(n, others, term)?;
        let part = self.primitive_part(n / prime, others, term)?;
        self.quotient(&whole, &part)
    }

    /// (Uₙ, Vₙ), by U₂ₖ = UₖVₖ and U₂ₖ₊₁ = Uₖ₊₁² − QUₖ², where Vₖ = 2Uₖ₊₁ − PUₖ.
    fn lucas(&mut self, p: &Number, q: &Number, n: u64) -> Result<(Number, Number), String> {
        // The roots of x² − Px + Q are at most (|P| + √(P² + 4|Q|))/2, here scaled to fit a double.
        let scale = log2(p).max(log2(q) / 2.0);
        let (small_p, small_q) = ((log2(p) - scale).exp2(), (log2(q) - 2.0 * scale).exp2());
        let root = (small_p + (small_p * small_p + 4.0 * small_q).sqrt()) / 2.0;
        let size = n as f64 * (scale + root.log2());
        // A doubling takes three products where a power's takes one.
        (0..3).try_for_each(|_| self.admit(size))?;

        let times = times::<A>;
        let v = |u: &Number, next: &Number| next.clone().plus(next.clone()).minus(times(p, u));
        let (mut u, mut next) = (Number::default(), Number::from(1));
        for bit in (0..u64::BITS - n.leading_zeros()).rev() {
            let odd = times(&next, &next).minus(times(q, &times(&u, &u)));
            (u, next) = (times(&u, &v(&u, &next)), odd);
            if n >> bit & 1 == 1 {
                let after = times(p, &next).minus(times(q, &u));
                (u, next) = (next, after);
            }
        }
        let v = v(&u, &next);
        Ok((u, v))
    }

    /// n(n − 1)…(n − k + 1), with the primes of k! taken out of the factors first.
    fn binomial(&mut self, n: &Number, k: &Number) -> Outcome {
        let n = n
            .to_u64()
            .ok_or("n in `binomial(n,k)` must be below 2^64")?;
        let Some(k) = k.to_u64().filter(|&k| k <= n).map(|k| k.min(n - k)) else {
            return Ok(Number::default());
        };
        // The result is at least 2^k.
        self.admit(k as f64)?;
        let mut factors: Vec<_> = (0..k).map(|below| n - below).collect();
        for prime in primes_up_to(k as usize) {
            let parts = std::iter::successors(Some(k / prime), |part| Some(part / prime));
            let mut due: u64 = parts.take_while(|&part| part > 0).sum();
            for factor in factors[(n % prime) as usize..]
                .iter_mut()
                .step_by(prime as usize)
            {
                while due > 0 && factor.is_multiple_of(prime) {
                    (*factor, due) = (*factor / prime, due - 1);
                }
            }
        }
        self.product_of(factors.into_iter())
    }

    fn nth_prime(&mut self, n: &Number) -> Outcome {
        let too_far = || format!("`prime(n)` reaches only the primes below {}", limits::BITS);
        if !n.is_negative() && n.to_u64().is_none_or(|n| n > limits::BITS) {
            return Err(too_far());
        }
        let n = index(n, 1)?;
        let bound = (PRIME_SPACING * n).min(limits::BITS);
        self.admit(bound as f64)?;
        let prime = primes_up_to(bound as usize).nth(n as usize - 1);
        prime.map(Number::from).ok_or_else(too_far)
    }

    fn next_prime(&mut self, n: &Number) -> Outcome {
        self.admit_search(n.bits())?;
        let below = if n.is_negative() || n.bits() <= 1 {
            1.into()
        } else {
            n.clone().minus(1.into())
        };
        let prime = A::next_prime(below.limbs()).ok_or(
            "`nextprime` is for `prove` alone, since no certificate shows that a prime is the \
             next: write the number itself",
        )?;
        let prime = Number::from_limbs(false, prime);
        if prime == *n {
            return Err(format!(
                "programs disagree about `nextprime` of a prime, and {} is a probable prime: \
                 write n itself, or `nextprime(n+1)`",
                n.shortened()
            ));
        }
        Ok(prime)
    }
}

fn index(n: &Number, least: u64) -> Result<u64, String> {
    match n.to_u64() {
        Some(n) if (least..=LARGEST_INDEX).contains(&n) => Ok(n),
        Some(LARGEST_INDEX..) | None if !n.is_negative() => Err(limits::number_too_large()),
        _ => Err(format!("the index must be at least {least}")),
    }
}

/// The distinct primes that divide n.
fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    for divisor in 2..=n.isqrt() {
        if n.is_multiple_of(divisor) {
            primes.push(divisor);
        }
        while n.is_multiple_of(divisor) {
            n /= divisor;
        }
    }
    primes.extend((n > 1).then_some(n));
    primes
}
