//! The two stages that p − 1, p + 1 and ECM share, over any group written additively.
//!
//! Stage 1 multiplies an element by every prime power up to B₁. Stage 2 looks for one more prime
//! ℓ ≤ B₂ by baby steps and giant steps: ℓ = kD ± j kills x when kD·x = ∓j·x.

use ecpp_lanes::{Pause, Residue, Stopped};
use rug::Integer;

use super::{Bounds, Terms};
use crate::algorithms::small_primes::primes_up_to;

/// A group modulo each lane's modulus.
pub(super) trait DifferentialGroup {
    type Element: Clone;
    /// Whether an element and its negative are held alike, so that one term covers kD ± j.
    const FORGETS_SIGN: bool;

    /// k·x, for k ≥ 1.
    fn multiple(
        &self,
        x: &Self::Element,
        k: &Integer,
        pause: &Pause,
    ) -> Result<Self::Element, Stopped>;
    /// a + b, given a − b.
    fn sum(
        &self,
        a: &Self::Element,
        b: &Self::Element,
        difference: &Self::Element,
    ) -> Self::Element;
    /// Sets `term` to vanish modulo the primes where a and b are held alike.
    fn compare(&self, term: &mut Residue, a: &Self::Element, b: &Self::Element);
    fn identity(&self) -> Self::Element;
}

pub(super) fn run<G: DifferentialGroup>(
    group: &G,
    start: G::Element,
    bounds: Bounds,
    terms: &mut Terms,
) -> Result<(), Stopped> {
    let primes = primes_up_to(bounds.b2.max(bounds.b1));
    let (small, large) = primes.split_at(primes.partition_point(|&p| p <= bounds.b1));
    let x = stage_one(group, start, small, bounds.b1, terms)?;
    stage_two(group, &x, large, bounds, terms)
}

fn stage_one<G: DifferentialGroup>(
    group: &G,
    mut x: G::Element,
    primes: &[u32],
    b1: u32,
    terms: &mut Terms,
) -> Result<G::Element, Stopped> {
    let copies = |&p: &u32| std::iter::repeat_n(p, b1.ilog(p) as usize);
    let factors: Vec<u32> = primes.iter().flat_map(copies).collect();
    let (identity, mut term) = (group.identity(), terms.product.clone());
    for factors in factors.chunks(if terms.one_by_one { 1 } else { 1024 }) {
        x = group.multiple(&x, &factors.iter().product(), terms.pause)?;
        group.compare(&mut term, &x, &identity);
        terms.push(&term);
    }
    Ok(x)
}

fn stage_two<G: DifferentialGroup>(
    group: &G,
    x: &G::Element,
    primes: &[u32],
    bounds: Bounds,
    terms: &mut Terms,
) -> Result<(), Stopped> {
    // Every j must be odd and every k positive. Otherwise D balances the two kinds of step.
    let fits = |d: &u32| *d <= 2 * bounds.b1 && d * d <= 4 * bounds.b2;
    let stride = [2310, 1050, 420, 210, 90, 30]
        .into_iter()
        .find(fits)
        .unwrap_or(2);
    let reach = if G::FORGETS_SIGN { stride / 2 } else { stride };
    let pause = terms.pause;
    let twice = group.multiple(x, &2.into(), pause)?;
    // Entry i is (2i + 1)·x.
    let mut babies = vec![x.clone(), group.sum(&twice, x, x)];
    for i in 2..=reach as usize / 2 {
        pause.ask()?;
        babies.push(group.sum(&babies[i - 1], &twice, &babies[i - 2]));
    }
    let step = group.multiple(x, &stride.into(), pause)?;
    let (mut k, mut giant, mut next_giant) =
        (1, step.clone(), group.multiple(&step, &2.into(), pause)?);
    // The last k that each baby step was compared with.
    let mut compared = vec![0; babies.len()];
    let mut term = terms.product.clone();
    for &prime in primes {
        pause.ask()?;
        while k * stride + stride - reach < prime {
            let after = group.sum(&next_giant, &step, &giant);
            giant = std::mem::replace(&mut next_giant, after);
            k += 1;
        }
        let baby = (k * stride).abs_diff(prime) as usize / 2;
        if std::mem::replace(&mut compared[baby], k) != k {
            group.compare(&mut term, &giant, &babies[baby]);
            terms.push(&term);
        }
    }
    Ok(())
}
