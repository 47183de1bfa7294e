//! From a link to a step that the verifier has accepted.

use std::time::Duration;

use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;

use super::check::watch;
use super::{Deduction, spelled};
use crate::algorithms::modular::mix;
use crate::algorithms::witness::{self, Doubt};
use crate::chore::{Chore, Means, News, Task, Ticket, Tools};
use crate::format::Format;
use crate::proof::{Digest, OpenStep, Proof};

pub(crate) fn do_chore(
    chore: &Chore,
    Tools { backend, gpu }: Tools,
    pause: &Pause,
    tell: &dyn Fn(Ticket, News),
) -> Result<Duration, Stopped> {
    let (tickets, steps): (Vec<Ticket>, Vec<_>) = chore.steps.iter().map(|(a, b)| (*a, b)).unzip();
    match chore.task {
        Task::FindWitnesses { seed, means } => {
            let (seed, backend, gpu, doubt) = match means {
                Means::Lanes => (seed, backend, None, Doubt::LeaveToCheck),
                Means::Gpu => (seed, backend, gpu, Doubt::Multiply),
                Means::ExactArithmetic => (mix(seed, 1), Backend::exact(), None, Doubt::Multiply),
            };
            let tell = |place: usize, news| tell(tickets[place], news);
            witness::find(&steps, seed, doubt, Tools { backend, gpu }, pause, &tell)
        }
        Task::Check { format } => {
            let digests = check(&steps, format, backend, pause)?;
            let mut digests = digests.into_iter().flatten();
            for ticket in tickets {
                tell(ticket, News::Checked(digests.next().flatten()));
            }
            Ok(Duration::ZERO)
        }
    }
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
