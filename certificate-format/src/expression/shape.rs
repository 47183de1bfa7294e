//! What the way a number is written tells of its neighbours.

use super::evaluate::Machine;
use super::functions::Function;
use super::{Arithmetic, Expression, Operation};
use crate::Number;

/// The parts of an expression from which factors of its value ± 1 may follow. They are only clues.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// The operands of its products and the bases of its powers.
    pub factors: Vec<Number>,
    /// Its powers, and the terms of sequences that it names.
    pub terms: Vec<Term>,
}

/// A term of the Lucas sequences with parameters P and Q, or the primitive part of one.
///
/// The powers of b belong to P = b + 1 and Q = b, whose U is (bⁿ − 1)/(b − 1).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// P.
    pub p: Number,
    /// Q.
    pub q: Number,
    /// n.
    pub index: u32,
}

impl Expression {
    /// The shape, as far as the expression can be evaluated. That of `nextprime(n)` is empty.
    #[doc(hidden)] // For the prover.
    pub fn shape<A: Arithmetic>(&self) -> Shape {
        let operations = || self.program.iter().map(|step| &step.operation);
        let (mut shape, mut machine) = (Shape::default(), Machine::<A>::new(None));
        if let Some(Operation::Call(Function::NextPrime, _)) = operations().next_back() {
            return shape;
        }
        for operation in operations() {
            let count = match *operation {
                Operation::Multiply | Operation::Power | Operation::Shift => 2,
                Operation::Call(_, arguments) => arguments,
                _ => 0,
            };
            let mut operands = Vec::from_iter((0..count).map(|_| machine.pop()));
            operands.reverse();
            shape.note(operation, &operands);
            let mut again = (operands.into_iter().map(Operation::Push)).chain([operation.clone()]);
            if again.any(|operation| machine.run(&operation).is_err()) {
                break;
            }
        }
        shape
    }
}

impl Shape {
    fn note(&mut self, operation: &Operation, operands: &[Number]) {
        use Function::{Cyclotomic, Mersenne, PrimitiveU, PrimitiveV, Repunit, U, V};
        match (operation, operands) {
            (Operation::Multiply, _) => self.factors.extend_from_slice(operands),
            (Operation::Shift, [factor, index]) => {
                self.factors.push(factor.clone());
                self.power(&2.into(), index);
            }
            (Operation::Power, [base, index]) | (Operation::Call(Cyclotomic, _), [index, base]) => {
                self.power(base, index);
            }
            (Operation::Call(Mersenne, _), [index]) => self.power(&2.into(), index),
            (Operation::Call(Repunit, _), [index]) => self.power(&10.into(), index),
            (Operation::Call(U | V | PrimitiveU | PrimitiveV, _), [index]) => {
                self.term(1.into(), Number::from(1).negated_if(true), index);
            }
            (Operation::Call(U | V | PrimitiveU | PrimitiveV, _), [p, q, index]) => {
                self.term(p.clone(), q.clone(), index);
            }
            _ => {}
        }
    }

    fn power(&mut self, base: &Number, index: &Number) {
        self.factors.push(base.clone());
        self.term(base.clone().plus(1.into()), base.clone(), index);
    }

    fn term(&mut self, p: Number, q: Number, index: &Number) {
        let index = index.to_u64().and_then(|index| index.try_into().ok());
        self.terms.extend(index.map(|index| Term { p, q, index }));
    }
}
