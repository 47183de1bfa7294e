//! A stack machine that knows the size of each result before it computes it.

use std::marker::PhantomData;

use super::{Arithmetic, Budget, Operation};
use crate::number::limbs::BINARY;
use crate::{Number, limits};

pub(super) type Outcome = Result<Number, String>;

pub(super) struct Machine<'a, A> {
    stack: Vec<Number>,
    /// Bits spent of [`limits::WORK`].
    work: f64,
    /// The sum of the squares of the sizes from which primes were sought.
    searched: u64,
    shared: Option<&'a mut Budget>,
    arithmetic: PhantomData<A>,
}

impl<'a, A: Arithmetic> Machine<'a, A> {
    pub(super) fn new(shared: Option<&'a mut Budget>) -> Self {
        Self {
            stack: Vec::new(),
            work: 0.0,
            searched: 0,
            shared,
            arithmetic: PhantomData,
        }
    }

    pub(super) fn pop(&mut self) -> Number {
        self.stack
            .pop()
            .expect("the grammar gives every operator its operands")
    }

    pub(super) fn run(&mut self, operation: &Operation) -> Result<(), String> {
        let result = match *operation {
            Operation::Push(ref number) => number.clone(),
            Operation::Negate => self.pop().negated_if(true),
            Operation::Add => self.pop().plus(self.pop()),
            Operation::Subtract => self.pop().negated_if(true).plus(self.pop()),
            Operation::Multiply => self.binary(Self::product)?,
            Operation::Divide => self.binary(Self::quotient)?,
            Operation::Remainder => self.binary(Self::remainder)?,
            Operation::Power => self.binary(Self::power)?,
            Operation::Shift => {
                let count = self.pop();
                let (factor, number) = (self.power(&2.into(), &count)?, self.pop());
                self.product(&number, &factor)?
            }
            Operation::Call(function, arguments) => {
                let arguments = self.stack.split_off(self.stack.len() - arguments);
                self.call(function, &arguments)?
            }
            Operation::Factorial { stride } => self.factorial(stride)?,
            Operation::Primorial => self.primorial()?,
        };
        if result.bits() > limits::BITS {
            return Err(limits::number_too_large());
        }
        self.stack.push(result);
        Ok(())
    }

    fn binary(&mut self, operation: fn(&mut Self, &Number, &Number) -> Outcome) -> Outcome {
        let (right, left) = (self.pop(), self.pop());
        operation(self, &left, &right)
    }

    /// Allows an operation on a number of about 2^`size`. The exact test comes after it.
    pub(super) fn admit(&mut self, size: f64) -> Result<(), String> {
        if size > limits::BITS as f64 + 1.0 {
            return Err(limits::number_too_large());
        }
        self.work += size;
        if self.work > limits::WORK as f64 {
            return Err(limits::exceeded(
                limits::WORK,
                "bits in all intermediate results",
            ));
        }
        let shared = self.shared.as_mut();
        shared.map_or(Ok(()), |budget| budget.draw(size))
    }

    /// Allows the search for a prime of this many bits.
    pub(super) fn admit_search(&mut self, bits: u64) -> Result<(), String> {
        self.searched += bits * bits;
        if self.searched > limits::NEXT_PRIME_BITS.pow(2) {
            let units = "bits for `nextprime`";
            return Err(limits::exceeded(limits::NEXT_PRIME_BITS, units));
        }
        Ok(())
    }

    fn product(&mut self, a: &Number, b: &Number) -> Outcome {
        self.admit(log2(a) + log2(b))?;
        Ok(times::<A>(a, b))
    }

    pub(super) fn quotient(&mut self, a: &Number, b: &Number) -> Outcome {
        self.admit(log2(a))?;
        let magnitude = match (a.limbs(), b.limbs()) {
            (_, []) => return Err("division by zero".into()),
            ([], _) => Vec::new(),
            (a, b) => A::divide_exactly(a, b).ok_or("the division is not exact")?,
        };
        Ok(Number::from_limbs(
            a.is_negative() != b.is_negative(),
            magnitude,
        ))
    }

    fn remainder(&mut self, a: &Number, b: &Number) -> Outcome {
        if a.is_negative() || b.is_negative() {
            return Err("programs disagree about `%` with a negative number".into());
        }
        self.admit(log2(a))?;
        Ok(a.clone().minus(times::<A>(&Self::divided(a, b)?, b)))
    }

    /// ⌊|a|/|b|⌋
    pub(super) fn divided(a: &Number, b: &Number) -> Outcome {
        let magnitude = match (a.limbs(), b.limbs()) {
            (_, []) => return Err("division by zero".into()),
            ([], _) => Vec::new(),
            (a, b) => A::divide(a, b).ok_or("this program has no `%` and no `floor`")?,
        };
        Ok(Number::from_limbs(false, magnitude))
    }

    pub(super) fn power(&mut self, base: &Number, exponent: &Number) -> Outcome {
        if exponent.is_negative() {
            return Err("the exponent is negative".into());
        }
        let exponent = match *exponent.limbs() {
            [] => return Ok(1.into()),
            // The powers of 0, 1 and −1 depend only on the exponent's parity.
            [low, ..] if base.bits() <= 1 => 2 - low % 2,
            [exponent] => exponent,
            _ => return Err(limits::number_too_large()),
        };
        self.admit(log2(base) * exponent as f64)?;
        let mut power = base.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = times::<A>(&power, &power);
            if exponent >> bit & 1 == 1 {
                power = times::<A>(&power, base);
            }
        }
        Ok(power)
    }

    fn factorial(&mut self, stride: usize) -> Outcome {
        let n = self.pop_argument("factorial")?;
        self.product_of((1..=n).rev().step_by(stride))
    }

    fn primorial(&mut self) -> Outcome {
        let n = self.pop_argument("primorial")?;
        // n# > 2^n from n = 29 on.
        if n > limits::BITS {
            return Err(limits::number_too_large());
        }
        self.product_of(primes_up_to(n as usize))
    }

    fn pop_argument(&mut self, function: &str) -> Result<u64, String> {
        let n = self.pop();
        if n.is_negative() {
            return Err(format!("a negative number has no {function}"));
        }
        n.to_u64().ok_or_else(limits::number_too_large)
    }

    /// Stops drawing factors as soon as their product is too large.
    pub(super) fn product_of(&mut self, factors: impl Iterator<Item = u64>) -> Outcome {
        let (mut drawn, mut size) = (Vec::new(), 0.0);
        for factor in factors {
            drawn.push(factor);
            size += (factor as f64).log2();
            if size > limits::BITS as f64 + 1.0 {
                break;
            }
        }
        self.admit(size)?;
        Ok(product_tree::<A>(&drawn))
    }
}

/// log₂|n|, never too large by more than rounding; 0 for n = 0.
pub(super) fn log2(n: &Number) -> f64 {
    match *n.limbs() {
        [] => 0.0,
        [only] => (only as f64).log2(),
        [ref lower @ .., next, top] => {
            (top as f64 * BINARY as f64 + next as f64).log2() + 64.0 * lower.len() as f64
        }
    }
}

pub(super) fn times<A: Arithmetic>(a: &Number, b: &Number) -> Number {
    if a.limbs().is_empty() || b.limbs().is_empty() {
        return Number::default();
    }
    Number::from_limbs(
        a.is_negative() != b.is_negative(),
        A::multiply(a.limbs(), b.limbs()),
    )
}

fn product_tree<A: Arithmetic>(factors: &[u64]) -> Number {
    match *factors {
        [] => 1.into(),
        [only] => only.into(),
        _ => {
            let (left, right) = factors.split_at(factors.len() / 2);
            times::<A>(&product_tree::<A>(left), &product_tree::<A>(right))
        }
    }
}

/// The sieve of Eratosthenes.
pub(super) fn primes_up_to(n: usize) -> impl Iterator<Item = u64> {
    let mut is_composite = vec![false; n + 1];
    for p in 2..=n.isqrt() {
        if !is_composite[p] {
            is_composite[p * p..]
                .iter_mut()
                .step_by(p)
                .for_each(|multiple| *multiple = true);
        }
    }
    (2..=n)
        .filter(move |&k| !is_composite[k])
        .map(|prime| prime as u64)
}
