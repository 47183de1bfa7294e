//! Multiples of a point on y² = x³ + ax + b, with one curve in each lane.
//!
//! Jacobian coordinates hold 2Y for Y, and carry W = aZ⁴ between doublings. The scalar is written
//! in odd signed digits, so every lane does the same doublings and additions. An exceptional case
//! leaves Z = 0 for good.

use ecpp_lanes::{Backend, Pause, Residue, Ring, Stopped};
use rug::Integer;

use super::affine::Affine;

/// Whether k times the point is the identity modulo n.
pub(crate) struct Question<'a> {
    pub n: &'a Integer,
    pub point: Affine,
    pub k: Integer,
}

/// The answers. A point whose order is below k may give a false yes, with a chance of about
/// log k over that order.
pub(crate) fn is_killed(
    backend: Backend,
    questions: &[Question],
    pause: &Pause,
) -> Result<Vec<bool>, Stopped> {
    let mut answers = Vec::new();
    for batch in questions.chunks(backend.lanes()) {
        let ring = Ring::new(backend, batch.iter().map(|question| question.n));
        let a = ring.residue(batch.iter().map(|question| &question.point.a));
        let mut point = Point {
            x: ring.residue(batch.iter().map(|question| &question.point.x)),
            y: ring.residue(batch.iter().map(|question| &question.point.y)),
            z: ring.constant(1),
        };
        ring.scale(&mut point.y, 2);
        let scalars: Vec<&Integer> = batch.iter().map(|question| &question.k).collect();
        let result = Curves::new(&ring, a).odd_multiple(&point, &scalars, pause)?;
        let coordinates = std::iter::zip(ring.integers(&result.x), ring.integers(&result.z));
        answers.extend(batch.iter().zip(coordinates).map(|(question, (x, z))| {
            // For an even k the multiple is k + 1, which then is the point itself.
            let is_start = x.is_congruent(&(z.clone().square() * &question.point.x), question.n);
            z == 0 || (question.k.is_even() && is_start)
        }));
    }
    Ok(answers)
}

#[derive(Clone)]
struct Point {
    x: Residue,
    y: Residue,
    z: Residue,
}

struct Curves<'a> {
    ring: &'a Ring,
    a: Residue,
    zero: Residue,
    temporaries: [Residue; 4],
}

impl<'a> Curves<'a> {
    fn new(ring: &'a Ring, a: Residue) -> Self {
        let zero = ring.constant(0);
        let temporaries = std::array::from_fn(|_| zero.clone());
        Self {
            ring,
            a,
            zero,
            temporaries,
        }
    }

    /// (k | 1) times the point. With cᵢ the w-bit windows of ⌊k/2⌋, that odd number is
    /// 2^(wm) + Σ (2cᵢ + 1 − 2^w)·2^(wi) over m windows.
    fn odd_multiple(
        &mut self,
        point: &Point,
        scalars: &[&Integer],
        pause: &Pause,
    ) -> Result<Point, Stopped> {
        let ring = self.ring;
        let bits = scalars
            .iter()
            .map(|k| k.significant_bits())
            .max()
            .unwrap_or(0);
        let additions = |width: &u32| bits / width + (1 << (width - 1));
        let width = (2..=7).min_by_key(additions).unwrap_or(2);
        let table = self.signed_odd_multiples(point, width);
        let (mut sum, mut term) = (point.clone(), point.clone());
        for start in (1..bits).step_by(width as usize).rev() {
            pause.ask()?;
            self.double_repeatedly(&mut sum, width);
            let bit = |k: &Integer, i: u32| usize::from(k.get_bit(start + i)) << i;
            let window = |lane: usize| (0..width).map(|i| bit(scalars[lane], i)).sum::<usize>();
            ring.gather(&mut term.x, |lane| &table[window(lane)].x);
            ring.gather(&mut term.y, |lane| &table[window(lane)].y);
            ring.gather(&mut term.z, |lane| &table[window(lane)].z);
            pause.ask()?;
            self.add(&mut sum, &term);
        }
        Ok(sum)
    }

    /// The odd multiples from 1 − 2^width to 2^width − 1.
    fn signed_odd_multiples(&mut self, point: &Point, width: u32) -> Vec<Point> {
        let mut twice = point.clone();
        self.double_repeatedly(&mut twice, 1);
        let mut positive = vec![point.clone()];
        for i in 1..1 << (width - 1) {
            let mut next = positive[i - 1].clone();
            self.add(&mut next, &twice);
            positive.push(next);
        }
        let negated = |point: &Point| {
            let mut y = self.zero.clone();
            self.ring.subtract(&mut y, &point.y);
            Point { y, ..point.clone() }
        };
        let negative: Vec<Point> = positive.iter().rev().map(negated).collect();
        negative.into_iter().chain(positive).collect()
    }

    /// With Y holding twice the coordinate, M = 3X² + W, S = XY² and U = Y⁴, a double is
    /// (M² − 2S, 2M(S − X′) − U, YZ), and its W is UW.
    fn double_repeatedly(&mut self, Point { x, y, z }: &mut Point, count: u32) {
        let (ring, [w, m, s, _]) = (self.ring, &mut self.temporaries);
        w.clone_from(z);
        ring.square(w);
        ring.square(w);
        ring.multiply(w, &self.a);
        for left in (0..count).rev() {
            ring.multiply(z, y);
            ring.square(y);
            s.clone_from(x);
            ring.multiply(s, y);
            ring.square(y);
            m.clone_from(x);
            ring.square(m);
            ring.scale(m, 3);
            ring.add(m, w);
            if left > 0 {
                ring.multiply(w, y);
            }
            x.clone_from(m);
            ring.square(x);
            ring.subtract(x, s);
            ring.subtract(x, s);
            ring.subtract(s, x);
            ring.multiply(s, m);
            ring.scale(s, 2);
            ring.subtract(s, y);
            std::mem::swap(y, s);
        }
    }

    /// With both points scaled to one Z as (U₁, S₁) and (U₂, S₂), H = U₂ − U₁ and R = S₂ − S₁,
    /// and Y doubled as above, the sum is (R² − 4H³ − 8U₁H², 2R(4U₁H² − X′) − 8S₁H³, 2Z₁Z₂H).
    fn add(&mut self, Point { x, y, z }: &mut Point, other: &Point) {
        let (ring, [h, r, scale, v]) = (self.ring, &mut self.temporaries);
        h.clone_from(&other.x);
        r.clone_from(&other.y);
        for (u, s, other_z) in [(&mut *x, &mut *y, &other.z), (&mut *h, &mut *r, &*z)] {
            scale.clone_from(other_z);
            ring.square(scale);
            ring.multiply(u, scale);
            ring.multiply(scale, other_z);
            ring.multiply(s, scale);
        }
        ring.subtract(h, x);
        ring.subtract(r, y);
        ring.multiply(z, &other.z);
        v.clone_from(h);
        ring.scale(v, 2);
        ring.multiply(z, v);
        ring.square(v);
        ring.multiply(h, v);
        ring.multiply(v, x);
        x.clone_from(r);
        ring.square(x);
        [&*h, v, v]
            .into_iter()
            .for_each(|term| ring.subtract(x, term));
        ring.subtract(v, x);
        ring.multiply(v, r);
        ring.multiply(y, h);
        ring.subtract(v, y);
        ring.scale(v, 2);
        std::mem::swap(y, v);
    }
}
