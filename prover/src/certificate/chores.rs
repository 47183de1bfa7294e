//! From a link to a step that the verifier has accepted.

use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;

use super::check::watch;
use super::{Deduction, spelled};
use crate::algorithms::modular::mix;
use crate::algorithms::witness;
use crate::chore::{Chore, News, Task, Ticket};
use crate::format::Format;
use crate::proof::{Digest, OpenStep, Proof};

pub(crate) fn do_chore(
    chore: &Chore,
    backend: Backend,
    pause: &Pause,
    tell: &dyn Fn(Ticket, News),
) -> Result<(), Stopped> {
    let (tickets, steps): (Vec<Ticket>, Vec<_>) = chore.steps.iter().map(|(a, b)| (*a, b)).unzip();
    let news = match chore.task {
        Task::FindWitnesses {
            seed,
            is_second_try,
        } => {
            let (seed, backend) = match is_second_try {
                true => (mix(seed, 1), Backend::exact()),
                false => (seed, backend),
            };
            let floor_found = |place: usize, root| tell(tickets[place], News::Floor(root));
            let witnesses = witness::find(&steps, seed, backend, pause, &floor_found)?;
            Vec::from_iter(witnesses.into_iter().map(News::Witness))
        }
        Task::Check { format } => {
            let mut digests = check(&steps, format, backend, pause)?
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
    Ok(())
}

/// The digest of each step that holds. The finished text is checked afresh where it differs.
fn check(
    steps: &[&OpenStep],
    format: Format,
    backend: Backend,
    pause: &Pause,
) -> Result<Option<Vec<Option<Digest>>>, Stopped> {
    // Coq's text is not made of such steps, but it makes the same claims as JSON does.
    let format = match format {
        Format::Coq => Format::Json,
        format => format,
    };
    let whole = |step: &&OpenStep| OpenStep::clone(step).into_whole();
    let Some(chain) = steps.iter().map(whole).collect() else {
        return Ok(None);
    };
    let mut deductions = Deduction::from_proof(&Integer::ZERO, Proof::Chain(chain));
    let Ok(spelled) = spelled(&Integer::ZERO, &mut deductions, format, backend, pause)? else {
        return Ok(None);
    };
    let watch = watch(pause.clone());
    let digests = ecpp_verifier::__check_steps(&spelled, watch);
    // The verifier has no digests either when it was stopped.
    pause.ask().map(|()| digests)
}
