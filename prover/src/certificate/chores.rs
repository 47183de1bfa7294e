//! From a link to a step that the verifier has accepted.

use std::ops::ControlFlow;

use ecpp_lanes::{Backend, give_way};
use rug::Integer;

use super::{Deduction, spelled};
use crate::algorithms::modular::mix;
use crate::algorithms::witness;
use crate::chore::{Chore, News, Task, Ticket};
use crate::format::Format;
use crate::proof::{Digest, OpenStep, Proof};

pub(crate) fn do_chore(chore: &Chore, backend: Backend, tell: &dyn Fn(Ticket, News)) {
    let (tickets, steps): (Vec<Ticket>, Vec<_>) = chore.steps.iter().map(|(a, b)| (*a, b)).unzip();
    let news = match chore.task {
        Task::FindWitnesses {
            seed,
            is_second_try,
        } => {
            let (seed, backend) = match is_second_try {
                true => (mix(seed, 1), backend.made_exact()),
                false => (seed, backend),
            };
            let floor_found = |place: usize, root| tell(tickets[place], News::Floor(root));
            let witnesses = witness::find(&steps, seed, backend, &floor_found);
            Vec::from_iter(witnesses.into_iter().map(News::Witness))
        }
        Task::Check { format } => {
            let mut digests = check(&steps, format, backend)
                .unwrap_or_default()
                .into_iter();
            Vec::from_iter(
                steps
                    .iter()
                    .map(|_| News::Checked(digests.next().flatten())),
            )
        }
    };
    for (&ticket, news) in tickets.iter().zip(news) {
        tell(ticket, news);
    }
}

/// The digest of each step that holds. The finished text is checked afresh where it differs.
fn check(steps: &[&OpenStep], format: Format, backend: Backend) -> Option<Vec<Option<Digest>>> {
    // Coq's text is not made of such steps, but it makes the same claims as JSON does.
    let format = match format {
        Format::Coq => Format::Json,
        format => format,
    };
    let whole = |step: &&OpenStep| OpenStep::clone(step).into_whole();
    let chain = Proof::Chain(steps.iter().map(whole).collect::<Option<_>>()?);
    let mut deductions = Deduction::from_proof(&Integer::ZERO, chain);
    let spelled = spelled(&Integer::ZERO, &mut deductions, format, backend);
    let stop_flag = backend.stop_flag();
    // The verifier would take an unwinding for a fault in its arithmetic.
    let pause = move || {
        give_way();
        match stop_flag.is_raised() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    };
    let digests = ecpp_verifier::__check_steps(&spelled.ok()?, pause);
    backend.stop_flag().obey();
    digests
}
