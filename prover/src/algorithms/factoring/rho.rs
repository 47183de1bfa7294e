//! Pollard's rho with Brent's cycle finding: x ↦ x² + c repeats modulo p after about √p steps.

use ecpp_lanes::Stopped;

use super::Terms;

/// Takes at most `steps` steps. In each round the walk goes r steps unwatched from a saved point,
/// and r more in which it is compared with that point; then r doubles.
pub(super) fn run(steps: u32, seed: u64, terms: &mut Terms) -> Result<(), Stopped> {
    let ring = terms.ring;
    let increment = ring.constant(1 + (seed % 1024) as i32);
    let mut x = ring.constant(2);
    let mut gap = x.clone();
    let rounds = std::iter::successors(Some(1), |r| Some(2 * r));
    for r in rounds.take_while(|r| 4 * r <= steps) {
        let saved = x.clone();
        for step in 0..2 * r {
            terms.pause.ask()?;
            ring.square(&mut x);
            ring.add(&mut x, &increment);
            if step >= r {
                gap.clone_from(&x);
                ring.subtract(&mut gap, &saved);
                terms.push(&gap);
            }
        }
    }
    Ok(())
}
