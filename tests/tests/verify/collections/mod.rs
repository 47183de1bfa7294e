//! `verify` on collections: trees, archives, manifests and batches.

mod archives;
mod batches;
mod jobs;
mod manifests;
mod support;
mod trees;
mod trust;
