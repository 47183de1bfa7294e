//! The second phase: for each link, the element of its group that proves it.
//!
//! Neighbouring links have moduli of nearly the same size, so they share the lanes.

pub(crate) mod cantor_zassenhaus;
pub(crate) mod classical;
mod extra_units;
mod quartic;
pub(crate) mod radicals;
mod roots;
mod twist;

use ecpp_lanes::{Backend, Pause, Stopped};

use crate::binary::Binary;
use crate::proof::{Group, OpenStep, Witness};
use roots::Field;
use twist::Trial;

/// Each link's witness. There is none if n is composite, or (with a chance of about 1/n) if two
/// roots of a class field's polynomial coincide.
///
/// `floor_found` is given a step's place and the root on each floor that the step did not have.
pub(crate) fn find<'a>(
    steps: &[&'a OpenStep],
    seed: u64,
    backend: Backend,
    pause: &Pause,
    floor_found: &dyn Fn(usize, Binary),
) -> Result<Vec<Option<Witness>>, Stopped> {
    let backend = backend.at_size(
        steps
            .first()
            .map_or(0, |step| step.link.n.significant_bits()),
    );
    let field = |(place, step): (usize, &&'a OpenStep)| match step.link.group {
        Group::Curve { d, .. } if d > 4 => Some(Field {
            place,
            d,
            n: &step.link.n,
            floors: &step.floors,
        }),
        _ => None,
    };
    let fields = Vec::from_iter(steps.iter().enumerate().filter_map(field));
    let mut invariants = roots::j_invariants(backend, &fields, pause, floor_found)?.into_iter();
    let links = Vec::from_iter(steps.iter().map(|step| &step.link));
    let mut witnesses = vec![None; links.len()];
    let (mut places, mut trials) = (Vec::new(), Vec::new());
    for (place, link) in links.into_iter().enumerate() {
        let trial = match &link.group {
            Group::NMinusOne => {
                witnesses[place] = classical::base(link);
                None
            }
            Group::NPlusOne => {
                witnesses[place] = classical::lucas(link, backend, pause)?;
                None
            }
            Group::Curve { d: d @ ..=4, trace } => {
                extra_units::curve(backend, *d, trace, &link.n, pause)?
                    .map(|curve| Trial::of_known_twist(link, curve, seed))
            }
            Group::Curve { .. } => {
                (invariants.next().flatten()).map(|j| Trial::of_unknown_twist(link, j, seed))
            }
        };
        places.extend(trial.is_some().then_some(place));
        trials.extend(trial);
    }
    for (place, point) in places
        .into_iter()
        .zip(twist::points(backend, trials, pause)?)
    {
        witnesses[place] = point;
    }
    Ok(witnesses)
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;
    use crate::algorithms::cornacchia::{all_traces, traces};
    use crate::proof::Link;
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
        let run = |backend| {
            let before = steps.borrow().clone();
            let keep = |place: usize, root| steps.borrow_mut()[place].floors.push(root);
            ecpp_lanes::to_the_end(|pause| find(&Vec::from_iter(&before), 1, backend, pause, &keep))
        };
        let witnesses = run(Backend::exact());
        let floors = || Vec::from_iter(steps.borrow().iter().map(|step| step.floors.clone()));
        let all_floors = floors();
        assert!(all_floors.iter().any(|floors| floors.len() > 2));
        // Each back end goes on from the first floors, and finds the rest again.
        for (backend, kept) in Backend::available()
            .into_iter()
            .flat_map(|b| [(b, 0), (b, 1)])
        {
            (steps.borrow_mut().iter_mut()).for_each(|step| step.floors.truncate(kept));
            assert_eq!(
                (run(backend), floors()),
                (witnesses.clone(), all_floors.clone())
            );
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
