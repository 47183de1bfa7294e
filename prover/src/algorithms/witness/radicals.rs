//! Roots of quadratics and cubics that split modulo n, with one modulus in each lane.

use ecpp_lanes::{Backend, Pause, Ring, Stopped};
use rug::Integer;

use crate::algorithms::modular::{product, quotient};
use crate::algorithms::polynomial;
use crate::algorithms::square_root::{SquareRoots, start_roots};

/// A monic polynomial and its modulus, or an idle place.
pub(super) type Problem<'a> = Option<(&'a [Integer], &'a Integer)>;

pub(super) fn can_solve(f: &[Integer], n: &Integer) -> bool {
    f.len() == 3 || (f.len() == 4 && Cardano::new(f, n).is_some())
}

/// Whether [`Cardano`] applies modulo n, as it does to two primes in three.
pub(crate) fn has_cubic_formula(n: &Integer) -> bool {
    !matches!(n.mod_u(9), 1 | 8)
}

/// Solves quadratics modulo a fixed list of moduli.
pub(super) struct Quadratics(Vec<SquareRoots>);

impl Quadratics {
    pub fn new<'a>(moduli: impl Iterator<Item = &'a Integer>) -> Self {
        Self(moduli.map(SquareRoots::new).collect())
    }

    pub fn solve(
        &mut self,
        backend: Backend,
        problems: &[Problem],
        pause: &Pause,
    ) -> Result<Vec<Option<Integer>>, Stopped> {
        let (mut radicands, mut non_residues) = (Vec::new(), Vec::new());
        for (problem, square_roots) in problems.iter().zip(&self.0) {
            let Some((f, n)) = *problem else { continue };
            let discriminant = f[1].clone().square() - Integer::from(&f[0] << 2);
            radicands.push((discriminant.modulo(n), n));
            let wanted = square_roots.wanted_non_residue();
            radicands.extend(wanted.map(|z| (z.into(), n)));
            non_residues.push(wanted);
        }
        let mut started = radicands
            .iter()
            .zip(start_roots(backend, &radicands, pause)?);
        let mut non_residues = non_residues.into_iter();
        let solve = |(problem, square_roots): (&Problem, &mut SquareRoots)| {
            let (f, n) = (*problem)?;
            let ((discriminant, _), start) = started.next()?;
            if let Some(z) = non_residues.next()? {
                square_roots.prepare(z, &started.next()?.1);
            }
            let root = square_roots.finish(discriminant, &start)?;
            quotient(&(root - &f[1]), &Integer::from(2), n)
        };
        Ok(problems.iter().zip(&mut self.0).map(solve).collect())
    }
}

/// Cardano's formula with the cube root taken by a Lucas sequence.
///
/// Shifted, the cubic is x³ − 3Px + Q, with a root u + v where uv = P and u³ + v³ = −Q. The ratio
/// w = u/v lies in the cyclic group of order n ∓ 1 that 3 divides, and w³ + w⁻³ = Q²/P³ − 2. If 9
/// does not divide that order, a power of w³ is one such w, and the root is −Q/(P(w + 1/w − 1)).
struct Cardano {
    shift: Integer,
    p: Integer,
    q: Integer,
    trace: Integer,
    exponent: Integer,
}

impl Cardano {
    fn new(f: &[Integer], n: &Integer) -> Option<Self> {
        let cubes = Integer::from(n + 1) / 3u32;
        let exponent = Integer::from(3).invert(&cubes).ok()?;
        let minus_third = quotient(&Integer::from(-1), &Integer::from(3), n)?;
        let shift = product(&f[2], &minus_third, n);
        let slope = polynomial::evaluate(&polynomial::derivative(f, n), &shift, n);
        let p = product(&slope, &minus_third, n);
        let q = polynomial::evaluate(f, &shift, n);
        let trace = quotient(&product(&q, &q, n), &(product(&p, &p, n) * &p), n)? - 2;
        (q != 0).then_some(Self {
            shift,
            p,
            q,
            trace,
            exponent,
        })
    }
}

/// A root of each cubic that [`can_solve`] accepts.
pub(super) fn solve_cubics(
    backend: Backend,
    problems: &[Problem],
    pause: &Pause,
) -> Result<Vec<Option<Integer>>, Stopped> {
    let prepare = |(place, problem): (usize, &Problem<'_>)| {
        problem.and_then(|(f, n)| Some((place, Cardano::new(f, n)?)))
    };
    let cubics: Vec<_> = problems.iter().enumerate().filter_map(prepare).collect();
    let mut roots = vec![None; problems.len()];
    for batch in cubics.chunks(backend.lanes()) {
        let originals = batch.iter().filter_map(|(place, _)| problems[*place]);
        let ring = Ring::new(backend, originals.clone().map(|(_, n)| n));
        let traces = ring.residue(batch.iter().map(|(_, cubic)| &cubic.trace));
        let exponents: Vec<_> = batch.iter().map(|(_, cubic)| &cubic.exponent).collect();
        let values = ring.integers(&ring.lucas(&traces, &exponents, pause)?);
        for (((place, cubic), (f, n)), value) in batch.iter().zip(originals).zip(values) {
            roots[*place] = quotient(&cubic.q, &((1 - value) * &cubic.p), n)
                .map(|x| (x + &cubic.shift) % n)
                .filter(|x| polynomial::evaluate(f, x, n) == 0);
        }
    }
    Ok(roots)
}
