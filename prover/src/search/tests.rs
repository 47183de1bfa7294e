//! Recovery from links that should not have been taken, and from witnesses that go wrong.

use std::sync::Mutex;

use ecpp_lanes::{Backend, Pause, Stopped, to_the_end};

use super::level::{Level, Outcome};
use super::*;
use crate::Format;
use crate::certificate::{self, Deduction, do_chore};
use crate::chore::{Chore, Means, News, Task, Ticket, Tools};
use crate::proof::{Group, Link, Step, Witness};
use crate::settings::Strip;
use crate::workers::Place;

#[derive(Default)]
struct Cuts(Mutex<Vec<usize>>);

impl Observer for Cuts {
    fn chain_cut(&self, length: usize) -> Result<(), Error> {
        self.0.lock().unwrap().push(length);
        Ok(())
    }
}

fn is_prime(n: &Integer) -> bool {
    n.is_probably_prime(30) != rug::integer::IsPrime::No
}

/// An N−1 link from some prime down to q.
fn link_to(q: &Integer) -> Link {
    let n = (1..)
        .map(|k| Integer::from(q * (2 * k)) + 1)
        .find(is_prime)
        .unwrap();
    let (group, q) = (Group::NMinusOne, q.clone());
    Link { n, group, q }
}

fn settings(format: Format) -> Settings {
    Settings {
        seed: 0,
        strip: Strip::Auto,
        format,
        allowed: format.allowed(),
    }
}

fn workers() -> Workers {
    Workers::new(Default::default(), Place::Pool)
}

/// The steps and their claims, every q of which is prime, and the cuts on the way.
fn search(
    n: &Integer,
    saved: Unfinished,
    format: Format,
    do_chore: DoChore,
) -> (Vec<Step>, Vec<Digest>, Vec<usize>) {
    let (settings, workers, cuts) = (&settings(format), &workers(), Cuts::default());
    let found = Search {
        settings,
        workers,
        do_chore,
        observer: &cuts,
    }
    .find_proof(n, saved);
    let Ok(Found {
        proof: Proof::Chain(steps),
        accepted,
        ..
    }) = found
    else {
        panic!("no chain for {n}")
    };
    let mut expected = n;
    for Step { link, .. } in &steps {
        assert!(link.n == *expected && is_prime(&link.q) && settings.allowed.admits(link));
        expected = &link.q;
    }
    assert!(expected.significant_bits() <= 64 && accepted.len() == steps.len());
    (steps, accepted, cuts.0.into_inner().unwrap())
}

/// Carries on from saved links, and returns the first cut.
fn first_cut(n: &Integer, links: Vec<Link>, classical_steps: bool) -> Option<usize> {
    let format = if classical_steps {
        Format::Mpu
    } else {
        Format::Pari
    };
    let chain = links.into_iter().map(OpenStep::from).collect();
    let saved = Unfinished {
        chain,
        ..Default::default()
    };
    search(n, saved, format, do_chore).2.first().copied()
}

fn prime() -> Integer {
    Integer::from(Integer::u_pow_u(7, 120)).next_prime()
}

#[test]
fn a_composite_q_is_dropped_when_its_square_roots_fail() {
    // Every composite 2^p − 1 passes Fermat's test to base 2.
    let link = link_to(&((Integer::from(1) << 257u32) - 1));
    assert_eq!(first_cut(&link.n.clone(), vec![link], true), Some(0));
}

#[test]
fn a_composite_q_is_dropped_when_it_has_no_witness() {
    let last = (Integer::from(1) << 60u32).next_prime();
    let composite = (200..)
        .map(|k| Integer::from(&last * (2 * k)) + 1)
        .find(|q| !is_prime(q));
    let first = link_to(&composite.unwrap());
    let second = Link {
        n: first.q.clone(),
        group: Group::NMinusOne,
        q: last,
    };
    assert_eq!(
        first_cut(&first.n.clone(), vec![first, second], true),
        Some(0)
    );
}

#[test]
fn saved_links_are_kept_only_if_they_join_up_and_are_allowed() {
    let link = link_to(&(Integer::from(1) << 62u32).next_prime());
    assert_eq!(first_cut(&link.n, vec![link.clone()], true), None);
    assert_eq!(first_cut(&link.n, vec![link.clone()], false), Some(0));
    assert_eq!(
        first_cut(&link.n.clone().next_prime(), vec![link], true),
        Some(0)
    );
}

/// For the second link, finds no witness or a false one: on the first try, or on both.
fn faulty<const IS_FALSE: bool, const ALWAYS: bool>(
    chore: &Chore,
    tools: Tools,
    pause: &Pause,
    tell: &dyn Fn(Ticket, News),
) -> Result<std::time::Duration, Stopped> {
    let is_first_try = matches!(
        chore.task,
        Task::FindWitnesses {
            means: Means::Lanes,
            ..
        }
    );
    let spoil = |ticket: Ticket, news| match news {
        News::Witness(_) | News::Twins(_) if ticket.serial == 2 && (ALWAYS || is_first_try) => {
            tell(ticket, News::Witness(IS_FALSE.then_some(Witness::Base(1))));
        }
        news => tell(ticket, news),
    };
    do_chore(chore, tools, pause, &spoil)
}

#[test]
fn a_witness_that_goes_wrong_once_costs_no_link() {
    let links_of = |n: &Integer, do_chore| {
        let (steps, _, cuts) = search(n, Default::default(), Format::Json, do_chore);
        (
            Vec::from_iter(steps.into_iter().map(|step| step.link)),
            cuts,
        )
    };
    // The second link to be found must be the second of the chain, whatever the back end's prices.
    let mut primes = std::iter::successors(Some(prime()), |n| Some(n.clone().next_prime()));
    let n = primes.find(|n| links_of(n, do_chore as DoChore).1.is_empty());
    let links = |do_chore| links_of(n.as_ref().unwrap(), do_chore);
    let sound = links(do_chore as DoChore);
    assert_eq!(links(faulty::<false, false>), sound);
    assert_eq!(links(faulty::<true, false>), sound);
    let (others, cuts) = links(faulty::<false, true>);
    assert!(cuts.contains(&1) && others[0] == sound.0[0] && others[1] != sound.0[1]);
}

#[derive(Default)]
struct Witnesses(Mutex<Vec<Witness>>);

impl Observer for Witnesses {
    fn witness_found(&self, _: usize, witness: &Witness) -> Result<(), Error> {
        self.0.lock().unwrap().push(witness.clone());
        Ok(())
    }
}

#[test]
fn the_self_check_picks_a_twin_and_the_observer_hears_of_that_one_alone() {
    static TWINS: Mutex<Vec<[Witness; 2]>> = Mutex::new(Vec::new());
    let do_chore: DoChore = |chore, tools, pause, tell| {
        if let Task::FindWitnesses { means, .. } = chore.task {
            assert!(means == Means::Lanes, "a wrong guess is no failure");
        }
        do_chore(chore, tools, pause, &|ticket, news| {
            if let News::Twins(twins) = &news {
                TWINS.lock().unwrap().push(twins.clone());
            }
            tell(ticket, news);
        })
    };
    let (observer, n) = (
        Witnesses::default(),
        (Integer::from(3) << 1100u32).next_prime(),
    );
    let search = Search {
        settings: &settings(Format::Pari),
        workers: &workers(),
        do_chore,
        observer: &observer,
    };
    let Proof::Chain(steps) = search.find_proof(&n, Unfinished::default()).unwrap().proof else {
        panic!("PARI's format has only chains")
    };
    let (told, twins) = (observer.0.into_inner().unwrap(), TWINS.lock().unwrap());
    assert!(steps.iter().all(|step| told.contains(&step.witness)));
    let choices = Vec::from_iter(
        twins
            .iter()
            .map(|pair| pair.each_ref().map(|w| told.contains(w))),
    );
    assert!(choices.contains(&[true, false]) && choices.contains(&[false, true]));
    assert!(!choices.contains(&[true, true]));
}

#[test]
fn a_number_that_was_given_up_is_not_stepped_to_again() {
    let first_q = |abandoned| {
        let saved = Unfinished {
            abandoned,
            ..Default::default()
        };
        search(&prime(), saved, Format::Primo, do_chore)
            .0
            .swap_remove(0)
            .link
            .q
    };
    let usual = first_q(Vec::new());
    assert_ne!(first_q(vec![usual.clone()]), usual);
}

#[test]
fn the_chores_check_the_very_claims_of_the_text() {
    for &format in Format::ALL {
        let (n, backend) = (prime(), Backend::fastest());
        let (steps, accepted, _) = search(&n, Default::default(), format, do_chore);
        let deductions = Deduction::from_proof(&n, Proof::Chain(steps));
        let text =
            to_the_end(|pause| certificate::write(&n, deductions, format, backend, pause)).unwrap();
        let written = ecpp_verifier::__check_steps(&format.read(&text).unwrap(), || {
            std::ops::ControlFlow::Continue(())
        });
        let written = written.unwrap();
        assert!(
            accepted.iter().all(|claim| written.contains(&Some(*claim))),
            "{format:?}"
        );
    }
}

/// For each step that a search offers before it gives up, whether its s is 1.
fn trivial_cofactors(n: &Integer, format: Format) -> Vec<bool> {
    let settings = Settings {
        strip: Strip::Off,
        ..settings(format)
    };
    let (workers, cuts) = (workers(), Cuts::default());
    workers.with_backlog(
        &OpenSteps::new(&settings, &workers, &cuts),
        do_chore,
        |dispatcher| {
            let context = &mut Context::new(&settings, dispatcher, n);
            let mut level = Level::new(n, true, context).unwrap();
            let outcomes = std::iter::repeat_with(|| level.advance(-100.0, context).unwrap());
            let is_trivial = |outcome| match outcome {
                Outcome::Step(step, _) => Some(step.source.group.order(n) == step.q),
                _ => None,
            };
            outcomes.flatten().map_while(is_trivial).collect()
        },
    )
}

#[test]
fn a_short_prime_takes_a_curve_rather_than_thousands_of_roots() {
    let n: Integer = "98382377068885365358315697".parse().unwrap();
    let (settings, workers, cuts) = (settings(Format::Primo), workers(), Cuts::default());
    let open = OpenSteps::new(&settings, &workers, &cuts);
    let roots = workers.with_backlog(&open, do_chore, |dispatcher| {
        let context = &mut Context::new(&settings, dispatcher, &n);
        let mut level = Level::new(&n, true, context).unwrap();
        while level.advance(f64::NEG_INFINITY, context).unwrap().is_none() {}
        level.stats.square_roots
    });
    assert!(roots < 500, "{roots}");
}

#[test]
fn a_cofactor_of_1_comes_after_all_others_and_only_where_it_is_allowed() {
    // Which orders a search meets depends on the back end's prices, so one prime is not enough.
    let primes = (90..100u32).map(|bits| (Integer::from(1) << bits).next_prime());
    let mut has_both = false;
    for n in primes {
        let steps = trivial_cofactors(&n, Format::Primo);
        assert!(steps.is_sorted(), "{n}");
        has_both |= steps.contains(&false) && steps.contains(&true);
        assert!(!trivial_cofactors(&n, Format::Mpu).contains(&true), "{n}");
    }
    assert!(has_both);
}

#[test]
fn half_width_vectors_find_the_proof_that_gmp_does_of_a_short_number() {
    let links = |backend| {
        let search = Search {
            settings: &settings(Format::Pari),
            workers: &Workers::new(backend, Place::Pool),
            do_chore,
            observer: &Cuts::default(),
        };
        match search
            .find_proof(&prime(), Unfinished::default())
            .unwrap()
            .proof
        {
            Proof::Chain(steps) => Vec::from_iter(steps.into_iter().map(|step| step.link.q)),
            Proof::Factored(_) => panic!("PARI's format has only chains"),
        }
    };
    assert_eq!(
        links(Backend::fastest().as_half_width()),
        links(Backend::exact())
    );
}
