//! Chooses between a curve and its quadratic twist, and finds a point of the right order.
//!
//! Any t gives the point (tL, L²) on y² = x³ + AL²x + BL³, where L = t³ + At + B. The Jacobi
//! symbol of L picks the twist, so no square root is needed. Where [`super::quartic`] cannot say
//! which twist it is, that takes a scalar multiplication.

use rug::Integer;

use super::loops::Desk;
use super::quartic::criterion;
use crate::algorithms::affine::{Affine, cubic};
use crate::algorithms::jacobian::Question;
use crate::algorithms::modular::mix;
use crate::chore::News;
use crate::proof::{Curve, Link, Witness};

/// A point fails, by being killed by s, with a chance of 1/q. Past this size that is not checked
/// before the whole certificate is.
const UNLUCKY_BITS: u32 = 96;
/// Half of all t suit a prime n.
const TRIES: u64 = 256;

/// What to do about a twist that no formula gives.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    Multiply,
    /// The self-check multiplies anyway, and need do so again for only half of them.
    LeaveToCheck,
}

/// A point that the link's order kills and its cofactor does not. A curve that is given by its
/// coefficients must have that order itself.
pub(super) async fn point<'a>(
    link: &'a Link,
    curve: Curve,
    seed: u64,
    doubt: Doubt,
    desk: &Desk<'a>,
) -> Option<News> {
    let (n, (a, b)) = (&link.n, curve.coefficients(&link.n));
    // t is random: among the smallest integers are the torsion points of rational curves.
    let seed = mix(seed, n.to_u64_wrapping());
    let mut draws = (0..TRIES).map(|index| mix(seed, index) as u32);
    let mut draw = |twist| draws.find(|&t| cubic(&a, &b, &t.into(), n).jacobi(n) == twist);
    let is_killed = |t: u32, k: Integer| {
        let point = Affine::on_twist(&curve, &t.into(), n);
        desk.is_killed(Question { n, point, k })
    };
    let (mut twist, mut t) = (1, draw(1)?);
    let may_be_unlucky = link.q.significant_bits() < UNLUCKY_BITS;
    if let Curve::Invariant(_) = curve {
        let has_the_order = match criterion(link, &curve) {
            Some((power, is_one)) => (desk.power(power).await == 1) == is_one,
            None if doubt == Doubt::LeaveToCheck && !may_be_unlucky => {
                let point = |t| Witness::Point {
                    curve: curve.clone(),
                    t,
                };
                return Some(News::Twins([t, draw(-1)?].map(point)));
            }
            None => is_killed(t, link.group.order(n)).await,
        };
        if !has_the_order {
            (twist, t) = (-1, draw(-1)?);
        }
    }
    while may_be_unlucky && is_killed(t, link.cofactor()).await {
        t = draw(twist)?;
    }
    Some(News::Witness(Some(Witness::Point { curve, t })))
}
