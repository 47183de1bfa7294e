//! Random numbers never need the exact product, and numbers made to need it get it.

use rug::rand::RandState;

use super::*;
use crate::Backend;
use crate::roundings::Roundings;
use crate::shape::Layout;

/// Moduli of one size, and their transforms.
struct Case {
    fourier: Fourier,
    moduli: Vec<Integer>,
    length: usize,
}

impl Case {
    /// One for each vector back end, with moduli that fill the shape.
    fn all(shape: &Shape, mut draw: impl FnMut(u32) -> Integer) -> Vec<Self> {
        let bits = shape.bits() - MARGIN_BITS;
        let x = Integer::from(1) << (shape.bits() / 2);
        let radix = x.clone().square() + x + 1u32;
        let case = |kernel: &'static dyn Kernel| {
            (kernel.fourier(bits)).filter(|transforms| transforms.layout() == shape.layout)?;
            let top = Integer::from(1) << (bits - 3);
            let draws = std::iter::repeat_with(|| draw(bits - 3) | &top | 1u32);
            let units = draws.filter(|n| n.clone().gcd(&radix) == 1);
            let moduli = Vec::from_iter(units.take(kernel.lanes()));
            let length = bits.div_ceil(kernel.limb_bits()) as usize;
            Some(Self {
                fourier: Fourier::new(kernel, &moduli, length, bits)?,
                moduli,
                length,
            })
        };
        let kernels =
            |Backend { kernel, .. }| [kernel, kernel.lone()].into_iter().take(kernel.lanes());
        let kernels = Backend::testable().into_iter().flat_map(kernels);
        kernels.filter_map(case).collect()
    }

    /// Checks a² + cd, and returns what the transforms saw.
    fn check(&self, operands: [&[Integer]; 3]) -> Roundings {
        let Self {
            fourier, length, ..
        } = self;
        let [a, c, d] = operands.map(|numbers| interleave(fourier.kernel, *length, numbers));
        let (terms, scratch) = ([[&a[..], &a], [&c, &d]], &mut fourier.scratch());
        let (mut columns, mut result) = (a.clone(), a.clone());
        let roundings =
            (fourier.transforms).reduce(&mut columns, &terms, &fourier.modulus, scratch);
        fourier.reduce(&mut columns, &terms, scratch);
        fourier.kernel.narrow(&mut result, &columns);
        for (lane, n) in self.moduli.iter().enumerate() {
            let [a, c, d] = operands.map(|numbers| &numbers[lane]);
            let sum = a.clone().square() + c * d;
            let added = deinterleave(fourier.kernel, &result, lane) * &fourier.radix - sum;
            let (m, remainder) = added.div_rem(n.clone());
            assert!(remainder == 0 && m >= 0 && m < fourier.radix.clone() * 2);
        }
        let mut idle = self.moduli.len()..fourier.kernel.lanes();
        assert!(idle.all(|lane| deinterleave(fourier.kernel, &result, lane) == 0));
        roundings
    }
}

fn below(bits: u32, random: &mut RandState) -> Integer {
    Integer::random_bits(bits, random).into()
}

/// A short pattern, repeated over a stretch. The period is often a whole number of digits.
fn patterned(bits: u32, shape: &Shape, random: &mut RandState) -> Integer {
    let period = [
        1 + random.below(70),
        (1 + random.below(3)) * shape.digit_bits,
    ];
    let period = period[random.below(2) as usize];
    let ones = (Integer::from(1) << bits) / ((Integer::from(1) << period) - 1u32);
    let (kept, shift) = (
        bits >> random.below(4),
        random.below(bits) * random.below(2),
    );
    let stretch = (ones * below(period, random)).keep_bits(kept) << shift;
    (stretch + random.below(1000)).keep_bits(bits)
}

/// Every `step`-th shape up to 40,000 bits and then a few far larger, `count` for each layout.
fn shapes(step: usize, count: usize) -> impl Iterator<Item = &'static Shape> {
    let layouts = [(1, 16), (1, 32), (2, 16), (2, 32), (4, 16), (8, 32)];
    layouts.into_iter().flat_map(move |(spread, registers)| {
        let holding = move |bits| Shape::holding(bits, Layout { spread, registers });
        let next = move |shape: &&Shape| Some(holding(shape.bits() + 1));
        let all = std::iter::successors(Some(holding(1900)), next);
        let large = [100_000, 270_000, 530_000, 1_000_000].map(holding);
        let all = all.take_while(|shape| shape.bits() < 40_000).chain(large);
        all.step_by(step).take(count)
    })
}

#[test]
fn random_numbers_round_with_room_to_spare() {
    let random = &mut RandState::new();
    for shape in shapes(1, usize::MAX) {
        for case in Case::all(shape, |bits| below(bits, random)) {
            let mut draw = |_| below(case.fourier.bits() - 1, random);
            let [a, c, d] = [(); 3].map(|()| Vec::from_iter(case.moduli.iter().map(&mut draw)));
            let roundings = case.check([&a, &c, &d]);
            assert!(roundings.are_trusted(), "{roundings:?} at {}", shape.points);
        }
    }
}

#[test]
fn a_stretch_of_a_power_is_right_whenever_it_is_trusted() {
    let (random, mut doubted) = (&mut RandState::new(), 0);
    let factors = [[3, 1, 2, 1, 1, 2, 1, 3], [1; 8], [1, 2, 3, 1, 2, 3, 1, 2]];
    let windows = Windows {
        factors: &factors,
        width: 2,
    };
    for shape in shapes(4, 8) {
        // The moduli leave room for the factors.
        let bits = shape.bits() - 12;
        for Case {
            fourier,
            length,
            moduli,
        } in Case::all(shape, |bits| below(bits, random))
        {
            let kernel = fourier.kernel;
            let shorter = moduli.iter().map(|n| Integer::from(n >> 9) | 1u32);
            let moduli = Vec::from_iter(shorter.filter(|n| n.clone().gcd(&fourier.radix) == 1));
            if moduli.is_empty() {
                continue;
            }
            let fourier = Fourier::new(kernel, &moduli, length, fourier.bits()).unwrap();
            for round in 0..30 {
                let draw = |_| match round {
                    0..5 => below(bits, random),
                    _ => patterned(bits, shape, random),
                };
                let numbers = Vec::from_iter(moduli.iter().map(draw));
                let x = interleave(kernel, length, &numbers);
                let (mut columns, mut result) = (x.clone(), x.clone());
                if !fourier.raise(&mut columns, &x, windows, &mut fourier.scratch()) {
                    assert!(
                        round >= 5,
                        "random numbers were doubted at {}",
                        shape.points
                    );
                    doubted += 1;
                    continue;
                }
                kernel.narrow(&mut result, &columns);
                for (lane, (x, n)) in numbers.into_iter().zip(&moduli).enumerate() {
                    let inverse = fourier.radix.clone().invert(n).unwrap();
                    let square = |x: Integer| x.square() * &inverse % n;
                    let expected = factors.iter().fold(x, |x, k| square(square(x * k[lane])));
                    assert_eq!(deinterleave(kernel, &result, lane) % n, expected);
                }
            }
        }
    }
    assert!(doubted > 0 || Backend::testable().len() == 1);
}

#[test]
fn patterned_numbers_give_exact_products() {
    let (random, mut trusted) = (&mut RandState::new(), Vec::new());
    for shape in shapes(3, 12) {
        for mut case in Case::all(shape, |bits| patterned(bits, shape, random)) {
            // One doubtful lane has all redone, so each is tried alone.
            let moduli = std::mem::take(&mut case.moduli);
            for n in moduli {
                let (kernel, bits) = (case.fourier.kernel, case.fourier.bits());
                case.moduli = vec![n];
                case.fourier = Fourier::new(kernel, &case.moduli, case.length, bits).unwrap();
                for _ in 0..20 {
                    let [a, c, d] = [(); 3].map(|()| [patterned(bits - 1, shape, random)]);
                    trusted.push(case.check([&a, &c, &d]).are_trusted());
                }
            }
        }
    }
    assert!(trusted.is_empty() || (trusted.contains(&true) && trusted.contains(&false)));
}
