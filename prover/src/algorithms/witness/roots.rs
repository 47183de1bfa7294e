//! Takes a class field down its tower, with a root on each floor.

use ecpp_lanes::{Pause, Stopped};
use rug::Integer;

use super::cantor_zassenhaus::small_factor;
use super::loops::Desk;
use super::radicals::{Cardano, quadratic_formula, solve_quadratic};
use crate::algorithms::class_field::{Next, Path};
use crate::algorithms::polynomial;
use crate::algorithms::square_root::SquareRoots;
use crate::binary::Binary;
use crate::proof::OpenStep;

/// A j-invariant modulo the step's n with complex multiplication in the field of −d.
///
/// The step's saved roots are used as far as they are right. `tell` hears of each new one.
pub(super) async fn j_invariant<'a>(
    d: u32,
    step: &'a OpenStep,
    desk: &Desk<'a>,
    pause: &Pause,
    tell: impl Fn(Binary),
) -> Result<Option<Integer>, Stopped> {
    let (n, mut saved) = (&step.link.n, &step.floors[..]);
    let (mut next, mut square_roots) = (
        Path::start(d, n, &step.genus_roots, pause)?,
        SquareRoots::new(n),
    );
    loop {
        let path = match next {
            Some(Next::Solve(path)) => path,
            Some(Next::Invariant(j)) => return Ok(Some(j)),
            None => return Ok(None),
        };
        let f = path.polynomial();
        next = match saved.split_off_first() {
            Some(root) if polynomial::evaluate(f, root, n) == 0 => path.advance(root),
            _ => {
                saved = &[];
                let root = match path.root_of_discriminant() {
                    Some(gap) => quadratic_formula(f, gap, n),
                    None => root(f.to_vec(), n, &mut square_roots, desk).await,
                };
                (root.inspect(|root| tell(Binary(root.clone()))))
                    .and_then(|root| path.advance(&root))
            }
        };
    }
}

/// Splits f until radicals solve it.
async fn root<'a>(
    mut f: Vec<Integer>,
    n: &'a Integer,
    square_roots: &mut SquareRoots,
    desk: &Desk<'a>,
) -> Option<Integer> {
    loop {
        match f.len() - 1 {
            1 => return Some(Integer::from(-&f[0]).modulo(n)),
            2 => return solve_quadratic(&f, n, square_roots, desk).await,
            3 if let Some(cardano) = Cardano::new(&f, n) => return cardano.solve(&f, desk).await,
            _ => f = small_factor(&f, n, desk).await?,
        }
    }
}
