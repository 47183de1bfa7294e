//! Steps that are checked before the rest of their proof is known.

use std::ops::ControlFlow;
use std::sync::Arc;

use ecpp_certificate_format::Certificate;

use crate::backend::Watch;
use crate::{Backend, StepSize, claims, digest, links, schedule};

/// For each step that holds, the digest by which a [`crate::Memory`] knows it. The steps need not
/// join up. All is done on this thread, which calls `watch` every few products and stops if it
/// breaks.
#[doc(hidden)] // For the prover.
pub fn __check_steps(
    certificate: &Certificate,
    watch: impl Fn() -> ControlFlow<()> + Send + Sync + 'static,
) -> Option<Vec<Option<[u8; 32]>>> {
    let (backend, steps) = (Backend::fastest(), links::resolve(certificate).ok()?.1);
    let claims = Vec::from_iter(steps.iter().map(|step| {
        let claim = claims::translate_any(step).ok();
        claim.filter(|claim| claim.check_sizes().is_ok())
    }));
    let sizes = Vec::from_iter(steps.iter().map(StepSize::of));
    let chosen = Vec::from_iter((0..claims.len()).filter(|&index| claims[index].is_some()));
    let watch: Watch = Arc::new(move |_| watch());
    let mut digests = vec![None; claims.len()];
    for batch in schedule::batches(&sizes, chosen, |bits| backend.lanes(bits)) {
        let members = Vec::from_iter(batch.iter().filter_map(|&index| claims[index].clone()));
        let verdicts = backend.sift(&members, &watch)?;
        for ((index, claim), holds) in batch.into_iter().zip(&members).zip(verdicts) {
            digests[index] = holds.then(|| digest::of_claim(claim));
        }
    }
    Some(digests)
}
