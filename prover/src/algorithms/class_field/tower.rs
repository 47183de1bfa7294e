//! Enge and Morain's decomposition of a class field, with every floor relative to the one below.
//!
//! An element of a subfield is held as its conjugates, one for each coset. A floor's generator θ
//! is the trace of a power of the invariant, and V is its minimal polynomial over the next
//! smaller field. Hecke's form of an algebraic integer α of the floor is
//!
//! ```text
//! α = g(θ)/V′(θ),   g(Y) = Σ αᵢ·V(Y)/(Y − θᵢ)   over the conjugates in one fibre,
//! ```
//!
//! and the coefficients of g are integers of the smaller field. Repeating this down to the
//! rationals turns α into as many whole numbers as it has conjugates. It costs h times the sum of
//! the degrees in products, at a precision of only a few times the largest conjugate.

use std::collections::HashMap;

use ecpp_lanes::{Pause, Stopped};
use rug::{Complex, Float, Integer};

use super::class_group::ClassGroup;
use super::form::Form;
use super::genus;
use super::weber::{Invariant, magnitude, power};

/// A rounding is believed when it is this many bits closer than a half.
const ROUNDING_MARGIN: i32 = 24;
const ATTEMPTS: usize = 6;

pub(super) struct Tower {
    /// From the rationals up: the coefficients of each floor's V but the leading one, each as
    /// coordinates whose fastest index is that of the first floor.
    pub floors: Vec<Vec<Vec<Integer>>>,
    /// In the same order.
    pub genus: Vec<Option<GenusFloor>>,
}

/// The signed primes of the m whose square root makes a floor, and the coordinates of (θ₀ − θ₁)·√m.
pub(super) struct GenusFloor {
    pub primes: Vec<i32>,
    pub coordinates: Vec<Integer>,
}

/// The conjugates of one floor's polynomials, fibre by fibre.
struct Floor {
    degree: usize,
    /// `[i][fibre]`: the coefficient of Y^i in V.
    coefficients: Vec<Vec<Complex>>,
    /// `[conjugate][i]`: the coefficient of Y^i in V/(Y − θ), without the leading 1.
    cofactors: Vec<Vec<Complex>>,
}

impl Tower {
    /// Guesses a precision, and raises it until every rounding is clear. `primes` are the signed
    /// primes of the discriminant, if their square roots are at hand.
    pub fn new(
        invariant: Invariant,
        primes: &[i32],
        pause: &Pause,
    ) -> Result<Option<Self>, Stopped> {
        let group = ClassGroup::new(invariant, pause)?;
        let guess = guess_precision(invariant, &group);
        let precisions = std::iter::successors(Some(guess), |bits| Some(bits + bits / 2));
        let attempt = |bits| Self::at_precision(invariant, &group, primes, bits, pause).transpose();
        precisions.take(ATTEMPTS).find_map(attempt).transpose()
    }

    fn at_precision(
        invariant: Invariant,
        group: &ClassGroup,
        primes: &[i32],
        precision: u32,
        pause: &Pause,
    ) -> Result<Option<Self>, Stopped> {
        let values = conjugates(invariant, group, precision, pause)?;
        let (mut floors, mut gaps) = (Vec::new(), Vec::new());
        let mut coset_size = 1;
        for (index, &degree) in group.degrees.iter().enumerate() {
            let Some(generator) = separating_trace(&values, coset_size, degree) else {
                return Ok(None);
            };
            floors.push(Floor::new(&generator, degree, pause)?);
            coset_size *= degree;
            gaps.push(genus::primes_of_floor(group, index, primes).map(|primes| {
                let forms = group.forms.iter().step_by(coset_size);
                (scaled_gaps(&generator, forms, &primes), primes)
            }));
        }
        let rounded = |index: usize| {
            let coordinates = |element: &Vec<Complex>| round(element, &floors[index + 1..], pause);
            floors[index].coefficients.iter().map(coordinates).collect()
        };
        let rounded: Result<Option<_>, _> = (0..floors.len()).rev().map(rounded).collect();
        let Some(rounded) = rounded? else {
            return Ok(None);
        };
        // One that does not round clearly costs only a square root.
        let genus_floor = |(index, gap): (usize, Option<(Vec<Complex>, _)>)| {
            let Some((gap, primes)) = gap else {
                return Ok(None);
            };
            let coordinates = round(&gap, &floors[index + 1..], pause)?;
            Ok(coordinates.map(|coordinates| GenusFloor {
                primes,
                coordinates,
            }))
        };
        let genus = gaps.into_iter().enumerate().rev().map(genus_floor);
        Ok(Some(Self {
            floors: rounded,
            genus: genus.collect::<Result<_, _>>()?,
        }))
    }
}

/// The conjugates of (θ₀ − θ₁)·√m, from the first form of each fibre and the signed primes of m.
fn scaled_gaps<'a>(
    generator: &[Complex],
    forms: impl Iterator<Item = &'a Form>,
    primes: &[i32],
) -> Vec<Complex> {
    let m: Integer = primes.iter().product();
    let root = Float::with_val(generator[0].prec().0, m).sqrt();
    let gap = |(fibre, form): (&[Complex], &Form)| {
        let first = usize::from(genus::negates(*form, primes));
        (fibre[first].clone() - &fibre[1 - first]) * &root
    };
    generator.chunks(2).zip(forms).map(gap).collect()
}

/// The invariant at every form. Inverse classes have complex conjugate values.
fn conjugates(
    invariant: Invariant,
    group: &ClassGroup,
    precision: u32,
    pause: &Pause,
) -> Result<Vec<Complex>, Stopped> {
    let mut values: Vec<Complex> = Vec::with_capacity(group.forms.len());
    let mut positions: HashMap<(i64, i64), usize> = HashMap::new();
    for form in &group.forms {
        pause.ask()?;
        let value = match positions.insert((form.a, form.b.abs()), values.len()) {
            Some(inverse) => values[inverse].clone().conj(),
            None => invariant.value(*form, precision),
        };
        values.push(value);
    }
    Ok(values)
}

/// The trace over each coset of the least power of the invariant that generates the floor.
fn separating_trace(values: &[Complex], coset_size: usize, degree: usize) -> Option<Vec<Complex>> {
    let precision = values[0].prec().0;
    (1..=(coset_size as u32).min(24)).find_map(|k| {
        let trace = |coset: &[Complex]| {
            let powers = coset.iter().map(|x| power(x.clone(), k));
            powers.fold(Complex::new(precision), |sum, x| sum + x)
        };
        let traces: Vec<Complex> = values.chunks(coset_size).map(trace).collect();
        // The degree is prime, so two conjugates in a fibre agree only if all do.
        let gap = |x: &Complex| magnitude(&(x.clone() - &traces[0]));
        let distinct = (traces[1..degree].iter()).all(|x| gap(x) > -ROUNDING_MARGIN);
        distinct.then_some(traces)
    })
}

impl Floor {
    fn new(generator: &[Complex], degree: usize, pause: &Pause) -> Result<Self, Stopped> {
        let mut floor = Self {
            degree,
            coefficients: vec![Vec::new(); degree],
            cofactors: Vec::new(),
        };
        for fibre in generator.chunks(degree) {
            let polynomial = from_roots(fibre);
            for left_out in 0..degree {
                pause.ask()?;
                let others = [&fibre[..left_out], &fibre[left_out + 1..]].concat();
                floor.cofactors.push(from_roots(&others));
            }
            for (conjugates, coefficient) in floor.coefficients.iter_mut().zip(polynomial) {
                conjugates.push(coefficient);
            }
        }
        Ok(floor)
    }

    /// The conjugates of the coefficient of Y^i in an element's g.
    fn hecke_coefficient(&self, element: &[Complex], i: usize) -> Vec<Complex> {
        let term = |(x, cofactor): (&Complex, &Vec<Complex>)| match cofactor.get(i) {
            Some(coefficient) => x.clone() * coefficient,
            None => x.clone(),
        };
        let fibres = (element.chunks(self.degree)).zip(self.cofactors.chunks(self.degree));
        let sum = |(xs, cofactors)| std::iter::zip(xs, cofactors).map(term).reduce(|a, b| a + b);
        fibres.filter_map(sum).collect()
    }
}

/// The coefficients of ∏(Y − root) from the constant term up, without the leading 1.
fn from_roots(roots: &[Complex]) -> Vec<Complex> {
    let mut coefficients: Vec<Complex> = Vec::with_capacity(roots.len());
    for root in roots {
        let mut lower = Complex::new(root.prec());
        for coefficient in &mut coefficients {
            let next = lower - coefficient.clone() * root;
            lower = std::mem::replace(coefficient, next);
        }
        coefficients.push(lower - root);
    }
    coefficients
}

/// The coordinates of an element that lies on the first of these floors, if all round clearly.
fn round(
    element: &[Complex],
    floors: &[Floor],
    pause: &Pause,
) -> Result<Option<Vec<Integer>>, Stopped> {
    let Some((floor, below)) = floors.split_first() else {
        return Ok(clearly_nearest(&element[0]).map(|nearest| vec![nearest]));
    };
    let mut coordinates = Vec::with_capacity(element.len());
    for i in 0..floor.degree {
        pause.ask()?;
        match round(&floor.hecke_coefficient(element, i), below, pause)? {
            Some(more) => coordinates.extend(more),
            None => return Ok(None),
        }
    }
    Ok(Some(coordinates))
}

fn clearly_nearest(x: &Complex) -> Option<Integer> {
    let nearest = x.real().to_integer()?;
    let has_fraction_bits = magnitude(x) + ROUNDING_MARGIN < Float::prec(x.real()) as i32;
    let is_close = magnitude(&(x.clone() - &nearest)) < -ROUNDING_MARGIN;
    (has_fraction_bits && is_close).then_some(nearest)
}

/// A coordinate is a sum of products that take, on each floor, all of one fibre's generators but
/// one. This follows the largest such product up from the single forms.
fn guess_precision(invariant: Invariant, group: &ClassGroup) -> u32 {
    #[derive(Clone, Copy)]
    struct Coset {
        trace_bits: f64,
        product_bits: f64,
    }
    let single = |bits| Coset {
        trace_bits: bits,
        product_bits: bits,
    };
    let mut cosets = Vec::from_iter(group.forms.iter().map(|&f| single(invariant.bits(f) + 1.0)));
    for &degree in &group.degrees {
        let merge = |fibre: &[Coset]| {
            let largest = |size: fn(&Coset) -> f64| fibre.iter().map(size).fold(0.0, f64::max);
            let all: f64 = fibre.iter().map(|coset| coset.trace_bits).sum();
            Coset {
                trace_bits: largest(|c| c.trace_bits) + (degree as f64).log2() / 2.0,
                product_bits: all + largest(|c| c.product_bits - c.trace_bits) + degree as f64,
            }
        };
        cosets = cosets.chunks(degree).map(merge).collect();
    }
    (cosets[0].product_bits as u32 + 2 * ROUNDING_MARGIN as u32).next_multiple_of(64)
}

#[cfg(test)]
mod tests {
    use ecpp_lanes::to_the_end;

    use super::*;

    #[test]
    fn too_little_precision_is_noticed_and_more_changes_nothing() {
        let invariant = Invariant::of(1_000_020);
        let group = to_the_end(|pause| ClassGroup::new(invariant, pause));
        let floors = |bits| {
            to_the_end(|pause| Tower::at_precision(invariant, &group, &[], bits, pause))
                .map(|tower| tower.floors)
        };
        let guess = guess_precision(invariant, &group);
        let exact = floors(2 * guess).unwrap();
        assert_eq!(floors(guess).as_ref(), Some(&exact));
        assert_eq!(floors(guess / 2), None);
        for bits in (guess / 2..guess).step_by(97) {
            assert!(floors(bits).is_none_or(|floors| floors == exact));
        }
    }
}
