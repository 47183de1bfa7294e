//! One classical step in place of a descent, where enough of n − 1 and n + 1 can be factored.
//!
//! The cheapest means come first: trial division, which settles k·2^m ± 1, m! ± 1 and p# ± 1; then
//! the factors that the caller gives and those that the expression shows; then stripping.

mod choice;
mod neighbours;
mod stripping;
mod witnesses;

use std::time::Instant;

use ecpp_certificate_format::{Expression, Shape};
use rug::Integer;

use super::context::Context;
use crate::algorithms::lucas_parts::algebraic_factors;
use crate::algorithms::modular::log2;
use crate::algorithms::screening::Primality;
use crate::algorithms::trial_division::TrialDivision;
use crate::binary::Binary;
use crate::cost::{Estimate, share_below};
use crate::error::Error;
use crate::number::{Gmp, to_integer};
use crate::proof::{Classical, Side, is_small};
use crate::settings::{Allowed, Clues, Strip};
use crate::stats::{Phase, StepStats};
use choice::Prime;
pub(crate) use choice::Shortcut;
use neighbours::{Neighbours, Origin, Piece};
#[cfg(feature = "cluster")]
pub(crate) use stripping::Splitting;

/// From this size on a descent takes seconds, so its user should hear of a format that needs none.
pub(crate) const NOTEWORTHY_BITS: u32 = 3000;
/// A larger bound for trial division would take longer than the rest of such a proof.
const LARGEST_BOUND_BITS: u32 = 24;
/// Stripping may take this share of the time of the proof that it would replace.
const STRIPPING_SHARE: f64 = 0.05;
/// The seconds of stripping that are not worth a word. Given factors get them in any case.
const MOMENT: f64 = 0.2;
/// A proof is *near* if it lacks at most this share of the bits of n, and at most so many: three
/// times what ECM can find. Then any composite piece is stripped, unless n is short.
const NEAR_SHARE: f64 = 0.2;
const NEAR_BITS: f64 = 400.0;
const SHORT_BITS: u32 = 512;
/// A glance tests no longer piece. It takes a given one for prime, and any other for composite.
const GLANCE_BITS: u32 = 20_000;

/// What is known of n − 1 and n + 1.
#[derive(Default)]
pub(crate) struct Survey {
    pub primes: Vec<Prime>,
    /// The composite parts of the given factors.
    pub set_aside: Vec<Integer>,
    /// The proof's plan, unless that is a descent.
    pub shortcut: Option<Shortcut>,
    /// The stripping that is still to come, in the model's seconds of one worker.
    pub stripping: f64,
}

impl Survey {
    /// Whether both neighbours were looked at.
    pub fn is_made(&self) -> bool {
        self.primes.iter().any(|prime| prime.side == Side::Plus)
    }

    /// The factored shares, as in `N − 1: 20%, N + 1: 10%`.
    pub fn reach(&self, n: &Integer) -> String {
        shares(n, &self.primes)
    }

    /// A clause on how far the given factors reach, and how far all the known ones do.
    pub fn reach_of<'a>(
        &self,
        n: &Integer,
        given: impl Iterator<Item = &'a Integer> + Clone,
    ) -> String {
        let is_given = |prime: &&Prime| {
            given
                .clone()
                .any(|it| !it.is_zero() && it.is_divisible(&prime.value))
        };
        let own = shares(
            n,
            &Vec::from_iter(self.primes.iter().filter(is_given).cloned()),
        );
        match self.reach(n) {
            all if all == own => format!("the factors reach {all}"),
            all => format!("the factors reach {own} (with those that were found, {all})"),
        }
    }
}

fn shares(n: &Integer, primes: &[Prime]) -> String {
    // Down, so that a share which looks enough is; but 99.999…% is the whole.
    let percent = |bits: f64| (100.0 * bits / log2(n) + 1e-6).floor();
    let [minus, plus] = known_bits(primes).map(percent);
    format!("N − 1: {minus}%, N + 1: {plus}%")
}

/// How much a survey may do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// For an estimate, of a number that may not be prime.
    Glance,
    /// Earlier runs have done the stripping, and have descended to so many bits.
    Resumed(u32),
    Full,
}

/// Factors the neighbours of an odd n above 2^64. `tell` hears what is known before a long stripping.
pub(super) fn survey(
    n: &Integer,
    clues: &Clues,
    effort: Effort,
    tell: &dyn Fn(&Survey),
    context: &mut Context,
) -> Result<Survey, Error> {
    let allowed = context.settings.allowed;
    let is_noteworthy = !clues.factors.is_empty() || n.significant_bits() >= NOTEWORTHY_BITS;
    let mut surveyor = Surveyor {
        neighbours: Neighbours::of(n),
        allowed,
        effort,
        spent: 0.0,
    };
    if allowed.factored || (allowed.n_minus_one && is_noteworthy) {
        surveyor.look(clues, context)?;
    }
    let mut survey = surveyor.strip(MOMENT, context)?;
    if effort == Effort::Full && survey.stripping > 0.0 {
        tell(&survey);
        survey = surveyor.strip(f64::INFINITY, context)?;
    }
    Ok(survey)
}

/// The survey of a safe prime, whose shortcut is the step to its half if that has one in turn.
pub(super) fn survey_through_half(
    n: &Integer,
    clues: &Clues,
    context: &mut Context,
) -> Result<Survey, Error> {
    let (half, mut neighbours) = (Integer::from(n >> 1), Neighbours::of(n));
    let is_worth_a_look = context.settings.allowed.factored && !is_small(&half);
    let effort = Effort::Resumed(half.significant_bits());
    let is_short = is_worth_a_look
        && survey(&half, clues, effort, &|_| {}, context)?
            .shortcut
            .is_some();
    neighbours.learn(Side::Minus, half);
    let primes = neighbours.primes;
    let shortcut = Shortcut::choose(n, &primes, context.settings.allowed).filter(|_| is_short);
    Ok(Survey {
        primes,
        shortcut,
        ..Survey::default()
    })
}

/// The step that a survey has planned, if any.
pub(super) fn step(
    n: &Integer,
    survey: &Survey,
    context: &mut Context,
) -> Result<Option<Classical>, Error> {
    let Some(shortcut) = &survey.shortcut else {
        return Ok(None);
    };
    let step = witnesses::find(n, shortcut, &survey.primes, context)?;
    let largest = shortcut.large_primes().map(log2).fold(0.0, f64::max);
    let stats = step.as_ref().map(|step| StepStats {
        bits: n.significant_bits(),
        kind: step.kind(),
        bits_gained: log2(n) - largest,
        method: if largest > 0.0 {
            "known-factors"
        } else {
            "trial-division"
        },
        smoothness_bound: first_bound(n).into(),
        ..StepStats::default()
    });
    context.stats.steps.extend(stats);
    Ok(step)
}

struct Surveyor<'a> {
    neighbours: Neighbours<'a>,
    allowed: Allowed,
    effort: Effort,
    /// On stripping, in the model's seconds of one worker.
    spent: f64,
}

impl Surveyor<'_> {
    /// Everything short of stripping. It stops at a step that needs no other.
    fn look(&mut self, clues: &Clues, context: &mut Context) -> Result<(), Error> {
        let (n, start) = (self.neighbours.n, Instant::now());
        let primorial = Integer::from(Integer::primorial(first_bound(n)));
        for side in Side::BOTH {
            (self.neighbours).learn_small(side, &primorial, first_bound(n));
        }
        if !self.is_settled() {
            self.follow(clues);
        }
        context.stats.charge(Phase::TrialDivision, start, 0);
        if !self.is_settled() && (self.allowed.factored || self.has_pieces(Origin::Rest)) {
            self.divide_further(context)?;
        }
        if !self.is_settled() {
            self.test_pieces(Origin::Rest, context)?;
        }
        Ok(())
    }

    fn follow(&mut self, clues: &Clues) {
        let neighbours = &mut self.neighbours;
        let Shape { factors, terms } = clues
            .expression
            .as_deref()
            .map(Expression::shape::<Gmp>)
            .unwrap_or_default();
        let algebraic =
            Side::BOTH.map(|side| algebraic_factors(&terms, &neighbours.unfactored(side)));
        let shown = factors.iter().map(to_integer).chain(algebraic.concat());
        for factor in shown.filter(|factor| !factor.is_zero()) {
            neighbours.split_by(&factor, Origin::Expression);
        }
        for factor in clues.factors.iter().filter(|factor| !factor.is_zero()) {
            neighbours.split_by(factor, Origin::Given);
        }
    }

    /// Trial division to about the bound of the descent's first level.
    fn divide_further(&mut self, context: &mut Context) -> Result<(), Error> {
        let n = self.neighbours.n;
        let mut division = context.pricing(n).division;
        division.bound_bits = division.bound_bits.min(LARGEST_BOUND_BITS);
        division.share_bits = division.bound_bits;
        let job = TrialDivision {
            n: n.clone(),
            division,
        };
        let traces = Side::BOTH.map(|side| (0, Binary(side.group().trace())));
        let smooth = context.run(Phase::TrialDivision, &job, &traces, 2)?;
        // Naming the primes takes a sieve, which a random n is spared.
        let bits = [0, 1].map(|side| log2(&smooth[side].0));
        if self.has_pieces(Origin::Rest) || self.is_near(bits) {
            for (side, Binary(smooth)) in Side::BOTH.into_iter().zip(&smooth) {
                (self.neighbours).learn_small(side, smooth, 1 << division.bound_bits);
            }
        }
        Ok(())
    }

    /// Learns the pieces of at least this origin that are probable primes.
    fn test_pieces(&mut self, least: Origin, context: &mut Context) -> Result<(), Error> {
        let is_open = |piece: &&mut Piece| piece.origin >= least && !piece.is_composite;
        let is_tested = |piece: &&mut Piece| {
            self.effort != Effort::Glance || piece.value.significant_bits() <= GLANCE_BITS
        };
        let open = self.neighbours.pieces.iter_mut().filter(is_open);
        let (tested, trusted): (Vec<_>, Vec<_>) = open.partition(is_tested);
        let numbers = Vec::from_iter(tested.iter().map(|piece| Binary(piece.value.clone())));
        let mut verdicts = context.run(Phase::PrimeTests, &Primality, &numbers, 1)?;
        verdicts.extend(trusted.iter().map(|piece| piece.origin == Origin::Given));
        let mut primes = Vec::new();
        for (piece, is_prime) in tested.into_iter().chain(trusted).zip(verdicts) {
            piece.is_composite = !is_prime;
            primes.extend(is_prime.then(|| (piece.side, piece.value.clone())));
        }
        for (side, prime) in primes {
            self.neighbours.learn(side, prime);
        }
        Ok(())
    }

    /// Strips for as long as that may pay, but for at most `limit` seconds in all.
    fn strip(&mut self, limit: f64, context: &mut Context) -> Result<Survey, Error> {
        let (bits, mut descent) = (self.neighbours.n.significant_bits(), None);
        let backend = context.dispatcher.workers.backend();
        loop {
            let is_near = bits > SHORT_BITS && self.is_near(known_bits(&self.neighbours.primes));
            let least = if is_near {
                Origin::Whole
            } else {
                Origin::Expression
            };
            if self.is_settled() || !self.has_pieces(least) || context.settings.strip == Strip::Off
            {
                return Ok(self.survey(0.0));
            }
            if self
                .neighbours
                .pieces
                .iter()
                .any(|it| it.origin >= least && !it.is_composite)
            {
                self.test_pieces(least, context)?;
                continue;
            }
            let descent = *descent.get_or_insert_with(|| Estimate::of(bits, backend, 1).seconds);
            let cost = self.shortcut().map(|shortcut| shortcut.cost);
            let share = STRIPPING_SHARE * f64::from(self.allowed.factored) * cost.unwrap_or(1.0);
            let is_owed = cost.is_none() && self.has_pieces(Origin::Given);
            let allowance = (share * descent).max(f64::from(is_owed) * MOMENT);
            let left = allowance.min(limit) - self.spent;
            match stripping::round(&mut self.neighbours, least, left, context)? {
                0.0 => {
                    let goes_on = allowance > limit && !matches!(self.effort, Effort::Resumed(_));
                    return Ok(self.survey(f64::from(goes_on) * (allowance - self.spent)));
                }
                seconds => self.spent += seconds,
            }
        }
    }

    fn survey(&self, stripping: f64) -> Survey {
        let pieces = self.neighbours.pieces.iter();
        let set_aside = pieces.filter(|piece| piece.origin == Origin::Given && piece.is_composite);
        Survey {
            primes: self.neighbours.primes.clone(),
            set_aside: set_aside.map(|piece| piece.value.clone()).collect(),
            shortcut: self.shortcut(),
            stripping,
        }
    }

    /// The best so far, if it costs less than what is left of the descent.
    fn shortcut(&self) -> Option<Shortcut> {
        let Neighbours { n, primes, .. } = &self.neighbours;
        let left = match self.effort {
            Effort::Resumed(bits) => share_below(bits, n.significant_bits()),
            _ => 1.0,
        };
        Shortcut::choose(n, primes, self.allowed).filter(|shortcut| shortcut.cost <= left)
    }

    fn is_settled(&self) -> bool {
        self.shortcut().is_some_and(|shortcut| shortcut.cost == 0.0)
    }

    fn is_near(&self, known: [f64; 2]) -> bool {
        let n = self.neighbours.n;
        choice::shortfall(n, known, self.allowed) <= (NEAR_SHARE * log2(n)).min(NEAR_BITS)
    }

    fn has_pieces(&self, least: Origin) -> bool {
        (self.neighbours.pieces.iter()).any(|piece| piece.origin >= least)
    }
}

/// The first bound for trial division. It is past the primes of any factorial or primorial.
fn first_bound(n: &Integer) -> u32 {
    2 * n.significant_bits()
}

fn known_bits(primes: &[Prime]) -> [f64; 2] {
    Side::BOTH.map(|side| {
        let own = primes.iter().filter(|prime| prime.side == side);
        own.fold(0.0, |sum, prime| sum + prime.bits)
    })
}
