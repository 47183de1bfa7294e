//! Runs batches on the threads of rayon's current pool, the calling thread among them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::Error;

/// The results of `run` for 0, 1, …, count − 1, which start in that order. An error stops the rest.
pub(super) fn in_order<T: Send>(
    count: usize,
    run: &(impl Fn(usize) -> Result<T, Error> + Sync),
) -> Result<Vec<T>, Error> {
    let threads = count.min(rayon::current_num_threads());
    if threads <= 1 {
        return (0..count).map(run).collect();
    }
    let next = AtomicUsize::new(0);
    let work = |done: &mut Vec<_>| {
        let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count);
        while let Some(index) = claim() {
            let result = run(index).inspect_err(|_| next.store(count, Relaxed));
            done.push((index, result));
        }
    };
    let mut shares: Vec<_> = (0..threads).map(|_| Vec::new()).collect();
    let (own, others) = shares.split_at_mut(1);
    rayon::scope(|scope| {
        for share in others {
            scope.spawn(|_| work(share));
        }
        work(&mut own[0]);
    });
    let mut done: Vec<_> = shares.into_iter().flatten().collect();
    done.sort_unstable_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
