//! The second phase: for each link, the element of its group that proves it.
//!
//! Neighbouring links have moduli of nearly the same size, so they share the lanes or a GPU.

pub(crate) mod cantor_zassenhaus;
pub(crate) mod classical;
mod extra_units;
pub(crate) mod ladders;
pub(crate) mod loops;
mod quartic;
pub(crate) mod radicals;
mod roots;
mod twist;

use std::time::Duration;

use ecpp_lanes::{Backend, Pause, Stopped};

use crate::binary::Binary;
use crate::chore::{News, Tools};
use crate::proof::{Curve, Group, OpenStep};
use loops::Desk;
pub(crate) use twist::Doubt;

/// Tells, by a step's place, the root on each floor that it did not have, and then its witness. There
/// is none if n is composite, or (with a chance of about 1/n) if two roots of a class field's
/// polynomial coincide. Returns how long this thread slept while a GPU worked.
pub(crate) fn find(
    steps: &[&OpenStep],
    seed: u64,
    doubt: Doubt,
    tools: Tools,
    pause: &Pause,
    tell: &dyn Fn(usize, News),
) -> Result<Duration, Stopped> {
    let sizes = steps.iter().map(|step| step.link.n.significant_bits());
    let bits = sizes.max().unwrap_or(0);
    let (backend, party) = (
        tools.backend.at_size(bits),
        tools.gpu.and_then(|gpu| gpu.party(bits)),
    );
    let desks = &Vec::from_iter(steps.iter().map(|_| Desk::default()));
    let work = (0..steps.len()).map(|place| async move {
        let floor_found = |root| tell(place, News::Floor(root));
        let found = witness(
            steps[place],
            (seed, doubt),
            &desks[place],
            backend,
            pause,
            floor_found,
        )
        .await?;
        tell(place, found);
        Ok(())
    });
    loops::side_by_side(desks, work, party, backend, pause)
}

async fn witness<'a>(
    step: &'a OpenStep,
    (seed, doubt): (u64, Doubt),
    desk: &Desk<'a>,
    backend: Backend,
    pause: &Pause,
    floor_found: impl Fn(Binary),
) -> Result<News, Stopped> {
    let link = &step.link;
    let curve = match &link.group {
        Group::NMinusOne => return Ok(News::Witness(classical::base(link))),
        Group::NPlusOne => return classical::lucas(link, backend, pause).map(News::Witness),
        Group::Curve { d: d @ ..=4, trace } => {
            extra_units::curve(backend, *d, trace, &link.n, pause)?
        }
        Group::Curve { d, .. } => {
            let j = roots::j_invariant(*d, step, desk, pause, floor_found).await?;
            j.map(Curve::Invariant)
        }
    };
    let found = match curve {
        Some(curve) => twist::point(link, curve, seed, doubt, desk).await,
        None => None,
    };
    Ok(found.unwrap_or(News::Witness(None)))
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::sync::Arc;

    use ecpp_gpu::{Arithmetic, Card, Pool, Warn};

    use super::*;
    use crate::algorithms::cornacchia::{all_traces, traces};
    use crate::proof::{Link, Witness};
    use crate::testing::gp;

    /// Every order of every discriminant, those with extra units included, against `ellcard`.
    #[test]
    fn curves_have_the_orders_that_cornacchia_gives() {
        let script =
            "{foreach([3, 4, 7, 8, 11, 15, 20, 23, 24, 35, 40, 47, 51, 52, 55, 56, 71, 84, 107, 199, 311,
            419, 647, 2003, 3299], d, for(k = 1, if(d < 60, 12, 1),
            until(denominator(n) == 1 && ispseudoprime(n),
                n = (random(2^24)^2 + d * random(2^20)^2) / 4);
            print(d, \" \", n, \" \", lift(sqrt(Mod(-d, n))))))}";
        let mut links = Vec::new();
        for row in gp(script) {
            let (d, n) = (row[0].to_u32().unwrap(), &row[1]);
            let found = traces(Backend::fastest(), n, &[d], vec![row[2].clone()]);
            let traces = all_traces(n, d, found[0].clone().unwrap());
            assert_eq!(traces.len(), [6, 4, 2][d.min(5) as usize - 3]);
            links.extend(traces.into_iter().map(|trace| {
                let group = Group::Curve { d, trace };
                let (n, q) = (n.clone(), group.order(n));
                Link { n, group, q }
            }));
        }
        let steps = RefCell::new(Vec::from_iter(links.iter().cloned().map(OpenStep::from)));
        let run = |backend, gpu| {
            let (before, tools) = (steps.borrow().clone(), Tools { backend, gpu });
            let keep = |place: usize, news| match (&mut steps.borrow_mut()[place], news) {
                (step, News::Floor(root)) => step.floors.push(root),
                (step, News::Witness(witness)) => step.witness = witness,
                (_, News::Twins(_) | News::Checked(_)) => unreachable!(),
            };
            ecpp_lanes::to_the_end(|pause| {
                find(
                    &Vec::from_iter(&before),
                    1,
                    Doubt::Multiply,
                    tools,
                    pause,
                    &keep,
                )
            });
            Vec::from_iter(
                steps
                    .borrow_mut()
                    .iter_mut()
                    .map(|step| step.witness.take()),
            )
        };
        let witnesses = run(Backend::exact(), None);
        let floors = || Vec::from_iter(steps.borrow().iter().map(|step| step.floors.clone()));
        let all_floors = floors();
        assert!(all_floors.iter().any(|floors| floors.len() > 2));
        // Each back end and each arithmetic of a GPU goes on from the first floors, and finds the rest again.
        let warn: Warn = Arc::new(|words| panic!("{words}"));
        let pools = Arithmetic::ALL.map(|only| Pool::new(Card::all(), &[only], &warn));
        let on_cpu = Backend::available()
            .into_iter()
            .flat_map(|b| [(b, None, 0), (b, None, 1)]);
        let on_gpu = pools.iter().map(|pool| (Backend::fastest(), Some(pool), 0));
        for (backend, gpu, kept) in on_cpu.chain(on_gpu) {
            (steps.borrow_mut().iter_mut()).for_each(|step| step.floors.truncate(kept));
            assert_eq!(
                (run(backend, gpu), floors()),
                (witnesses.clone(), all_floors.clone())
            );
        }
        for (_, tally) in pools.iter().map(|pool| pool.tallies().swap_remove(0)) {
            assert!(tally.ladders > links.len() as u64 && tally.faults == 0);
        }
        let mut script = String::new();
        for (link, witness) in links.iter().zip(witnesses) {
            let Some(Witness::Point { curve, t }) = witness else {
                panic!("no point for {link:?}")
            };
            let (n, (a, b)) = (&link.n, curve.coefficients(&link.n));
            script += &format!("L = {t}^3 + {a} * {t} + {b};");
            script += &format!("print(ellcard(ellinit([{a} * L^2, {b} * L^3], {n})))\n");
        }
        let orders: Vec<_> = links.iter().map(|link| vec![link.q.clone()]).collect();
        assert_eq!(gp(&script), orders);
    }
}
