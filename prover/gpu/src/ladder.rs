//! Ladders, and their form on a device. Like a power, each is run modulo n·m, and checked modulo m.

use rug::Integer;

use crate::opencl::Load;
use crate::power::{Flaw, Modulus, PLANTED, words};
use crate::shape::Shape;

/// A reduction takes about as long as a square does, and as so many terms.
const TERMS_A_SQUARE: f64 = 8.0;
/// The registers that `ladder.cl` keeps for the modulus.
const RESERVED: usize = 2;

/// A program that does one of two rungs for each bit of a scalar, from the top.
#[derive(Clone, Debug)]
pub struct Ladder {
    /// Odd, and above 1.
    pub modulus: Integer,
    /// Their first values.
    pub registers: Vec<Integer>,
    /// For a clear bit, and for a set one.
    pub rungs: [Vec<Sum>; 2],
    pub scalar: Integer,
}

/// Sets a register to a sum of products, after all of them are read.
#[derive(Clone, Debug)]
pub struct Sum {
    pub target: usize,
    /// At least one: a weight, and two registers. The squares of the weights should add up to a few
    /// hundred at most, or the digits will overflow.
    pub terms: Vec<(i32, usize, usize)>,
}

impl Ladder {
    /// About how many squares take as long as a rung of so many sums and terms.
    pub fn squares_a_rung(sums: f64, terms: f64) -> f64 {
        sums + terms / TERMS_A_SQUARE
    }

    /// The last values of the registers modulo m.
    fn planted_values(&self) -> Vec<u32> {
        let mut values = Vec::from_iter(self.registers.iter().map(|x| x.mod_u(PLANTED)));
        for bit in (0..self.scalar.significant_bits()).rev() {
            for Sum { target, terms } in &self.rungs[usize::from(self.scalar.get_bit(bit))] {
                let term = |&(weight, left, right): &(i32, usize, usize)| {
                    let product = u64::from(values[left]) * u64::from(values[right]);
                    i64::from(weight) * (product % u64::from(PLANTED)) as i64
                };
                let sum: i64 = terms.iter().map(term).sum();
                values[*target] = sum.rem_euclid(PLANTED.into()) as u32;
            }
        }
        values
    }
}

/// A ladder that is partly climbed.
pub(crate) struct Climb {
    modulus: Modulus,
    /// Those of the modulus and of all the registers.
    pub digits: Vec<i32>,
    /// As the terms of `ladder.cl`.
    rungs: [Vec<[i32; 4]>; 2],
    squares_a_rung: f64,
    scalar: Vec<i32>,
    pub bits_left: u32,
    pub is_doubted: bool,
    planted_values: Vec<u32>,
}

impl Climb {
    /// `None` if the shape cannot take its modulus.
    pub fn new(ladder: &Ladder, shape: Shape) -> Option<Self> {
        let modulus = Modulus::new(&ladder.modulus, shape)?;
        let registers = ladder.registers.iter().map(|x| modulus.digits_of(x, shape));
        let digits = Vec::from_iter([modulus.digits.clone()].into_iter().chain(registers)).concat();
        let register = |index: usize| {
            assert!(index < ladder.registers.len(), "a rung names no register");
            (RESERVED + index) as i32
        };
        let encode = |sum: &Sum| {
            let term = |&(weight, left, right): &_| [weight, register(left), register(right), -1];
            let mut terms = Vec::from_iter(sum.terms.iter().map(term));
            terms.last_mut().expect("a sum has a term")[3] = register(sum.target);
            terms
        };
        let rungs =
            (ladder.rungs.each_ref()).map(|rung| Vec::from_iter(rung.iter().flat_map(encode)));
        let sums = ladder.rungs[0].len() + ladder.rungs[1].len();
        let terms = rungs[0].len() + rungs[1].len();
        let bits_left = ladder.scalar.significant_bits();
        Some(Self {
            modulus,
            digits,
            rungs,
            squares_a_rung: Ladder::squares_a_rung(sums as f64, terms as f64) / 2.0,
            scalar: words(&ladder.scalar, bits_left),
            bits_left,
            is_doubted: false,
            planted_values: ladder.planted_values(),
        })
    }

    /// How many bits it does in the time of so many squares: at least one.
    pub fn bits_in(&self, squares: f64) -> u32 {
        (squares / self.squares_a_rung).ceil().max(1.0) as u32
    }

    /// Adds a work-group for it, whose slices take the time of so many squares.
    pub fn add_to(&self, load: &mut Load, squares: f64, shape: Shape) {
        let [plans, terms, scalars] = &mut load.tables;
        let (first, [clear, set]) = (terms.len() / 4, self.rungs.each_ref().map(Vec::len));
        let plan = [
            load.digits.len() / shape.digits(),
            self.digits.len() / shape.digits(),
            first,
            first + clear,
            first + clear + set,
            scalars.len(),
            self.bits_left as usize,
            self.bits_in(squares) as usize,
        ];
        plans.extend(plan.map(|entry| entry as i32));
        terms.extend(self.rungs.iter().flatten().flatten());
        scalars.extend(&self.scalar);
        load.digits.extend(&self.digits);
        load.groups += 1;
    }

    /// The registers modulo n, at the top. Long sums come near to a wrong rounding all the time, so a
    /// doubt only excuses an error.
    pub fn values(&self, shape: Shape) -> Result<Vec<Integer>, Flaw> {
        let registers = self.digits.chunks(shape.digits()).skip(RESERVED);
        let value = |(digits, known): (_, &u32)| self.modulus.checked(digits, *known, shape);
        match registers.zip(&self.planted_values).map(value).collect() {
            Some(values) => Ok(values),
            None if self.is_doubted => Err(Flaw::Doubted),
            None => Err(Flaw::Wrong),
        }
    }
}
