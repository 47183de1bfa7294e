//! The point of an elliptic step, in the forms that the formats want.

use ecpp_lanes::{Backend, Pause, Stopped};
use rayon::prelude::*;
use rug::Integer;

use super::deduction::{Deduction, Theorem};
use crate::algorithms::affine::Affine;
use crate::algorithms::jacobian::{Question, is_killed};
use crate::proof::Curve;

pub(crate) enum Point {
    /// With L = t³ + At + B, the point (tL, L²) of y² = x³ + AL²x + BL³.
    Twisted {
        curve: Curve,
        t: Integer,
    },
    Affine(Affine),
}

impl Point {
    pub fn affine(&self, n: &Integer) -> Affine {
        match self {
            Self::Affine(point) => point.clone(),
            Self::Twisted { curve, t } => Affine::on_twist(curve, t, n),
        }
    }

    /// The curve and t. For an affine point t = x makes L = y², a twist that changes nothing.
    pub fn twisted(&self) -> (Curve, &Integer) {
        match self {
            Self::Twisted { curve, t } => (curve.clone(), t),
            Self::Affine(Affine { a, b, x, .. }) => {
                let (a, b) = (a.clone(), b.clone());
                (Curve::Coefficients { a, b }, x)
            }
        }
    }
}

/// Replaces each point P by sP, unless it has order q already: CM's checker wants that of a PARI
/// vector. Within Hasse's interval s < q, so the new point serves every other checker too.
pub(super) fn give_prime_orders(
    deductions: &mut [Deduction],
    backend: Backend,
    pause: &Pause,
) -> Result<(), Stopped> {
    let batches = deductions.par_chunks_mut(backend.lanes());
    batches.with_max_len(1).try_for_each(|batch| {
        let questions: Vec<_> = batch.iter().filter_map(has_order_q).collect();
        let mut answers = is_killed(backend, &questions, pause)?.into_iter();
        for Deduction { n, theorem, .. } in batch {
            if let Theorem::Elliptic { s, point, .. } = theorem
                && (matches!(point, Point::Twisted { .. }) || answers.next() == Some(false))
                && let Some(multiple) = point.affine(n).multiple(s, n)
            {
                *point = Point::Affine(multiple);
            }
        }
        Ok(())
    })
}

/// That is worth asking only of a point that was written out.
fn has_order_q(Deduction { n, theorem, .. }: &Deduction) -> Option<Question<'_>> {
    let Theorem::Elliptic {
        q,
        point: Point::Affine(point),
        ..
    } = theorem
    else {
        return None;
    };
    let (point, k) = (point.clone(), q.clone());
    Some(Question { n, point, k })
}
