//! From the chosen primes to a step: one witness for each side.

use rug::Integer;

use super::choice::{Prime, Shortcut};
use crate::algorithms::pocklington::{Witnessing, witnesses_for_two};
use crate::binary::Binary;
use crate::error::Error;
use crate::proof::{Classical, Side, Witnessed, is_small};
use crate::search::context::Context;
use crate::stats::Phase;

/// A witness fails a prime q once in q times. So many more primes are tried, to stand in for those.
const SPARES: usize = 32;
/// Even with no spares, about one witness in twelve serves all the primes below a million.
const TRIES: usize = 400;

/// The step, unless n is not prime after all.
pub(super) fn find(
    n: &Integer,
    shortcut: &Shortcut,
    known: &[Prime],
    context: &mut Context,
) -> Result<Option<Classical>, Error> {
    let mut witness = |side: Side| {
        let mut chosen = Vec::from_iter(shortcut.on(side));
        chosen.sort_by_key(|prime| &prime.value);
        let is_spare = |prime: &&Prime| {
            let place = chosen.binary_search_by_key(&&prime.value, |chosen| &chosen.value);
            prime.side == side && place.is_err() && prime.value != 2 && is_small(&prime.value)
        };
        let mut spares = Vec::from_iter(known.iter().filter(is_spare));
        spares.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        // Only a prime that stands alone comes without 2, and nothing can stand in for it.
        let has_two = chosen.first().is_some_and(|least| least.value == 2);
        spares.truncate(if has_two { SPARES } else { 0 });
        witnessed(n, side, &chosen, &spares, context)
    };
    let sides = witness(Side::Minus)?.zip(witness(Side::Plus)?);
    Ok(sides.map(|(minus, plus)| Classical { minus, plus }))
}

/// The first witness that serves as many bits as the chosen primes have.
fn witnessed(
    n: &Integer,
    side: Side,
    chosen: &[&Prime],
    spares: &[&Prime],
    context: &mut Context,
) -> Result<Option<Witnessed>, Error> {
    if chosen.is_empty() {
        return Ok(Some(Witnessed::default()));
    }
    let (two, odd) = chosen.split_at(usize::from(chosen[0].value == 2));
    let tried = [odd, spares].concat();
    let job = Witnessing {
        n: n.clone(),
        side,
        primes: tried.iter().map(|it| Binary(it.value.clone())).collect(),
    };
    let wanted = odd.iter().fold(0.0, |sum, prime| sum + prime.bits);
    for witness in witnesses_for_two(n, side).take(TRIES) {
        // Proth, Riesel and Mersenne numbers need no power here.
        let count = usize::from(!odd.is_empty());
        let serves = context
            .run(Phase::Curves, &job, &[witness][..count], 1)?
            .concat();
        let mut primes = Vec::from_iter(two.iter().map(|two| two.value.clone()));
        let mut bits = 0.0;
        for (prime, _) in tried.iter().zip(serves).filter(|(_, serves)| *serves) {
            if bits < wanted {
                bits += prime.bits;
                primes.push(prime.value.clone());
            }
        }
        if bits >= wanted {
            primes.sort();
            return Ok(Some(Witnessed { primes, witness }));
        }
    }
    Ok(None)
}
