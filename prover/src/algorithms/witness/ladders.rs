//! The loops of a witness as programs for a GPU. All but one are powers of y modulo a polynomial.

use ecpp_gpu::{Ladder, Sum};
use rug::Integer;

use super::cantor_zassenhaus::HalfPower;
use super::loops::Loop;
use crate::algorithms::jacobian::Question;
use crate::algorithms::polynomial::shifted;

pub(super) fn of(asked: &Loop) -> Ladder {
    match asked {
        Loop::HalfPower(HalfPower { f, shift, n }) => {
            let g = shifted(f, -shift.cast_signed(), n);
            power_of_y(&g[..f.len() - 1], Integer::from(*n >> 1), n)
        }
        Loop::Lucas(lucas) => {
            let g = [1.into(), -lucas.trace.clone()];
            power_of_y(&g, lucas.index.clone(), lucas.modulus)
        }
        Loop::Power(power) => power_of_y(
            &[-power.base.clone()],
            power.exponent.clone(),
            power.modulus,
        ),
        Loop::Question(question) => multiple(question),
    }
}

/// From the registers at the top of its ladder.
pub(super) fn value(asked: &Loop, mut registers: Vec<Integer>) -> Vec<Integer> {
    match asked {
        Loop::HalfPower(HalfPower { f, shift, n }) => {
            registers[0] -= 1;
            shifted(&registers[..f.len() - 1], shift.cast_signed(), n)
        }
        Loop::Lucas(lucas) => {
            let trace = registers[1].clone() * &lucas.trace + &registers[0] * 2u32;
            vec![trace.modulo(lucas.modulus)]
        }
        Loop::Power(_) | Loop::Question(_) => vec![registers.swap_remove(0)],
    }
}

/// y^exponent modulo y^d + g. The registers are the power's d coefficients, a quotient's, and g's.
///
/// A rung squares, multiplies by y for a set bit, and divides. Coefficient k of that long division,
/// from the top, is one of the quotient if k ≥ d and of the remainder otherwise. It needs no
/// coefficient of the old power above k, so it can take that one's place.
fn power_of_y(g: &[Integer], exponent: Integer, n: &Integer) -> Ladder {
    let d = g.len();
    let rung = |bit: usize| {
        let top = 2 * d - 2 + bit;
        let coefficient = |k: usize| {
            let pairs = (0..d).filter_map(|i| Some((i, k.checked_sub(i + bit)?)));
            let products = (pairs.filter(|&(i, j)| i <= j && j < d))
                .map(|(i, j)| (if i == j { 1 } else { 2 }, i, j));
            let multiples = (d.max(k + 1)..=top.min(k + d)).map(|q| (-1, q, 3 * d + k - q));
            let terms = products.chain(multiples).collect();
            Sum { target: k, terms }
        };
        (0..=top).rev().map(coefficient).collect()
    };
    let one = (0..2 * d).map(|k| Integer::from(k == 0));
    Ladder {
        modulus: n.clone(),
        registers: one.chain(g.iter().cloned()).collect(),
        rungs: [0, 1].map(rung),
        scalar: exponent,
    }
}

/// About how many squares take as long as a bit of [`power_of_y`] for this degree.
pub(crate) fn squares_to_split(degree: f64) -> f64 {
    Ladder::squares_a_rung(2.0 * degree - 0.5, 1.5 * degree * degree)
}

/// The same for a bit of [`multiple`].
#[cfg(feature = "simulation")]
pub(crate) fn squares_to_multiply() -> f64 {
    Ladder::squares_a_rung(14.0, 23.0)
}

/// Montgomery's ladder on (X : Z), with Brier and Joye's sum. The first register ends as the Z of k
/// times the point.
fn multiple(Question { n, point, k }: &Question) -> Ladder {
    let [z0, x0, z1, x1, x, a, four_b, s, t, u, v, w] = std::array::from_fn(|register| register);
    let sum = |target, terms: &[_]| Sum {
        target,
        terms: terms.to_vec(),
    };
    // One point becomes the sum of both, whose difference is the given point. The other is doubled.
    let rung = |[x_sum, z_sum]: [usize; 2], [x_twice, z_twice]: [usize; 2]| {
        vec![
            sum(s, &[(1, x0, z1), (1, x1, z0)]),
            sum(t, &[(1, x0, z1), (-1, x1, z0)]),
            sum(u, &[(1, z0, z1)]),
            sum(v, &[(1, x0, x1), (1, a, u)]),
            sum(w, &[(1, four_b, u)]),
            sum(z_sum, &[(1, t, t)]),
            sum(x_sum, &[(2, s, v), (1, w, u), (-1, x, z_sum)]),
            sum(u, &[(1, z_twice, z_twice)]),
            sum(s, &[(1, x_twice, x_twice), (1, a, u)]),
            sum(t, &[(1, x_twice, x_twice), (-1, a, u)]),
            sum(v, &[(2, x_twice, z_twice)]),
            sum(w, &[(1, four_b, u)]),
            sum(x_twice, &[(1, t, t), (-1, v, w)]),
            sum(z_twice, &[(2, v, s), (1, w, u)]),
        ]
    };
    let mut registers = vec![Integer::new(); w + 1];
    (registers[x0], registers[z1]) = (1.into(), 1.into());
    (registers[x1], registers[x]) = (point.x.clone(), point.x.clone());
    (registers[a], registers[four_b]) = (point.a.clone(), point.b.clone() * 4u32);
    Ladder {
        modulus: (*n).clone(),
        registers,
        rungs: [rung([x1, z1], [x0, z0]), rung([x0, z0], [x1, z1])],
        scalar: k.clone(),
    }
}
