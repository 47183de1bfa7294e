//! The verifier's verdict on a certificate's very text.

use std::collections::HashSet;
use std::ops::ControlFlow;

use ecpp_certificate_format::Number;
use ecpp_lanes::Pause;
use ecpp_verifier::{Backend, Memory, Plan, Rejection};
use rug::Integer;

use super::format::read;
use crate::error::Error;
use crate::number::{shortened, to_integer};
use crate::proof::Digest;
use crate::workers::Workers;

/// Succeeds only if `text` reads back as a proof that n is prime. The long part is not done again
/// for a step whose very claim is among those `accepted`.
pub(crate) fn self_check(
    text: &str,
    n: &Integer,
    accepted: &[Digest],
    workers: &Workers,
) -> Result<(), Error> {
    let proved = verify(&plan(text).map_err(Error::SelfCheck)?, accepted, workers)?;
    match to_integer(&proved.map_err(|fault| Error::SelfCheck(fault.to_string()))?) {
        proved if proved == *n => Ok(()),
        other => Err(Error::SelfCheck(format!(
            "it proves another number, {}",
            shortened(&other)
        ))),
    }
}

/// The verifier's verdict, reached in this process.
pub(crate) fn verify(
    plan: &Plan,
    accepted: &[Digest],
    workers: &Workers,
) -> Result<Result<Number, Rejection>, Error> {
    let watch = watch(workers.pause());
    let accepted = Accepted(accepted.iter().collect());
    let check = plan
        .check(Backend::fastest())
        .memory(&accepted)
        .watch(move |_| watch());
    check.verify().transpose().ok_or(Error::Cancelled)
}

/// A pause, as the verifier asks it.
pub(super) fn watch(pause: Pause) -> impl Fn() -> ControlFlow<()> {
    move || match pause.ask() {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}

struct Accepted<'a>(HashSet<&'a Digest>);

impl Memory for Accepted<'_> {
    fn recalls(&self, step: &Digest) -> bool {
        self.0.contains(step)
    }

    fn remember(&self, _: &[Digest]) {}
}

fn plan(text: &str) -> Result<Plan, String> {
    let (_, certificate) = read(text)?;
    Plan::new(&certificate).map_err(|fault| fault.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_true_proof_of_the_same_number_passes() {
        let workers = Workers::new(Default::default(), crate::workers::Place::Pool);
        let check = |text, n: u128| self_check(text, &n.into(), &[], &workers).is_ok();
        // 3·2^66 + 1 is prime, and 3·2^67 + 1 is not.
        assert!(check("[221360928884514619393, [2]]", (3 << 66) + 1));
        assert!(!check("[221360928884514619393, [2]]", 101));
        assert!(!check("[442721857769029238785, [2]]", (3 << 67) + 1));
        assert!(!check("[221360928884514619393, [2", (3 << 66) + 1));
    }
}
