//! Steps that are checked before the rest of their proof is known.

use std::ops::ControlFlow;
use std::sync::Arc;

use ecpp_certificate_format::Certificate;

use crate::backend::{Pace, Watch};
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
    let claims = Vec::from_iter(steps.iter().map(|step| claims::translate_any(step).ok()));
    let sizes = Vec::from_iter(steps.iter().map(StepSize::of));
    let chosen = Vec::from_iter((0..claims.len()).filter(|&index| claims[index].is_some()));
    let watch: Watch = Arc::new(move |_| watch());
    let mut digests = vec![None; claims.len()];
    for mut batch in schedule::batches(&sizes, chosen, |bits| backend.lanes(bits)) {
        while !batch.is_empty() {
            let members = batch.iter().filter_map(|&index| claims[index].clone());
            match backend.check_at(Pace::Close, &Vec::from_iter(members), &watch)? {
                Ok(_) => (batch.drain(..)).for_each(|index| {
                    digests[index] = claims[index].as_ref().map(digest::of_claim)
                }),
                Err((lane, _)) => _ = batch.remove(lane),
            }
        }
    }
    Some(digests)
}
