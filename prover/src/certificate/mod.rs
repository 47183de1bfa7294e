//! From a proof, ours or anybody's, to the checked text of a certificate.
//!
//! Both become [`Deduction`]s, in which every implied number is worked out. Each format then
//! spells them in its own way, or says which one it cannot express.

mod check;
mod chores;
mod coq;
mod deduction;
mod factors;
mod format;
mod point;
mod resolve;
mod spell;
mod witness;

use ecpp_certificate_format::Certificate;
use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;

use crate::format::Format;
use crate::number::to_number;
pub(crate) use check::{self_check, verify};
pub(crate) use chores::do_chore;
pub(crate) use deduction::Deduction;
pub(crate) use resolve::resolve;

/// The unchecked text of a certificate for n, or which deduction the format cannot express and why.
///
/// The first deduction is about n, and each of the others about a prime that an earlier one uses.
pub(crate) fn write(
    n: &Integer,
    mut deductions: Vec<Deduction>,
    target: Format,
    backend: Backend,
    pause: &Pause,
) -> Result<Result<String, String>, Stopped> {
    let Some(written_as) = target.written_as() else {
        return Ok(each(&deductions, target, coq::Lemma::of).map(|lemmas| coq::write(n, lemmas)));
    };
    let write = |certificate| {
        ecpp_certificate_format::write(&certificate, written_as).map_err(|error| error.to_string())
    };
    Ok(spelled(n, &mut deductions, target, backend, pause)?.and_then(write))
}

fn spelled(
    n: &Integer,
    deductions: &mut [Deduction],
    target: Format,
    backend: Backend,
    pause: &Pause,
) -> Result<Result<Certificate, String>, Stopped> {
    if target == Format::Pari {
        point::give_prime_orders(deductions, backend, pause)?;
    }
    let spell = |deduction: &Deduction| spell::step(deduction, target, &deductions[0]);
    let n = to_number(n);
    Ok(each(deductions, target, spell).map(|steps| Certificate { n, steps }))
}

/// Each deduction as the target spells it, or the first refusal.
fn each<T>(
    deductions: &[Deduction],
    target: Format,
    spell: impl Fn(&Deduction) -> Result<T, &'static str>,
) -> Result<Vec<T>, String> {
    let spelled = deductions.iter().map(|deduction| {
        let (title, label) = (target.title(), &deduction.label);
        spell(deduction).map_err(|reason| format!("{title} cannot express {label}: {reason}"))
    });
    spelled.collect()
}
