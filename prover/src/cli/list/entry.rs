//! The entries of a batch or a parameter file, and which of them belong together.

use std::collections::HashMap;
use std::path::Path;

use ecpp_certificate_format::{Expression, Number, Parameters, ReadError, read_parameter_file};
use ecpp_verifier::programs::{self, Batch, NoNumber, entry_name};
use ecpp_verifier::{Promise, Shard};
use rayon::prelude::*;
use rug::Integer;

use super::finding::{Conclusion, Verdict};
use crate::Prover;
use crate::cli::arguments::Arguments;
use crate::cli::console::Console;
use crate::cli::factors::Known;
use crate::cli::failure::Failure;
use crate::cli::hints::Reader;
use crate::cli::inputs;
use crate::number::{decimal_digits, evaluate, shortened, to_integer, to_number};

pub(super) struct Entry {
    pub origin: Origin,
    /// What should be prime: the number of a batch, if it has one, or p and one more.
    pub primes: Vec<Integer>,
    /// Its verdict, if that needs no work.
    pub foregone: Option<Conclusion>,
}

pub(super) enum Origin {
    Batch(programs::Entry),
    Parameters(Box<Parameters>),
}

/// The positions of entries that have a prime in common. One thread takes them all, so that it is
/// proved once.
pub(super) type Family = Vec<usize>;

impl Entry {
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Batch(listed) => listed.name(),
            Origin::Parameters(parameters) => entry_name(parameters),
        }
    }

    /// For an entry of a batch that has a number.
    pub fn listed(&self) -> Option<(&programs::Entry, &Integer)> {
        match &self.origin {
            Origin::Batch(listed) => Some((listed, self.primes.first()?)),
            Origin::Parameters(_) => None,
        }
    }

    /// What its number is the value of, which is not worth keeping for a long list.
    pub fn expression(&self) -> Option<Expression> {
        self.listed()?.0.expression(value_of)
    }

    /// The prover, with all that is known of the entry's number.
    pub fn prover(&self, prover: &Prover, known: &Known) -> Prover {
        match self.expression() {
            Some(written) => known.prover_for(prover, &self.primes[0], &written),
            None => prover.clone(),
        }
    }

    /// The primes that need certificates.
    pub fn wanted(&self) -> &[Integer] {
        match self.foregone {
            Some(_) => &[],
            None => &self.primes,
        }
    }

    pub fn bits(&self) -> u32 {
        self.primes.first().map_or(0, Integer::significant_bits)
    }
}

pub(super) fn read(arguments: &Arguments, console: Console) -> Result<Vec<Entry>, Failure> {
    match &arguments.parameters {
        Some(file) => read_parameters(file, console),
        None => read_batch(arguments, console),
    }
}

fn read_parameters(file: &Path, console: Console) -> Result<Vec<Entry>, Failure> {
    let read = inputs::read(file, |source| read_parameter_file(source))
        .map_err(|failure| failure.with_advice(Reader::Parameters.alternative(file)))?;
    for notice in &read.notices {
        console.alert(&format!("{}: {notice}", inputs::name(file)));
    }
    let entry = |parameters| Entry {
        primes: (Promise::primes_of(&parameters).iter())
            .map(|(_, n)| to_integer(n))
            .collect(),
        origin: Origin::Parameters(Box::new(parameters)),
        foregone: None,
    };
    Ok(read.entries.into_iter().map(entry).collect())
}

fn read_batch(arguments: &Arguments, console: Console) -> Result<Vec<Entry>, Failure> {
    let (column, formula) = (arguments.column.as_deref(), arguments.formula.as_deref());
    let batch = Batch::read(&arguments.batch, column, formula).map_err(|message| {
        let is_named = |path: &&_| message.starts_with(&inputs::name(path));
        let refused = arguments.batch.iter().map(AsRef::as_ref).find(is_named);
        let hint = refused.and_then(|path| Reader::Batch.alternative(path));
        Failure::bad_input(message).with_advice(hint)
    })?;
    (batch.notices.iter()).for_each(|notice| console.alert(notice));
    let entry = |listed: programs::Entry| {
        let n = listed.number(arguments.max_digits, value_of, |text| console.alert(text));
        Entry {
            origin: Origin::Batch(listed),
            primes: n.iter().map(to_integer).collect(),
            foregone: n.err().map(|fault| match fault {
                NoNumber::TooLarge(reason) => Verdict::Unchecked.because(reason),
                NoNumber::Bad(reason) => Verdict::BadInput.because(reason),
            }),
        }
    };
    Ok(batch.entries.into_par_iter().map(entry).collect())
}

fn value_of(expression: &Expression) -> Result<Number, ReadError> {
    evaluate(expression).map(|n| to_number(&n))
}

pub(super) fn families(entries: &[Entry]) -> Vec<Family> {
    let (mut families, mut family_of) = (Vec::<Family>::new(), HashMap::new());
    for (position, entry) in entries.iter().enumerate() {
        let known = (entry.wanted().iter()).find_map(|n| family_of.get(n).copied());
        let index = known.unwrap_or(families.len());
        families.resize_with(families.len().max(index + 1), Vec::new);
        family_of.extend(entry.wanted().iter().map(|n| (n, index)));
        families[index].push(position);
    }
    families
}

/// Deals the families out in order of size. The shares depend on nothing but the list.
pub(super) fn keep_share(entries: &mut Vec<Entry>, shard: Shard) {
    let mut families = families(entries);
    families.sort_by_key(|family| {
        let first = &entries[family[0]];
        match first.origin {
            Origin::Parameters(_) => u32::MAX - first.bits(),
            // The large ones come last, so that `--max-digits` moves no other to another shard.
            Origin::Batch(_) if first.primes.is_empty() => u32::MAX,
            Origin::Batch(_) => first.bits(),
        }
    });
    let mut is_ours = vec![false; entries.len()];
    for position in shard.take_in_turn(families).into_iter().flatten() {
        is_ours[position] = true;
    }
    let mut is_ours = is_ours.into_iter();
    entries.retain(|_| is_ours.next() == Some(true));
}

/// Gives their verdicts to the numbers that a batch has twice, and to parameters that are too large.
pub(super) fn set_aside(entries: &mut [Entry], max_digits: Option<usize>) {
    for family in families(entries) {
        let first = &entries[family[0]];
        if let Some((listed, n)) = first.listed().filter(|_| family.len() > 1) {
            let reason = format!(
                "see {}, which also has {}",
                listed.whereabouts(),
                shortened(n)
            );
            for &position in &family[1..] {
                entries[position].foregone = Some(Verdict::Repeated.because(&reason));
            }
        }
    }
    let Some(most) = max_digits else { return };
    for entry in entries {
        if let (Origin::Parameters(_), [p, ..]) = (&entry.origin, entry.wanted())
            && decimal_digits(p) > most
        {
            let reason = format!("p = {} has more than {most} digits", shortened(p));
            entry.foregone = Some(Verdict::Unchecked.because(reason));
        }
    }
}
